"""Says what a file is that no reader takes."""

import re
from pathlib import Path

from ecgview.formats.annotations import beats_csv, waves_csv
from ecgview.formats.source import read_bytes
from ecgview.formats.xml import parsing as xml

_HEAD_BYTES = 1 << 16
_EXPORT, _UNPACK = "export it as EDF or CSV", "unpack it"
_PICTURE = "ecgview reads samples, not pictures of them, so ask for the recording as XML, DICOM, SCP-ECG or EDF"
_SIGNATURES = {
    rb"%PDF-": ("a PDF", _PICTURE),
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|GIF8|BM.{4}\0{4}": ("a picture", _PICTURE),
    rb"ID3|OggS|fLaC|.{4}ftyp": ("compressed sound or video", "save it as WAV"),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!": ("a RAR archive", _UNPACK),
    rb"BZh\d": ("a bzip2 archive", _UNPACK),
    rb"\xfd7zXZ": ("an xz archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    rb".{257}ustar": ("a tar archive", _UNPACK),
    rb"\x80[\x02-\x05]": ("a Python pickle, which is unsafe to load", "save a plain array with numpy.save"),
    rb"SQLite format 3": ("an SQLite database, perhaps a review", "open the recording itself"),
    rb"ARROW1|FEA1": ("a Feather table", "save it as Parquet or CSV"),
    rb"RDX\d\n|X\n\0\0\0": ("R's own data", "save it with write.csv"),
    rb"CDF[\x01\x02\x05]": ("a netCDF 3 file", _EXPORT),
    rb"GDF \d": ("a GDF recording", _EXPORT),
    rb"XDF:": ("an XDF recording", _EXPORT),
    rb"@ ?MFR": ("an MFER recording", _EXPORT),
    rb"TDSm": ("a LabVIEW TDMS file", _EXPORT),
    rb"ABF[ 2]": ("an Axon ABF recording", _EXPORT),
    rb"CFWB": ("a LabChart binary file", "export it as text or EDF"),
    rb".{8}\.FIT": ("a FIT file of a sports watch", _EXPORT),
    rb"Brain ?Vision": ("a BrainVision header", _EXPORT),
    rb"\xd0\xcf\x11\xe0": ("an Office document", "save its samples as CSV"),
}


def why_unknown(file: Path) -> str:
    head = read_bytes(file, 0, _HEAD_BYTES)
    if not head:
        return "it is empty; copy the recording again"
    if waves_csv.looks_like_waves(head):
        return "it is a table of waves, not a recording; open the recording and load this as its annotations"
    if beats_csv.looks_like_beats(head):
        return "it is a table of beats, not a recording; open the recording and load this as its annotations"
    if root := xml.root_name(head):
        return f"it is XML of an unknown kind (<{root}>); export it as HL7 aECG, MUSE, CardioSoft or Sierra XML"
    for signature, (what, remedy) in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return f"it is {what}; {remedy}"
    if file.suffix.lower() == ".mat":
        return "it is not a MATLAB file; if it is a WFDB record's, put its .hea beside it"
    return (
        "it is not a WFDB, EDF, DICOM, aECG, MUSE, CardioSoft, Sierra, SCP-ECG, ISHNE, Kardia, BIOPAC or WAV recording,"
        " nor a table of samples as text, JSON, Excel, MATLAB, NumPy, HDF5 or Parquet, nor a gzip or zip of one"
    )

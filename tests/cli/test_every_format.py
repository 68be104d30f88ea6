"""Every command on every format."""

import gc
import gzip
import json
import shutil
import tempfile

import edfio
import numpy as np
import pandas as pd
import pytest
import wfdb
from pydicom import uid
from scipy.io import wavfile

from ecgview import open_record
from ecgview.cli.arguments import _FORMATS as EXPORT_FORMATS
from ecgview.formats import _FORMATS as READERS
from ecgview.formats import format_of
from ecgview.formats.references import load_file, references_beside
from tests.cli.test_cli import read_csv, run
from tests.formats.arrays import writers
from tests.formats.devices.test_devices import acq, atc
from tests.formats.dicom.test_layouts import group, item
from tests.formats.test_specifications import scp_block, scp_file, scp_lead
from tests.formats.text import exports
from tests.formats.text.test_archives import saved, zipped
from tests.formats.xml import test_dialects as xml
from tests.reviews import open_known
from tests.signals import beat_times, ecg, write_wfdb

X = np.round(ecg(seconds=4), 3)
MICROVOLTS = np.round(1000 * X).astype("<i2")
ROWS = [("time (s)", "II (mV)"), *zip((np.arange(len(X)) / 500).tolist(), X.tolist(), strict=True)]
VARIABLES = {"ecg": X, "fs": 500, "units": "mV"}
SIERRA = f"""<restingecgdata><signalcharacteristics><samplingrate>500</samplingrate></signalcharacteristics>
    <parsedwaveforms dataencoding="Plain" numberofleads="1" leadlabels="II" resolution="1" durationperchannel="4000">
    {" ".join(map(str, MICROVOLTS))}</parsedwaveforms></restingecgdata>"""


def with_annotations(folder):
    header = write_wfdb(folder, X)
    wfdb.wrann("rec", "atr", np.array([250, 750, 1250, 1750]), list("NNVN"), write_dir=str(folder))
    return header


def edf(folder, file=edfio.Edf, signal=edfio.EdfSignal):
    file([signal(X, 500, label="II", physical_dimension="mV")]).write(path := folder / f"rec.{file.__name__.lower()}")
    return path


def dicom(folder):
    dataset = item(SOPClassUID=uid.GeneralECGWaveformStorage, SOPInstanceUID="1.2")
    dataset.WaveformSequence = [group(["II"], MICROVOLTS)]
    dataset.save_as(folder / "rec.dcm", implicit_vr=True, enforce_file_format=True)
    return folder / "rec.dcm"


def npy(folder):
    np.save(folder / "rec.npy", np.array(ROWS[1:], [("time_s", float), ("II", float)]))
    return folder / "rec.npy"


def parquet(folder):
    pytest.importorskip("pyarrow", reason="the Windows program leaves it out")
    pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(folder / "rec.parquet")
    return folder / "rec.parquet"


def wav(folder):
    wavfile.write(folder / "rec.wav", 500, MICROVOLTS)
    return folder / "rec.wav"


def table(folder):
    return saved(folder / "rec.csv", "".join(f"{time},{value}\n" for time, value in ROWS).encode())


def text(content):
    return lambda folder: saved(folder / "rec.xml", content.encode())


def in_gzip(write):
    def pack(folder):
        main = write(folder)
        for file in list(folder.iterdir()):
            saved(folder / f"{file.name}.gz", gzip.compress(file.read_bytes()))
            file.unlink()
        return folder / f"{main.name}.gz"

    return pack


def in_zip(write):
    def pack(folder):
        (inner := folder / "study").mkdir()
        write(inner)
        content = zipped({f"study/{file.name}": file.read_bytes() for file in inner.iterdir()})
        shutil.rmtree(inner)
        return saved(folder / "study.zip", content)

    return pack


BUILT = {
    "wfdb": with_annotations,
    "edf": edf,
    "bdf": lambda folder: edf(folder, edfio.Bdf, edfio.BdfSignal),
    "dicom": dicom,
    "scp": lambda folder: scp_file(folder / "rec.scp", {3: scp_lead(len(X)), 6: scp_block(MICROVOLTS.tobytes())}).path,
    "aecg": text(xml.aecg()),
    "cardiosoft": text(xml.cardiosoft(f"<StripData>{xml.SCALE}{xml.STRIP}</StripData>")),
    "sierra": text(SIERRA),
    "kardia": lambda folder: saved(folder / "rec.atc", atc()),
    "biopac": lambda folder: saved(folder / "rec.acq", acq()),
    "csv": table,
    "cardiolab": lambda folder: exports.written(folder, "cardiolab"),  # the one maker's text with a second file
    "matlab 5": lambda folder: writers.matlab5(folder / "rec", VARIABLES),
    "matlab 7.3": lambda folder: writers.matlab73(folder / "rec", VARIABLES),
    "npy": npy,
    "npz": lambda folder: writers.npz(folder / "rec", VARIABLES),
    "hdf5": lambda folder: writers.hdf5(folder / "rec", VARIABLES),
    "parquet": parquet,
    "wav": wav,
    "json": lambda folder: saved(folder / "rec.json", json.dumps({**VARIABLES, "ecg": X.tolist()}).encode()),
    "xlsx": lambda folder: writers.excel(folder / "rec", {"ECG": ROWS}),
    "xls": lambda folder: writers.xls(folder / "rec", np.array(ROWS[1::2])),
    "csv in gzip": in_gzip(table),
    "wfdb in gzip": in_gzip(with_annotations),
    "edf in zip": in_zip(edf),
    "wfdb in zip": in_zip(with_annotations),
}
SAMPLES = {
    "muse": ("muse/braveheart-1.xml", None, 8),
    "ishne": ("ishne/thew-12lead.ecg", 150_000, 6),
}
"""For the formats that no test writes: a real file, how many of its bytes to take, and the beats in those."""


@pytest.fixture
def scratch(tmp_path_factory, monkeypatch):
    """Where archives are unpacked, also by other processes."""
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path_factory.mktemp("scratch")))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


@pytest.mark.parametrize("name", [*BUILT, *SAMPLES])
def test_every_command_reads_the_format(name, data, qapp, tmp_path, tmp_path_factory, capsys):
    if name in SAMPLES:
        file, size, count = SAMPLES[name]
        path = saved(tmp_path / file.partition("/")[2], (data / "formats" / file).read_bytes()[:size])
    else:
        path = BUILT[name](tmp_path)
        count = len(beat_times(open_record(path).duration_s))
    out = tmp_path_factory.mktemp("out")

    def output(*words):
        assert run(words[0], path, *words[1:]) == 0, (words, capsys.readouterr().err)
        return capsys.readouterr().out

    def written(file, *words):
        output(*words, "-o", out / file)
        return out / file

    assert json.loads(output("info", "--json"))["n_samples"] == open_record(path).n_samples
    waves = written("waves.csv", "detect")
    assert sum((row["lead"], row["wave"]) == ("all", "QRS") for row in read_csv(waves)) == count
    assert len(read_csv(written("beats.csv", "beats"))) == count
    assert read_csv(written("measure.csv", "measure"))[0]["beats"] == str(count)
    assert json.loads(output("score", "--reference", waves, "--json"))["corrections_per_100"] == 0

    open_known(record := open_record(path), load_file(waves, record).waves).close()
    assert read_csv(written("counts.csv", "counts"))
    for kind in EXPORT_FORMATS:
        assert written(f"export.{kind}", "export", "--format", kind).stat().st_size, kind
    assert len(read_csv(out / "export.beats")) == count
    np.testing.assert_allclose(open_record(out / "export.aecg").read(), record.read(), rtol=1e-3, atol=2e-3)


def test_no_reader_is_left_out(tmp_path_factory):
    built = {format_of(write(tmp_path_factory.mktemp("built"))) for write in BUILT.values()}
    assert {reader.__name__.rpartition(".")[2] for reader in set(READERS) - built} == set(SAMPLES)


@pytest.mark.parametrize("pack", [in_gzip, in_zip])
def test_a_set_inside_an_archive_is_read(pack, tmp_path, tmp_path_factory, capsys):
    path, out = pack(with_annotations)(tmp_path), tmp_path_factory.mktemp("out")
    for words in (["beats"], ["export", "--format", "beats"]):
        assert run(*words, path, "--from", "atr", "-o", out / words[0]) == 0
        assert [row["label"] for row in read_csv(out / words[0])] == list("NNVN")
    assert run("measure", path, "--from", "atr", "-o", out / "measure") == 0
    assert read_csv(out / "measure")[0]["beats"] == "4"
    assert run("score", path, "--reference", "atr", "--json") == 0
    assert json.loads(capsys.readouterr().out)["QRS"]["f1"] == 100


def test_a_folder_of_archives_is_read_by_workers_and_nothing_stays_unpacked(tmp_path, scratch):
    in_gzip(table)(tmp_path)
    in_zip(with_annotations)(tmp_path)
    assert run("measure", tmp_path, "--jobs", 2, "-o", tmp_path / "out.csv") == 0
    assert {row["record"] for row in read_csv(tmp_path / "out.csv")} == {"rec.csv", "study"}
    gc.collect()
    assert not list(scratch.iterdir())


def test_a_record_in_memory_keeps_what_was_unpacked_as_long_as_it_lasts(tmp_path, scratch):
    path = in_zip(with_annotations)(tmp_path)
    held = open_record(path).held()
    gc.collect()
    assert held.fingerprint == open_record(path).fingerprint
    load = references_beside(held)["atr"]
    del held
    gc.collect()
    assert len(load().beats) == 4
    del load
    gc.collect()
    assert not list(scratch.iterdir())

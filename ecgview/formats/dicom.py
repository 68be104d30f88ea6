"""DICOM waveform objects (PS3.3, C.10.9)."""

from pathlib import Path

from ecgview.errors import RecordError, describe
from ecgview.formats.source import Channel, Source, held_in_memory


def recognises(path: Path, head: bytes) -> bool:
    return head[128:132] == b"DICM"


def open_source(path: Path) -> Source:
    import pydicom

    try:
        dataset = pydicom.dcmread(path)
        if "WaveformSequence" not in dataset:
            raise RecordError("this DICOM file holds no waveform")
        groups = dataset.WaveformSequence
        # The rhythm strip is the longest group; a median beat may lie beside it.
        index = max(range(len(groups)), key=lambda i: groups[i].NumberOfWaveformSamples)
        samples = dataset.waveform_array(index).T
        channels = tuple(
            Channel(
                definition.ChannelSourceSequence[0].CodeMeaning,
                float(groups[index].SamplingFrequency),
                samples.shape[1],
                definition.ChannelSensitivityUnitsSequence[0].CodeValue,
            )
            for definition in groups[index].ChannelDefinitionSequence
        )
    except RecordError:
        raise
    except Exception as error:  # pydicom has no error class of its own for damaged content
        raise RecordError(f"the DICOM file is damaged ({describe(error)}); export it again") from error
    return Source("dicom", channels, held_in_memory(samples), (path,))

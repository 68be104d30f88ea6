"""WAV, as sound cards and home-made amplifiers record. It knows no volts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.source import Channel, Overrides, Source


def recognises(path: Path, head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def open_source(path: Path, overrides: Overrides) -> Source:
    import soundfile

    try:
        with path.open("rb") as stream, soundfile.SoundFile(stream) as sound:
            fs, length, count, bits = sound.samplerate, sound.frames, sound.channels, sound.subtype.partition("PCM_")[2]
    except RuntimeError as error:
        raise RecordError("its WAV header is damaged, or its coding is unknown; save it as PCM") from error
    full_scale = 2.0 ** (int(bits.lstrip("SU")) - 1) if bits else 1

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        try:
            with path.open("rb") as stream:
                values = soundfile.read(stream, stop - start, start, fill_value=np.nan, always_2d=True)[0]
        except RuntimeError as error:
            raise OSError(str(error)) from error
        return np.asarray(full_scale * values.T[list(rows)])

    names = ["ECG"] if count == 1 else [f"ECG{number + 1}" for number in range(count)]
    return Source("wav", tuple(Channel(name, fs, length, "counts") for name in names), read, (path,))

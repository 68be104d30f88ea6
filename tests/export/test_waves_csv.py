import io

import numpy as np
import pytest

from ecgview.export.files import write_rows
from ecgview.export.waves_csv import wave_rows, write_waves
from ecgview.waves import ABSENT, Waves


@pytest.mark.parametrize("count", [0, 500])
def test_the_quick_writer_gives_the_text_of_the_csv_module(count):
    rng = np.random.default_rng(0)
    points = np.where(rng.random((count, 3)) < 0.2, ABSENT, rng.integers(0, 1 << 40, (count, 3)))
    confidence = np.where(rng.random(count) < 0.2, np.nan, rng.random(count) ** 9)
    leads = ("-aVR", 'a "b", c\r\n', "{0}")
    waves = Waves.of(leads, rng.integers(3, size=count), rng.integers(3, size=count), points, confidence)
    write_waves(quick := io.StringIO(), "=Größe,1", waves)
    write_rows(plain := io.StringIO(), wave_rows("=Größe,1", waves))
    assert quick.getvalue() == plain.getvalue()

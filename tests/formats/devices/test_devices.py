"""Kardia and BIOPAC files, built here."""

import struct

import numpy as np
import pytest

from ecgview import EcgviewError, open_record
from ecgview.formats.assemble import QuestionError
from tests.signals import ecg

STORED = np.round(2000 * ecg(300)).astype("<i2")


def atc():
    blocks = {
        b"info": b"2020-01-02T09:05:07.245+10:00".ljust(264, b"\0"),
        b"fmt ": struct.pack("<BHHBH", 1, 300, 500, 0, 0),
        b"ann ": struct.pack("<IIHIH", 600, 300, 1, 900, 2),
        b"avg ": STORED[:450].tobytes(),
        b"ecg ": STORED.tobytes(),
        b"ecg2": (2 * STORED).tobytes(),
    }
    framed = (name + struct.pack("<I", len(data)) + data for name, data in blocks.items())
    return b"ALIVE\0\0\0\4\0\0\0" + b"".join(block + struct.pack("<I", sum(block)) for block in framed)


def acq(names=("ECG", "Belt"), order="<", claimed=30_000):
    """Revision 38, with a slower second channel."""
    content = struct.pack(f"{order}2xiih4xd", 38, 2000, 2, 1000 / 300).ljust(2000, b"\0")
    for name, divider in zip(names, (1, 2), strict=True):
        fields = (252, name.encode(), b"mV", claimed // divider, 1 / 2000, 0.25, divider)
        content += struct.pack(f"{order}i2x40s22x20sidd142xh", *fields)
    fast = np.tile(STORED, 10)
    frames = np.column_stack([fast[::2], np.zeros(len(fast) // 2), fast[1::2]]).astype(f"{order}i2")
    return content + struct.pack(f"{order}6h", 4, 0, 2, 2, 2, 2) + frames.tobytes() + bytes(8)


@pytest.fixture
def opened(tmp_path):
    def write_and_open(content):
        (tmp_path / "a").write_bytes(content)
        return open_record(tmp_path / "a")

    return write_and_open


def test_kardia(opened):
    record = opened(atc())
    assert (record.format, record.fs, record.start_s, record.channels) == ("kardia", 300, 32707, ("I", "II"))
    np.testing.assert_allclose(record.read(leads=["I", "II"]), np.outer([1, 2], STORED) / 2000, atol=1e-6)
    beats = record.labels[0].beats
    assert (beats.at.tolist(), beats.symbol.tolist()) == ([150, 450], ["N", "V"])
    assert not any("checksum" in warning for warning in record.warnings)


def test_kardia_says_which_lead_is_damaged(opened):
    assert "checksum of lead II is wrong" in opened(atc()[:-9] + b"\x55" + atc()[-8:]).warnings[0]
    cut = opened(atc()[:-1005])
    assert "cut off in lead II" in cut.warnings[0] and np.isfinite(cut.read(leads=["II"])).sum() == 2499


@pytest.mark.parametrize("order", "<>")
def test_biopac(opened, order):
    record = opened(acq(order=order))
    assert (record.format, record.fs, record.leads) == ("biopac", 300, ("ECG",)) and "Belt" in record.warnings[0]
    np.testing.assert_allclose(record.read()[0], np.tile(STORED, 10) / 2000 + 0.25, atol=1e-6)


def test_biopac_without_a_named_ecg_is_a_question(opened):
    with pytest.raises(QuestionError, match="Analog input, Belt"):
        opened(acq(("Analog input", "Belt")))


def test_biopac_that_is_cut_off_opens_as_far_as_it_goes(opened):
    record = opened(acq()[:80_000])
    assert "cut off" in record.warnings[0] and 20_000 < record.n_samples < 26_000
    np.testing.assert_array_equal(record.read(), opened(acq()).read(0, record.n_samples))


def test_biopac_that_claims_too_much_is_refused(opened):
    with pytest.raises(EcgviewError, match="over the limit"):
        opened(acq(claimed=2**31 - 1))

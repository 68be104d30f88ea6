import json

import numpy as np
import pytest

from ecgview import EcgviewError, open_record
from ecgview.formats import records_in
from tests.formats.text.exports import EXPORTS, X, labchart, physiozoo, written


def opened(tmp_path, text, **overrides):
    (tmp_path / "rec.txt").write_text(text)
    return open_record(tmp_path / "rec.txt", **overrides)


@pytest.mark.parametrize("saved_as", [("utf-8", "\n"), ("utf-16", "\r\n")])
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_one_lead_in_millivolts(tmp_path, name, saved_as):
    record = open_record(path := written(tmp_path, name, *saved_as))
    assert (record.fs, *record.leads, record.start_s, record.uncalibrated) == (250, *EXPORTS[name][1:], set())
    np.testing.assert_allclose(record.read()[0], X, atol=1e-4)
    assert records_in(tmp_path) == [path]


@pytest.mark.parametrize("name", ["biopac", "bard", "cardiolab"])
def test_fewer_rows_than_stated_are_reported(tmp_path, name):
    path = written(tmp_path, name)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-250]))
    assert "cut off: it holds 2.0 s of 3.0 s" in open_record(path).warnings[0]


def test_cardiolab_opens_by_its_inf_which_must_fit(tmp_path):
    path = written(tmp_path, "cardiolab")
    assert open_record(tmp_path / "rec.inf").path == path
    with pytest.raises(EcgviewError, match="names 2 channels"):
        opened(tmp_path, "0.1 0.2 0.3\n" * 99)


@pytest.mark.parametrize(("clock", "gap"), [("10:00:13.0", 2500), ("10:00:00.0", 250)])
def test_labcharts_blocks_lie_at_their_times_or_a_second_apart(tmp_path, clock, gap):
    samples = opened(tmp_path, labchart() + labchart(clock)).read()[0]
    np.testing.assert_allclose(samples, np.r_[X, np.full(gap, np.nan), X], atol=1e-6)


def test_a_block_in_another_unit_is_refused(tmp_path):
    with pytest.raises(EcgviewError, match="line 763: a block with other"):
        opened(tmp_path, labchart() + labchart(unit="V"))


def test_physiozoos_mammal_is_the_default_species(tmp_path):
    assert opened(tmp_path, physiozoo("Guinea pig")).species.name == "guinea-pig"
    assert opened(tmp_path, physiozoo("dog"), species="human").species.is_human
    assert "horse, is read as a human" in opened(tmp_path, physiozoo("horse")).warnings[0]


@pytest.mark.parametrize("name", ["physiozoo-multilead.txt", "prucka.txt", "bard-avnrt.txt"])
def test_real_exports(data, name):
    folder = data / "more-formats"
    entry = next(each for each in json.loads((folder / "manifest.json").read_text()) if each["file"] == name)
    record = open_record(folder / name)
    assert (record.fs, record.n_samples) == (entry["fs"], entry["n_samples"])
    assert np.ptp(record.read(leads=[entry["check"]["lead"]])) == pytest.approx(entry["check"]["ptp_mv"], rel=1e-3)

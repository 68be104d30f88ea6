from dataclasses import replace

import numpy as np
import pytest

from ecgview import open_record
from ecgview.errors import RecordError
from ecgview.formats.assemble import QuestionError, assemble
from ecgview.formats.source import Channel, DecodedChannel, Overrides, from_pieces
from tests.signals import ecg


@pytest.fixture
def two(tmp_path):
    np.savetxt(tmp_path / "two.csv", np.c_[ecg(), 3 * ecg()], "%.4f", ",", header="a,b", comments="")
    return tmp_path / "two.csv"


def test_names_follow_the_order_of_the_chosen_channels(two):
    record = open_record(two, fs=500, unit="mV", channels=["b", "a"], names=["lead ii", "I"])
    assert record.leads == ("I", "II", "III", "aVR", "aVL", "aVF")
    assert record.read()[:3].max(axis=1) == pytest.approx(ecg().max() * np.array([1, 3, 2]), abs=1e-3)


@pytest.mark.parametrize(("names", "cause"), [(["I"], "1 names for 2 channels"), (["I", "i"], "I is taken")])
def test_names_that_do_not_fit_are_refused(two, names, cause):
    with pytest.raises(RecordError, match=cause):
        open_record(two, fs=500, channels=["a", "b"], names=names)


def test_a_time_column_is_named_or_counted_from_one():
    assert [Overrides(time_column=given).time_index(["a", "T"]) for given in ("t", 1, "2", "none")] == [1, 0, 1, None]
    with pytest.raises(RecordError, match="no column 3"):
        Overrides(time_column=3).time_index(["a", "T"])


def test_a_rate_answers_the_question_for_the_unit_of_time(two):
    source = from_pieces("csv", two, [DecodedChannel(Channel("II", np.nan, 0, "mV"), 0, ecg())])
    source = replace(source, questions={"time_unit": "give --time-unit"})
    with pytest.raises(QuestionError) as raised:
        assemble(two, source, Overrides())
    assert raised.value.needs == ("time_unit",)
    assert assemble(two, source, Overrides(fs=500)).fs == 500

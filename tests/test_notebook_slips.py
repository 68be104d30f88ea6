"""Arrays and tables that could be misread are read rightly, refused, or warned of."""

import numpy as np
import pandas as pd
import pytest

import ecgview
from ecgview import EcgviewError, EcgviewWarning
from tests.signals import ecg

PEAKS = np.arange(250, 5000, 500) + np.array([0, 3, -2, 1, 0, 4, -3, 0, 2, 0])
FRAME = pd.DataFrame({"time": np.arange(5000) / 500, "MLII": ecg(), "V1": -ecg()})


def test_leads_that_are_only_partly_columns_are_refused():
    with pytest.raises(EcgviewError, match="V1 is a column"):
        ecgview.from_samples(FRAME, 500, leads=["V1", "II"])


def test_a_time_column_checks_the_rate_and_keeps_the_gaps():
    with pytest.warns(EcgviewWarning, match="does not fit 360 Hz"):
        ecgview.from_samples(FRAME, 360)
    with pytest.warns(EcgviewWarning, match="missing"):
        record = ecgview.from_samples(FRAME.drop(range(1000, 1500)), 500)
    assert np.flatnonzero(np.isnan(record.read()[0])).tolist() == list(range(1000, 1500)) and record.n_samples == 5000


def test_microvolts_given_as_millivolts_bring_a_warning():
    with pytest.warns(EcgviewWarning, match="Too large"):
        ecgview.from_samples(1000 * ecg(), 500)


def test_a_column_of_zeros_and_ones_and_our_own_beats_are_peaks():
    record = ecgview.from_samples(ecg(), 500)
    beats = ecgview.label_beats(record, source=np.isin(np.arange(5000), PEAKS).astype(int))
    assert [beat.sample for beat in beats] == PEAKS.tolist()
    beats[3] = beats[3]._replace(label="V")
    assert [beat[:3] for beat in ecgview.label_beats(record, source=beats)] == [beat[:3] for beat in beats]


@pytest.mark.parametrize("unit", [1, 500])
def test_rr_intervals_are_refused_and_unsorted_peaks_are_not(unit):
    record = ecgview.from_samples(ecg(), 500)
    with pytest.raises(EcgviewError, match="RR intervals"):
        ecgview.measure(record, source=np.diff(PEAKS) / unit)
    assert ecgview.measure(record, source=np.roll(PEAKS, 3) / unit)["beats"] == 10


@pytest.mark.parametrize("clock", [FRAME.time, pd.to_datetime(FRAME.time, unit="s", utc=True)])
def test_times_may_be_dates_and_may_be_the_index(clock):
    frame = FRAME.assign(time=clock).drop(range(1000, 1500))
    for each in (frame, frame.set_index("time")):
        with pytest.warns(EcgviewWarning, match="missing"):
            assert ecgview.from_samples(each, 500).n_samples == 5000


def test_a_table_with_a_row_for_each_sample_gives_its_r_peaks():
    table = pd.DataFrame({"ECG_Clean": ecg(), "ECG_R_Peaks": np.isin(np.arange(5000), PEAKS).astype(int)})
    assert ecgview.measure(ecgview.from_samples(ecg(), 500), source=table)["beats"] == 10


def test_columns_that_are_left_out_are_named():
    with pytest.warns(EcgviewWarning, match="Columns left out: Resp, note"):
        record = ecgview.from_samples(FRAME.assign(Resp=ecg(), note="rest"), 500)
    assert record.leads == ("MLII", "V1")
    np.testing.assert_allclose(record.read(), [ecg(), -ecg()], atol=1e-6)
    with pytest.raises(EcgviewError, match="no column is plainly an ECG"):
        ecgview.from_samples(pd.DataFrame(dict.fromkeys(["chest", "x", "y", "z"], ecg())), 500)


def test_twelve_unnamed_leads_are_named_as_in_a_file(tmp_path):
    limb = np.array([(1, 0), (0, 1), (-1, 1), (-0.5, -0.5), (-0.5, 1), (1, -0.5)]) @ [ecg(), ecg(rr=0.8)]
    np.save(tmp_path / "a.npy", samples := np.r_[limb, np.outer(range(1, 7), ecg())])
    with pytest.warns(EcgviewWarning, match="Six fit I, II, III, aVR, aVF, aVL"):
        record = ecgview.from_samples(samples, 500)
    stored = ecgview.open_record(tmp_path / "a.npy", fs=500, unit="mV")
    assert record.leads == stored.leads and np.array_equal(record.read(), stored.read())


@pytest.mark.parametrize("span", [(0, 1e12), (-1e30, 10)])
def test_reading_far_outside_the_record_is_refused(span):
    with pytest.raises(EcgviewError, match="far outside the record's 5000"):
        ecgview.from_samples(ecg(), 500).read(*span)

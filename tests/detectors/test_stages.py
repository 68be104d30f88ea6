"""What the methods hand to the lab."""

import numpy as np
import pytest

from ecgview.detectors.runner import Runner
from tests.signals import ecg, record_of


def traces_of(signal, name, stage, **params):
    record = record_of(signal)
    traces = Runner(record, name, params).explain(0, record.n_samples, "I")[1]
    return [trace for trace in traces if trace.stage == stage]


def test_li_shows_scale_5_where_drift_is_twice_that_at_scale_4():
    drift = np.sin(np.arange(5000) / 500 * np.pi)
    fourth, fifth = (traces_of(drift, "li", stage)[0].values for stage in ("Scale 2⁴", "Scale 2⁵"))
    assert fifth.max() / fourth.max() == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("name", ["template-correlation", "template-subtraction"])
def test_the_template_is_laid_on_each_beat_that_it_matched(name):
    samples = ecg() + 2
    samples[3000:3500] = 4 - samples[3000:3500]
    signal, *copies = traces_of(samples, name, "Template")
    assert [round(copy.times_s.mean(), 1) for copy in copies] == [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 7.5, 8.5, 9.5]
    for copy in copies:
        assert copy.values == pytest.approx(np.interp(copy.times_s, signal.times_s, signal.values), abs=0.02)

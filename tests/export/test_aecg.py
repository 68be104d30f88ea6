"""What the FDA's reader (github.com/FDA/aecg-python) needs of an export.

That reader is on no package index, so these tests check the rules that its source shows, and do not run it.
"""

from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import pytest

from ecgview import open_record
from ecgview.export.aecg import write_aecg
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.waves import Waves
from tests.reviews import true_waves
from tests.signals import ecg, record_of

HL7 = {"": "urn:hl7-org:v3"}


@pytest.fixture
def exported(tmp_path):
    samples = np.round([ecg(), 2 * ecg()], 3)
    samples[1, :100] = np.nan
    record = replace(record_of(samples, leads=("V1", "V2")), patient="Test, ID 7", start_s=45296.0)
    write_aecg(tmp_path / "a.xml", record, Waves.from_rows(true_waves(record)))
    return record, ElementTree.parse(tmp_path / "a.xml").find("component/series", HL7)


def test_the_series_has_a_date_that_is_not_the_true_one(exported, tmp_path):
    stamps = [end.get("value") for end in exported[1].find("effectiveTime", HL7)]
    low, high = (datetime.strptime(stamp, "%Y%m%d%H%M%S.%f") for stamp in stamps)
    assert (low, (high - low).total_seconds()) == (datetime(1970, 1, 1), 10)
    again = open_record(tmp_path / "a.xml")
    assert (again.start_s, again.patient) == (None, "") and not any("invalid" in text for text in again.warnings)


def test_samples_are_whole_microvolt_steps_from_a_head_in_the_increments_unit(exported):
    record, series = exported
    signals = np.full((2, 5000), np.nan)
    for signal, sequences in zip(signals, series.iterfind("component/sequenceSet", HL7), strict=True):
        (head, increment), (origin, scale, digits) = sequences.iterfind("component/sequence/value", HL7)
        assert (origin.get("unit"), scale.get("unit")) == ("uV", "uV")
        start = round(float(head.get("value")) / float(increment.get("value")))
        signal[start:] = [int(digit) * float(scale.get("value")) / 1000 for digit in digits.text.split(" ")]
    np.testing.assert_allclose(signals, record.read(), atol=1e-6)


def test_every_point_is_in_an_annotation_that_holds_no_other(exported):
    record, series = exported
    seen = []
    for annotation in series.iterfind("subjectOf/annotationSet/component/annotation", HL7):
        assert annotation.find("component", HL7) is None
        (_, time), (lead,) = annotation.iterfind("support/supportingROI/component/boundary", HL7)
        for point, element in enumerate((time.find("low", HL7), time, time.find("high", HL7))):
            if element is not None and element.get("unit") == "ms":
                seen.append((lead.get("code"), annotation[1].get("code"), point, float(element.get("value"))))
    assert sorted(seen) == sorted(
        (f"MDC_ECG_LEAD_{wave.lead}", f"MDC_ECG_WAVC_{wave.wave}WAVE", point, 2.0 * at)
        for wave in true_waves(record)
        for point, at in enumerate(wave.points)
    )


def test_the_median_is_the_representative_beat(review, tmp_path):
    WRITERS["aecg"](tmp_path / "a.xml", Snapshot.of(review))
    derived = ElementTree.parse(tmp_path / "a.xml").find(".//{*}derivation/{*}derivedSeries")
    first = derived.find(".//{*}digits/..")
    microvolts = float(first.find("{*}scale").get("value")) * max(map(int, first.findtext("{*}digits").split()))
    assert derived.find("{*}code").get("code") == "REPRESENTATIVE_BEAT" and abs(microvolts - 1200) < 10
    assert open_record(tmp_path / "a.xml").n_samples == review.record.n_samples

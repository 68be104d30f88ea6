"""Multiplex groups, offsets and annotations, on objects built here."""

import struct

import numpy as np
import pytest
from pydicom import Dataset, uid

from ecgview import delineate, label_beats, open_record
from ecgview.leads import CODES, TWELVE
from tests.signals import ecg

LEAD_CODES = {name: f"2:{number}" for number, name in CODES.items()}
MICROVOLTS = np.round(1000 * ecg())
BEATS = range(250, 5000, 500)


def item(**values):
    dataset = Dataset()
    dataset.update(values)
    return dataset


def channel(name, code=None, unit="uV", **more):
    source = item(CodeValue=code or LEAD_CODES[name], CodeMeaning=name)
    return item(
        ChannelSourceSequence=[source], ChannelSensitivity=1, ChannelSensitivityUnitsSequence=[item(CodeValue=unit)],
        **more,
    )  # fmt: skip


def group(channels, values=MICROVOLTS, fs=500, offset_ms=0, originality="ORIGINAL", **more):
    table = np.broadcast_to(values, (len(channels), np.shape(values)[-1]))
    return item(
        ChannelDefinitionSequence=[channel(each) if isinstance(each, str) else each for each in channels],
        NumberOfWaveformChannels=len(channels), NumberOfWaveformSamples=table.shape[1], SamplingFrequency=fs,
        MultiplexGroupTimeOffset=offset_ms, WaveformOriginality=originality, WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS", WaveformData=table.T.astype("<i2").tobytes(), **more,
    )  # fmt: skip


def note(samples, channels=(1, 0), code="10:1600", extent="SEGMENT", **more):
    return item(
        ConceptNameCodeSequence=[item(CodeValue=code)], ReferencedWaveformChannels=list(channels),
        TemporalRangeType=extent, ReferencedSamplePositions=[at + 1 for at in samples], **more,
    )  # fmt: skip


@pytest.fixture
def opened(tmp_path):
    def write_and_open(groups, notes=(), kind=uid.GeneralECGWaveformStorage, **overrides):
        dataset = item(SOPClassUID=kind, SOPInstanceUID="1.2", WaveformSequence=groups)
        dataset.WaveformAnnotationSequence = list(notes)
        dataset.save_as(tmp_path / "a.dcm", implicit_vr=True, enforce_file_format=True)
        return open_record(tmp_path / "a.dcm", **overrides)

    return write_and_open


def columns(length=1240, each=3):
    step = 5000 * each // 12
    return [
        group(TWELVE[i * each :][:each], MICROVOLTS[i * step :][:length], offset_ms=2 * i * step)
        for i in range(12 // each)
    ]


def rows(record):
    return [tuple(wave[:5]) for wave in record.labels[0].waves]


@pytest.mark.parametrize(("length", "each"), [(1240, 3), (1250, 3), (2500, 6), (800, 2)])
@pytest.mark.parametrize("rhythm", [(), ("II",), ("II", "V1", "V5")])
def test_columns_lie_at_their_own_times(opened, length, each, rhythm):
    record = opened([*columns(length, each), *([group(rhythm)] if rhythm else [])])
    assert record.leads == TWELVE and not record.derived and "one after another" in record.warnings[0]
    for index, (lead, signal) in enumerate(zip(TWELVE, record.read(0, 5000), strict=True)):
        start = index // each * (5000 * each // 12)
        held = slice(None) if lead in rhythm else slice(start, start + length)
        expected = np.full(5000, np.nan)
        expected[held] = MICROVOLTS[held] / 1000
        np.testing.assert_allclose(signal, expected, atol=1e-6)


def test_each_column_shows_its_beats(opened):
    record = opened([*columns(), group(["II"])])
    assert {wave.lead for wave in delineate(record) if wave.wave == "QRS"} >= set(TWELVE)
    # Two beats lie on a column's edge, where six leads show only half of the complex.
    assert [beat.sample for beat in label_beats(record)] == pytest.approx(list(BEATS), abs=30)


def test_a_column_that_differs_from_its_rhythm_strip_is_kept(opened):
    record = opened([*columns(), group(["V1"], 2 * MICROVOLTS)])
    assert record.leads == (*TWELVE, "V1 #2")
    assert np.isfinite(record.read(leads=["V1", "V1 #2"])).sum(axis=1).tolist() == [5000, 1240]


@pytest.mark.parametrize("marks", [{}, {"originality": "DERIVED"}, {"MultiplexGroupLabel": "Median", "offset_ms": 9}])
def test_a_median_beat_is_no_column(opened, marks):
    record = opened([group(["V1", "V2"]), group(["V1", "V2"], MICROVOLTS[7:607], **marks)])
    assert (record.leads, record.warnings) == (("V1", "V2"), ())


def test_derived_strips_are_named_as_left_out(opened):
    record = opened([group(["V1"]), group(["X", "Y"], originality="DERIVED")])
    assert record.leads == ("V1",) and "X, Y" in record.warnings[0]


@pytest.mark.parametrize("late", [{"ChannelOffset": 0.2}, {"ChannelTimeSkew": 0.2}, {"ChannelSampleSkew": 100.6}])
def test_a_channels_own_offset_counts(opened, late):
    record = opened([group(["V1", channel("V2", **late)], [MICROVOLTS[:-100], MICROVOLTS[100:]])])
    assert np.nanargmax(record.read(0, 500), axis=1).tolist() == [250, 250]


@pytest.mark.parametrize(
    ("kind", "code"), [(uid.GeneralECGWaveformStorage, "7:1137"), ("1.2.840.10008.5.1.4.1.1.9.7.1", "x")]
)
def test_scalp_channels_are_no_leads(opened, kind, code):
    record = opened([group([channel("C3", code), "II"])], kind=kind)
    assert record.leads == ("II",) and "left out: C3." in record.warnings[0]


def test_samples_that_spell_tags_are_samples(opened):
    values = MICROVOLTS.copy()
    spelled = np.frombuffer(struct.pack("<6H", 0x5400, 0x1006, 0x5400, 0x1010, 0x7000, 0x7000), "<i2")
    values[1000:1006] = spelled
    np.testing.assert_allclose(opened([group(["V1"], values)]).read()[0], values / 1000, atol=1e-5)


def test_annotations_count_from_their_own_group(opened):
    assert rows(opened(columns(1250), [note([230, 275], (3, 1))])) == [("V1", "QRS", 2730, None, 2775)]


@pytest.mark.parametrize("fs", [125, 2000])
def test_annotations_keep_the_rate_of_their_leads(opened, fs):
    pressure = group([channel("Aorta", "15825003", "mm[Hg]")], np.zeros(10 * fs), fs)
    record = opened([pressure, group(["II"])], [note([at - 20, at + 25], (2, 0)) for at in BEATS])
    assert rows(record) == [("all", "QRS", at - 20, None, at + 25) for at in BEATS]


@pytest.mark.parametrize(("first", "number", "beats"), [(250, 1, 10), (250, -50, 9), (740, 1, 9)])
def test_a_first_beat_is_told_from_the_median(opened, first, number, beats):
    median = group(["II"], MICROVOLTS[:800], originality="DERIVED")
    notes = [
        note([at - 20, at + 25], AnnotationGroupNumber=100 + n)
        for at, n in zip([first, *BEATS[1:]], [number, *range(2, 11)], strict=True)
    ]
    assert [row[2] + 20 for row in rows(opened([group(["II"]), median], notes))] == list(BEATS[-beats:])


@pytest.mark.parametrize(
    ("notes", "expected"),
    [
        ([note([250], code="10:576", extent="POINT")], [("all", "QRS", None, 250, None)]),
        ([note([240, 260], code="10:576"), note([230, 275])], [("all", "QRS", 230, None, 275)]),
        ([note([250], code="10:576", extent="POINT"), note([230, 275])], [("all", "QRS", 230, 250, 275)]),
        ([note([230], extent="BEGIN"), note([275], extent="END")], [("all", "QRS", 230, None, 275)]),
        ([note([230, 275], (1, 1, 1, 2))], [("I", "QRS", 230, None, 275), ("II", "QRS", 230, None, 275)]),
        ([note([300, 650], code="10:1024")], [("all", "T", 300, None, 650)]),
        ([note([230, 430], code="10:1536")], [("all", "QRS", 230, None, None), ("all", "T", None, None, 430)]),
    ],
)
def test_kinds_of_annotation(opened, notes, expected):
    assert rows(opened([group(["I", "II"])], notes)) == expected

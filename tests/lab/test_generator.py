import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from ecgview.analysis.intervals import GLOBAL, MEASURES, beats_of, typical
from ecgview.lab import heart
from ecgview.lab.clues import conduction
from ecgview.lab.generator import generate
from ecgview.lab.heart import RHYTHMS, Heart
from ecgview.waves import QRS, P
from tests.detectors.test_every_detector import assert_ordered_and_in_range


def measured(settings, *names):
    values = typical(beats_of(generate(settings)[1].waves, settings.fs)[GLOBAL], settings.fs)
    return [values[MEASURES.index(name)] for name in names]


def test_the_generator_gives_the_intervals_asked_for_and_nothing_outside_its_waves():
    settings = Heart(rate=60, pr_ms=200, qrs_ms=120, qt_ms=440, fs=1000)
    assert measured(settings, "RR", "PR", "QRS", "QT") == pytest.approx([1000, 200, 120, 440])
    record, labels = generate(settings)
    samples = record.read()
    assert np.abs(samples[0] + samples[2] - samples[1]).max() < 1e-6
    for wave in labels.waves:
        samples[record.leads.index(wave.lead), wave.onset : wave.offset] = 0
    assert np.abs(samples).max() < 1e-6


@pytest.mark.parametrize(("rate", "qt"), [(40, 458), (120, 317)])
def test_qt_follows_the_rate_by_fridericia(rate, qt):
    assert measured(Heart(rate=rate), "QT", "QTc Fridericia") == pytest.approx([qt, 400], abs=2)


@pytest.mark.parametrize("percent", [0, 10, 50, 80, 100])
def test_the_share_of_ectopic_beats_is_the_one_asked_for(percent):
    labels = generate(Heart(ectopic_percent=percent))[1]
    complexes, ectopic = labels.waves.select("II", QRS), labels.beats.symbol == "V"
    assert 100 * ectopic.mean() == pytest.approx(percent, abs=4.5)
    assert ((complexes.last - complexes.first > 60) == ectopic).all() and (complexes.anchor == labels.beats.at).all()


@pytest.mark.parametrize(
    ("rhythm", "code", "symbol", "p_per_beat"),
    [
        (heart.SINUS, "N", "N", 1),
        (heart.WENCKEBACH, "BII", "N", 4 / 3),
        (heart.TWO_TO_ONE, "BII", "N", 2),
        (heart.COMPLETE, "BIII", "j", 65 / 47),
        (heart.MOBITZ_TWO, "BII", "N", 4 / 3),
        (heart.SVT_TITLE, "SVTA", "S", 0),
        (heart.PACED_TITLE, "P", "/", 1),
        (heart.PRE_EXCITED, "PREX", "N", 1),
        (heart.AF_TITLE, "AFIB", "N", 0),
        (heart.FLUTTER_TITLE, "AFL", "N", 0),
        (heart.VT_TITLE, "VT", "V", 70 / 110),
        (heart.LEFT_BLOCK, "N", "L", 1),
        (heart.RIGHT_BLOCK, "N", "R", 1),
    ],
)
def test_each_rhythm_has_its_name_its_beats_and_its_p_waves(rhythm, code, symbol, p_per_beat):
    labels = generate(Heart(rhythm, rate=60))[1]
    assert [span.name for span in labels.beats.rhythms] == [code] and set(labels.beats.symbol) == {symbol}
    p_waves = len(labels.waves.select("II", P)) + len(labels.unvouched)
    assert p_waves / len(labels.beats) == pytest.approx(p_per_beat, abs=0.1)


def test_a_long_qt_is_long_and_a_block_wide_whatever_is_asked():
    assert measured(Heart(heart.LONG_QT, qt_ms=300), "QTc Fridericia") == pytest.approx([480], abs=2)
    assert measured(Heart(heart.LEFT_BLOCK, qrs_ms=60), "QRS") == pytest.approx([120], abs=2)


@given(
    st.sampled_from(RHYTHMS),
    st.integers(30, 220),
    st.integers(80, 360),
    st.integers(60, 200),
    st.integers(240, 600),
    st.integers(0, 100),
    st.integers(0, 50),
    st.sampled_from([100, 360]),
)
def test_any_settings_give_ordered_waves(rhythm, rate, pr, qrs, qt, ectopic, atrial, fs):
    record, labels = generate(Heart(rhythm, rate, pr, qrs, qt, ectopic, fs, seconds=6, atrial_percent=atrial))
    assert_ordered_and_in_range(labels.waves, record)
    assert (np.diff(labels.beats.at) > 0).all()


def chest_r_and_s(settings):
    record, labels = generate(settings)
    qrs = labels.waves.select("II", QRS).row(1)
    samples = record.read(qrs.onset, qrs.offset, [f"V{n}" for n in range(1, 7)])
    return samples.max(axis=1), -samples.min(axis=1)


def test_the_r_wave_grows_across_the_chest_and_overtakes_s_at_v3_or_v4():
    r, s = chest_r_and_s(Heart())
    assert (np.diff(r[:4]) > 0.1).all() and r[5] < r[4] and (np.diff(s[1:]) < 0).all()
    assert (r[:2] < s[:2] / 2).all() and 0.6 < r[2] / s[2] < 1.6 and (r[3:] > 1.5 * s[3:]).all()


@pytest.mark.parametrize("settings", [*(Heart(r) for r in RHYTHMS if r != heart.VF_TITLE), Heart(ectopic_percent=100)])
def test_no_chest_lead_is_nearly_flat(settings):
    assert np.add(*chest_r_and_s(settings)).min() > 0.7


def test_p_waves_march_through_a_ventricular_rhythm():
    labels = generate(Heart(ectopic_percent=100))[1]
    p_waves = np.r_[labels.waves.select("II", P).first, [region.start for region in labels.unvouched]]
    phases = (p_waves - labels.beats.at[0]) / np.diff(labels.beats.at).mean() % 1
    assert np.histogram(phases, 4, (0, 1))[0].all()


def pr_intervals(settings):
    waves = generate(settings)[1].waves
    seen = conduction(waves.take(waves.on_lead("II")), settings.fs)
    return seen.pr_ms[np.isfinite(seen.pr_ms)]


@pytest.mark.parametrize("qrs_ms, slowest, fastest", [(90, 40, 60), (140, 25, 40)])
def test_complete_block_never_looks_conducted_and_escapes_at_a_textbook_rate(qrs_ms, slowest, fastest):
    for rate in range(65, 151):
        onsets = heart.timing_of(Heart(heart.COMPLETE, rate, qrs_ms=qrs_ms), np.random.default_rng(0))
        phases = (onsets.beats[:4] - onsets.p_waves[0]) * rate / 60 % 1
        assert slowest <= 60 / np.diff(onsets.beats).mean() <= fastest and np.diff(np.sort(phases)).min() > 0.1, rate


def test_mobitz_two_drops_a_beat_with_no_change_of_pr():
    pr = pr_intervals(Heart(heart.MOBITZ_TWO, 60))
    assert set(pr[pr < 400].round()) == {160} and 0.2 < (pr > 400).mean() < 0.3


@pytest.mark.parametrize("rhythm", [heart.LEFT_BLOCK, heart.PACED_TITLE])
def test_st_opposes_a_complex_that_starts_in_the_right_ventricle(rhythm):
    record, labels = generate(Heart(rhythm))
    qrs = labels.waves.select("II", QRS).row(1)
    for lead in record.read(leads=["V1", "V2", "I"]):
        assert lead[qrs.offset + 20] * np.sign(lead[qrs.onset + 5 : qrs.offset].sum()) < -0.04


def test_ventricular_fibrillation_has_no_waves_and_no_one_rate():
    record, labels = generate(Heart(heart.VF_TITLE))
    assert not len(labels.waves) and not len(labels.beats) and [s.name for s in labels.beats.rhythms] == ["VF"]
    cycles = np.diff(find_peaks(record.read(leads=["II"])[0], prominence=0.1)[0]) / record.fs
    assert 0.12 < np.median(cycles) < 0.3 and cycles.std() > 0.15 * cycles.mean()


def test_the_waves_of_atrial_fibrillation_are_no_sinusoid():
    record, labels = generate(Heart(heart.AF_TITLE, 40))
    lead = record.read(leads=["V1"])[0]
    peaks = find_peaks(lead, prominence=0.01)[0]
    waves = labels.waves.take(labels.waves.on_lead("V1"))
    free = ~((peaks[:, None] > waves.first - 20) & (peaks[:, None] < waves.last + 20)).any(axis=1)
    cycles = np.diff(peaks)[free[1:] & free[:-1]]
    assert cycles.std() > 0.2 * cycles.mean()


def test_an_atrial_ectopic_beat_always_comes_early():
    labels = generate(Heart(ectopic_percent=25, atrial_percent=25, seconds=60))[1].beats
    assert (early := np.diff(labels.at)[labels.symbol[1:] == "A"]).size > 0 and early.max() < 0.8 * 500 * 60 / 70


def test_a_paced_complex_is_plain_in_every_lead_and_points_down_across_the_chest():
    record, labels = generate(Heart(heart.PACED_TITLE))
    qrs = labels.waves.select("II", QRS).row(1)
    samples = record.read(qrs.onset + 3, qrs.offset)
    assert np.ptp(samples, axis=1).min() > 0.2 and (samples[6:].mean(axis=1) < -0.2).all()


def test_a_paced_complex_begins_at_the_foot_of_its_spike():
    record, labels = generate(Heart(heart.PACED_TITLE))
    onset = labels.waves.select("II", QRS).row(1).onset
    foot, tip = record.read(onset, onset + 2, ["II"])[0]
    assert abs(foot) < 0.01 and tip > 1

"""A practice strip shows what its rhythm is told by, and a wrong answer has it pointed out."""

from dataclasses import replace

import numpy as np
import pytest

from ecgview.beats import BeatLabels
from ecgview.lab import clues, heart, strips
from ecgview.lab.generator import generate
from ecgview.lab.practice import BEATS, WAVES, with_slips
from ecgview.waves import QRS, Wave, Waves


def drawn(rhythm, count=12):
    rng = np.random.default_rng(0)
    return [strips.from_generator(WAVES, rng, rhythm) for _ in range(count)]


def test_every_wenckebach_strip_shows_pr_grow_to_a_dropped_beat_and_start_again():
    for exercise in drawn(heart.WENCKEBACH):
        texts = [clue.text for clue in clues.of_rhythm(exercise)[1]]
        dropped = texts.index("not conducted", 3)
        first, second, third, after = (int(texts[dropped + step].split()[1]) for step in (-3, -2, -1, 1))
        assert first < second < third and abs(after - first) <= 2


def test_every_strip_of_complete_block_shows_steady_beats_and_p_waves_that_wander():
    for exercise in drawn(heart.COMPLETE):
        seen = clues.conduction(exercise.reference.waves, exercise.record.fs)
        assert len(seen.complexes) >= 4 and np.ptp(np.diff(seen.complexes)) <= 1
        last_before = seen.p_waves[seen.p_waves.searchsorted(seen.complexes[1:]) - 1]
        assert np.ptp(seen.complexes[1:] - last_before) > 0.08 * exercise.record.fs


@pytest.mark.parametrize("rhythm", heart.RHYTHMS)
def test_every_rhythm_is_explained(rhythm):
    sign, shown = clues.of_rhythm(drawn(rhythm, 1)[0])
    assert sign and bool(shown) == (rhythm != heart.VF_TITLE)


def test_any_mark_in_ventricular_fibrillation_is_false():
    exercise = drawn(heart.VF_TITLE, 1)[0]
    _, findings = exercise.mark(Waves.from_rows([Wave(exercise.record.leads[0], "QRS", 200, 220, 240)]))
    assert [clue.text for clue in clues.of_findings(exercise, findings)] == ["no QRS here"]


def test_a_slip_is_named_with_its_size():
    exercise = strips.strip_at(*generate(heart.Heart(rate=60)), "II", WAVES, 0)
    _, findings = exercise.mark(with_slips(exercise.reference.waves, ["QRS3+30", "P2="], exercise.record.fs))
    found = sorted(clues.of_findings(exercise, findings))
    assert [clue.text for clue in found] == ["P missed", "QRS ends 30 ms late"]
    third = exercise.reference.waves.select("II", QRS).row(2)
    assert third.onset <= found[1].start <= third.offset


def test_a_fault_that_repeats_is_pointed_out_once():
    exercise = strips.strip_at(*generate(heart.Heart(rate=60)), "II", WAVES, 0)
    found = clues.of_findings(exercise, exercise.mark(Waves.empty())[1])
    assert [clue.text for clue in found] == [f"{kind} missed (×4)" for kind in ("P", "QRS", "T")]


def strip_of(rhythm, task, lead="II", start=0, **settings):
    exercise = strips.strip_at(*generate(heart.Heart(rhythm, **settings)), lead, task, start, 6)
    return replace(exercise, rhythm=rhythm)


def texts_of(exercise):
    return [clue.text for clue in clues.of_rhythm(exercise)[1]]


def test_complete_block_has_every_p_wave_tagged_and_atria_that_outpace_the_ventricles():
    for exercise in drawn(heart.COMPLETE, 4):
        shown = clues.of_rhythm(exercise)[1]
        tags = [clue for clue in shown if clue.text in ("P", "P, hidden")]
        pp, rr = ([int(clue.text[3:]) for clue in shown if clue.text.startswith(name)] for name in ("PP", "RR"))
        assert np.diff([tag.start for tag in tags]) * 2 == pytest.approx(pp[0], abs=2)
        assert "P, hidden" in [tag.text for tag in tags] and max(pp) < min(rr)


@pytest.mark.parametrize("rhythm", [heart.LEFT_BLOCK, heart.RIGHT_BLOCK])
def test_an_atrial_beat_in_bundle_branch_block_is_told_by_its_shape_and_not_its_width(rhythm):
    exercise = strip_of(rhythm, BEATS, "V1", qrs_ms=140, atrial_percent=25)
    findings = exercise.mark_beats(BeatLabels.of(exercise.reference.beats.at, "N"))
    texts = [clue.text for clue in clues.of_findings(exercise, findings)]
    assert texts and all(text.startswith("S: early, but the same shape as the sinus beats") for text in texts)


def test_a_wide_atrial_beat_of_another_shape_is_called_aberrant():
    exercise = strip_of(heart.SINUS, BEATS, ectopic_percent=25)
    labels = exercise.reference.beats
    labels = replace(labels, symbol=np.where(labels.symbol == "V", "a", labels.symbol))
    exercise = replace(exercise, reference=replace(exercise.reference, beats=labels))
    (clue,) = clues.of_findings(exercise, exercise.mark_beats(BeatLabels.of(labels.at, "N")))
    assert clue.text.startswith("S: early, wide from aberrant conduction")


@pytest.mark.parametrize("task", [WAVES, BEATS])
def test_no_rhythm_is_measured_on_an_ectopic_beat(task):
    assert set(texts_of(strip_of(heart.RIGHT_BLOCK, task, qrs_ms=128, ectopic_percent=50))) == {"QRS 128"}
    assert set(texts_of(strip_of(heart.SINUS, task, rate=55, pr_ms=200, ectopic_percent=25))) == {"PR 200"}
    exercise = strip_of(heart.AF_TITLE, task, ectopic_percent=25)
    labels = exercise.reference.beats
    ends = {at for clue in clues.of_rhythm(exercise)[1] for at in clue[:2]}
    assert ends and "V" in labels.symbol and not ends & set(labels.at[labels.symbol == "V"])


def test_fibrillation_has_every_rr_interval_tagged():
    for exercise in drawn(heart.AF_TITLE, 4):
        assert len(texts_of(exercise)) == (exercise.reference.waves.kind == QRS).sum() - 1


def test_a_strips_length_does_not_betray_its_rhythm():
    assert all(5 < drawn(rhythm, 1)[0].record.duration_s < 6.3 for rhythm in heart.RHYTHMS)


def test_a_block_that_cannot_be_told_is_drawn_again_as_the_same_rhythm(monkeypatch):
    """Or else the rhythms that are hard to show would come up less often."""
    shows, signals = strips._shows_block, []
    monkeypatch.setattr(strips, "generate", lambda *given: signals.append(given) or generate(*given))
    monkeypatch.setattr(strips, "_shows_block", lambda *given: len(signals) > 1 and shows(*given))
    assert drawn(heart.WENCKEBACH, 1)[0].rhythm == heart.WENCKEBACH
    assert len(signals) > 1 and {settings.rhythm for settings, _ in signals} == {heart.WENCKEBACH}

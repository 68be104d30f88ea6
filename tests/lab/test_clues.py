"""A practice strip shows what its rhythm is told by, and a wrong answer has it pointed out."""

import numpy as np
import pytest

from ecgview.lab import clues, heart, strips
from ecgview.lab.generator import generate
from ecgview.lab.practice import WAVES, with_slips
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

import shutil
from dataclasses import replace

import numpy as np
import pytest

from ecgview.beats import BeatLabels, classes_of
from ecgview.errors import EcgviewError
from ecgview.lab import strips
from ecgview.lab.generator import generate
from ecgview.lab.heart import AF_TITLE, FLUTTER_TITLE, Heart
from ecgview.lab.practice import BEATS, TASKS, WAVES, with_slips
from ecgview.review.editing import operations
from ecgview.review.sets import current_waves
from ecgview.waves import QRS, P, Region, Wave, Waves
from tests.reviews import open_known


def verdicts(exercise, marks):
    counts, findings = exercise.mark(Waves.from_rows(marks))
    return counts.table[:, 3].tolist(), [f.verdict for f in findings if f.verdict != "correct"]


def files_in(folder):
    return {file: (file.stat().st_mtime_ns, file.stat().st_size) for file in (folder, *folder.iterdir())}


def test_practice_gives_the_exact_counts():
    exercise = strips.strip_at(*generate(Heart(rate=60)), "II", WAVES, 0)
    p, qrs, t, _, *rest = exercise.reference.waves
    marks = [p._replace(onset=p.onset - 12), qrs._replace(offset=qrs.offset + 11), t._replace(wave="P"), *rest]
    counts, findings = exercise.mark(Waves.from_rows([*marks, Wave("II", "QRS", 400, 410, 420)]))
    assert counts.table.tolist() == [[3, 0, 1, 1], [3, 1, 0, 1], [3, 0, 1, 0]]
    assert [(f.verdict, f.details) for f in findings[:2]] == [("correct", (-24, 0, 0)), ("misplaced", (0, 0, 22))]


def test_the_p_wave_hidden_in_an_ectopic_beat_is_neither_false_nor_missed():
    exercise = strips.strip_at(*generate(Heart(ectopic_percent=25)), "II", WAVES, 0)
    waves = list(exercise.reference.waves)
    first, second = [wave for wave in waves if wave.wave == "P"][:2]
    hidden = first.with_points([(a + b) // 2 for a, b in zip(first.points, second.points, strict=True)])
    assert verdicts(exercise, waves) == ([0, 0, 0], [])
    assert verdicts(exercise, [*waves, hidden]) == ([0, 0, 0], ["not counted"])
    assert verdicts(exercise, [*waves, hidden.with_points([at + 220 for at in hidden.points])])[0] == [1, 0, 0]


def test_a_p_wave_that_a_record_leaves_unlabelled_is_not_false_but_a_mistaken_t_wave_is(record, review):
    labels = current_waves(review.state, "known")
    whole = strips.strip_at(record, labels, "II", WAVES, 0)
    lacking = np.arange(len(labels.waves)) == np.flatnonzero(labels.waves.on_lead("II") & (labels.waves.kind == P))[1]
    exercise = strips.strip_at(record, replace(labels, waves=labels.waves.take(~lacking)), "II", WAVES, 0)
    assert verdicts(exercise, whole.reference.waves) == ([0, 0, 0], ["not counted"])
    assert verdicts(whole, with_slips(whole.reference.waves, ["T2=P"], record.fs))[0] == [1, 0, 0]


@pytest.mark.parametrize("task", TASKS)
def test_the_generator_draws_a_new_strip_each_time_on_which_the_truth_scores_in_full(task):
    rng = np.random.default_rng(0)
    drawn = [strips.from_generator(task, rng) for _ in range(8)]
    assert len({e.record.read().tobytes() for e in drawn}) == 8 and len({e.rhythm for e in drawn}) > 2
    for exercise in drawn:
        beats = exercise.reference.beats
        assert verdicts(exercise, exercise.reference.waves) == ([0, 0, 0], [])
        assert {f.verdict for f in exercise.mark_beats(BeatLabels.of(beats.at, classes_of(beats.symbol)))} == {
            "correct"
        }


def test_a_folder_gives_its_labelled_records_and_is_not_written_to(data, tmp_path):
    for file in (*data.glob("mitdb/119.*"), *data.glob("ludb/1.*")):
        shutil.copy(file, tmp_path)
    (tmp_path / "broken.hea").write_text("no header")
    before, rng = files_in(tmp_path), np.random.default_rng(0)
    marked = [strips.from_folder(tmp_path, WAVES, rng) for _ in range(6)]
    assert {(e.record.name, e.reference.kinds) for e in marked} == {("1", ("P", "QRS", "T")), ("119", ("QRS",))}
    exercise = strips.from_folder(tmp_path, BEATS, rng)
    beats = exercise.reference.beats
    assert exercise.record.name == "119" and "V" in beats.symbol
    wrong = [f.details for f in exercise.mark_beats(BeatLabels.of(beats.at, "N")) if f.verdict == "wrong"]
    assert wrong == [("V",)] * (beats.symbol == "V").sum()
    assert files_in(tmp_path) == before


def test_a_folder_gives_only_what_was_reviewed(record):
    folder, rng = record.path.parent, np.random.default_rng(0)
    open_known(record).close()
    with pytest.raises(EcgviewError, match="has reviewed or labelled waves"):
        strips.from_folder(folder, WAVES, rng)
    with open_known(record) as review:
        review.do(operations.accept(review.state, [Region(2500, 5000, ("II",))]))
    before = files_in(folder)
    for exercise in (strips.from_folder(folder, WAVES, rng) for _ in range(4)):
        assert exercise.record.leads == ("II",) and float(exercise.origin.split()[-2]) > 4.8
        assert exercise.reference.name == "review" and (exercise.reference.waves.kind == QRS).sum() >= 2
    assert files_in(folder) == before


def test_a_file_of_waves_that_calls_every_complex_n_is_no_reference_for_beats(data, tmp_path):
    for file in data.glob("qtdb/sel103.*"):
        if file.suffix in (".hea", ".dat", ".q1c"):
            shutil.copy(file, tmp_path)
    assert strips.from_folder(tmp_path, WAVES, np.random.default_rng(0)).reference.name == "q1c"
    with pytest.raises(EcgviewError, match="labelled beats"):
        strips.from_folder(tmp_path, BEATS, np.random.default_rng(0))


@pytest.mark.parametrize("rhythm", [FLUTTER_TITLE, AF_TITLE])
def test_t_waves_that_atrial_waves_bury_are_not_counted(rhythm):
    exercise = strips.strip_at(*generate(Heart(rhythm)), "II", WAVES, 0)
    complexes = list(exercise.reference.waves)
    guess = Wave("II", "T", *(complexes[0].offset + at for at in (20, 50, 80)))
    assert {wave.wave for wave in complexes} == {"QRS"}
    assert verdicts(exercise, [*complexes, guess]) == ([0, 0, 0], ["not counted"])


def test_no_strip_begins_with_a_t_wave():
    generated = generate(Heart())
    firsts = {strips.strip_at(*generated, "II", WAVES, at).reference.waves.row(0).wave for at in range(0, 500, 20)}
    assert firsts == {"P", "QRS"}


def test_a_student_is_told_the_reference_and_its_rhythms_in_words(data, tmp_path):
    for file in (*data.glob("mitdb/119.*"), *data.glob("ludb/1.*")):
        shutil.copy(file, tmp_path)
    rng = np.random.default_rng(0)
    told = [strips.from_folder(tmp_path, task, rng).reference_in_words for task in TASKS * 6]
    assert {labels.name for labels in told} == {
        "the record's annotations, in 119.atr",
        "the record's annotations of this lead",
    }
    rhythms = {span.name for labels in told for span in labels.beats.rhythms}
    assert "Ventricular bigeminy" in rhythms and not rhythms & {"B", "T"}

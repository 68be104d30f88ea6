"""Beat labels and rhythms are part of the reviewer's corrections."""

import csv

import numpy as np
import pytest

from ecgview.analysis.intervals import MEASURES, measures, owners, typical
from ecgview.beats import BeatLabels, Beats, Rhythm
from ecgview.errors import EditError
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.editing import beats, bulk, operations
from ecgview.review.model.beat_counts import count_beats
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.measurements import chunk_beats, global_beats
from ecgview.review.review import Review
from ecgview.waves import Region, Wave, Waves
from tests.reviews import add_run, open_known, rows, true_waves, wave_id

LEADS, TIMES = ("II", "V5"), np.arange(250, 5000, 500)
AFIB = Rhythm(1000, 3000, "AFIB")
RHYTHMS = [Rhythm(0, 1000, "N"), AFIB, Rhythm(3000, 5000, "N")]


def suggest(review, symbols, rhythms=(Rhythm(0, 5000, "N"),), run=1, at=TIMES):  # noqa: B008
    review.add_labels(run, 0, BeatLabels.of(at, list(symbols), 0.9, rhythms))
    review.switch_to(run)


def now(review):
    return Beats.join(global_beats(review.state, review.record))


def labels(review):
    return "".join(now(review).label)


def pick(review, *numbers):
    return now(review).take(np.array(numbers))


def exported(review, name, folder):
    WRITERS[name](path := folder / "out.csv", Snapshot.of(review))
    return list(csv.DictReader(path.read_text().splitlines()))


def test_labels_and_rhythms_are_saved_undone_audited_and_counted(record, tmp_path):
    with open_known(record) as review:
        suggest(review, "NNVNNSNNNN", RHYTHMS)
        review.do(beats.relabel(pick(review, 2), "F"))
        review.do(beats.relabel(pick(review, 7, 8), "V", "propagated"))
        review.do(beats.delete_beats(review.state, pick(review, 5), LEADS))
        review.do(beats.move_rhythm(review.state, AFIB, 1500, 3500))
        review.do(beats.accept_with_labels(review.state, [Region(0, 1000, LEADS)]))
    with Review.open(record) as review:
        assert (labels(review), "".join(name[0] for name in now(review).rhythm)) == ("NNFNNNVVN", "NNNAAANNN")
        assert now(review).reviewed.tolist() == [True] * 3 + [False] * 3 + [True, True, False]
        assert [beat.confidence for beat in now(review)][:4] == [0.9, 0.9, None, 0.9]
        row, _, accuracy = exported(review, "counts", tmp_path)
        assert list(row.values())[-13:] == [*"52301201001", "4.0", "2.0"]
        assert (accuracy["beat_corr"], accuracy["V_corr"], accuracy["S_corr"]) == ("40.00%", "0.00%", "-")
        audit = [(r["wave"], r["to_peak"], r["from_label"], r["to_label"]) for r in exported(review, "audit", tmp_path)]
        assert [line for line in audit if line[0] in ("beat", "rhythm")] == [
            ("beat", "1250", "V", "F"), ("beat", "3750", "N", "V"), ("beat", "4250", "N", "V"),
            ("beat", "2750", "S", ""),
            ("rhythm", "", "", "N"), ("rhythm", "", "", "AFIB"),
        ]  # fmt: skip
        while review.undo():
            pass
        assert (labels(review), rhythms_of(review.state), bool(count_beats(review.state))) == (
            "NNVNNSNNNN",
            RHYTHMS,
            False,
        )


def test_settled_labels_outlive_a_change_of_run_but_an_accepted_n_does_not_coarsen_a_files_label(review):
    suggest(review, "NNVNNNNNNN")
    review.do(beats.relabel(pick(review, 1), "N"))
    review.do(beats.accept_with_labels(review.state, [Region(0, 2000, LEADS)]))
    other = add_run(review, true_waves(review.record).shifted(3), "file")
    suggest(review, "LLLVLLLLLL", [Rhythm(0, 1000, "B"), Rhythm(1000, 5000, "AFIB")], other, TIMES + 3)
    assert labels(review) == "LNVNLLLLLL"
    assert rhythms_of(review.state) == [Rhythm(0, 1000, "B"), Rhythm(1000, 2000, "N"), Rhythm(2000, 5000, "AFIB")]
    tally = count_beats(review.state)
    assert (tally.correct, tally.relabelled, tally.rhythm_s, tally.wrong_rhythm_s) == (2, 2, 4, 2)


def test_a_beat_keeps_its_label_when_it_is_dragged_far(review):
    suggest(review, "NNVNNNNNNN")
    state = review.state
    review.do(beats.relabel(pick(review, 3), "A"))
    for beat in (3, 2):
        review.do(bulk.delete_in_all_leads(state, wave_id(state, "II", "T", beat), LEADS))
        review.do(bulk.move_in_all_leads(state, wave_id(state, "II", "QRS", beat), None, TIMES[beat] + 150, LEADS))
    assert (labels(review), now(review).samples[2:4].tolist()) == ("NNVANNNNNN", [1400, 1900])
    assert count_beats(state).false == 0


def test_deleting_a_beat_deletes_its_waves_in_every_lead_and_adding_one_brings_it_back(review):
    suggest(review, "N" * 10)
    review.do(beats.delete_beats(review.state, pick(review, 4), LEADS[:1]))
    assert rows(review.state) == [wave for wave in true_waves(review.record) if not 2000 < wave.peak < 2500]
    assert Snapshot.of(review).summary.counts.table[:, 3].tolist() == [1, 1, 1]
    review.do(beats.add_beat(review.record, review.state, "II", 2260, LEADS, "V"))
    assert (labels(review), now(review).samples[4]) == ("NNNNVNNNNN", 2250)
    with pytest.raises(EditError, match="already a beat"):
        review.do(beats.add_beat(review.record, review.state, "II", 2300, LEADS))


def test_a_beat_that_was_taken_for_a_t_wave_can_be_added(record):
    waves = [w._replace(wave="T") if w.peak == 2250 else w for w in true_waves(record)]
    with open_known(record, Waves.from_rows(waves)) as review:
        suggest(review, "N" * 9, at=np.delete(TIMES, 4))
        review.do(beats.add_beat(record, review.state, "V5", 2250, LEADS, "V"))
        assert [wave[:2] for wave in rows(review.state) if wave.peak == 2250] == [("II", "QRS"), ("V5", "QRS")]
        assert (count_beats(review.state).undetected, count_beats(review.state).of_class("V")) == (1, (1, 0, 0))


def test_a_complex_added_as_a_wave_is_an_unclassified_beat(review):
    suggest(review, "N" * 10)
    review.do(operations.add(review.state, [Wave("II", "QRS", 480, 500, 520)]))
    assert labels(review) == "NQ" + "N" * 9


def test_a_blocked_p_wave_belongs_to_no_beat():
    waves = [("P", 20), ("P", 120), ("QRS", 200), ("T", 330), ("P", 450), ("QRS", 1000)]
    table = Waves.from_rows(Wave("II", kind, None, at, None) for kind, at in waves)
    assert owners(table, np.array([200.0, 1000.0]), 500).tolist() == [-1, 0, 0, 0, -1, 1]


def test_a_deleted_or_shortened_rhythm_gives_way_to_its_neighbour(review):
    run = Rhythm(2000, 2500, "VT")
    suggest(review, "N" * 10, RHYTHMS)
    review.do(beats.add_rhythm(review.state, run))
    assert [span.name for span in rhythms_of(review.state)] == ["N", "AFIB", "VT", "AFIB", "N"]
    review.do(beats.move_rhythm(review.state, run, 2100, 2400))
    assert rhythms_of(review.state)[1:4] == [(1000, 2100, "AFIB"), (2100, 2400, "VT"), (2400, 3000, "AFIB")]
    review.do(beats.delete_rhythm(review.state, rhythms_of(review.state)[2]))
    assert rhythms_of(review.state) == RHYTHMS


def test_intervals_are_the_dominant_beats_and_qtc_leaves_out_ectopics_and_their_successors(record):
    wide = (
        w._replace(offset=w.offset + 30) if w.wave == "QRS" and w.peak // 500 % 2 == 0 else w
        for w in true_waves(record)
    )
    with open_known(record, Waves.from_rows(w for w in wide if w.peak < 4500)) as review:
        suggest(review, "VNVNVNVNV", at=TIMES[:9])
        values = dict(zip(MEASURES, typical(now(review), 500), strict=True))
        assert (values["QRS"], values["Heart rate"], values["QT"]) == (80, 60, 400) and np.isnan(values["QTc Bazett"])
        review.do(beats.relabel(pick(review, 4), "N"))
        for found in chunk_beats(review.state, record, 0).values():
            assert np.flatnonzero(np.isfinite(measures(found, 500)[:, 6:]).any(axis=1)).tolist() == [4, 5]


def test_the_rate_is_a_mean_and_pr_is_empty_in_fibrillation(review):
    suggest(review, "N" * 10, RHYTHMS)
    assert (
        np.isnan(measures(now(review), 500)[:, MEASURES.index("PR")]).tolist() == [False] * 2 + [True] * 4 + [False] * 4
    )
    review.do(beats.delete_beats(review.state, pick(review, 1, 3, 5), LEADS))
    assert typical(now(review), 500)[:2].tolist() == [1500, 40]

"""Every kind of decision is adopted where two reviewers agree, and offered where they do not."""

import pytest

from ecgview.analysis.scoring import compare
from ecgview.beats import Rhythm
from ecgview.export.validation import Summary
from ecgview.review.adjudication.adoption import still_open, take_agreed, take_side
from ecgview.review.adjudication.differences import differences
from ecgview.review.adjudication.sides import Side
from ecgview.review.editing import beats
from ecgview.review.editing import operations as ops
from ecgview.review.editing.decisions import decide, judge_event, pick_strip
from ecgview.review.model.decisions import CONFIRMED, REJECTED, EventKey, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.state import WaveStatus
from ecgview.review.review import Review
from ecgview.review.sets import saved_state
from ecgview.waves import OFFSET, Region, Wave, Waves
from tests.review.editing.test_beats import exported, labels, now, pick, suggest
from tests.reviews import open_known, rows, true_waves, wave_id

LEADS = ("II", "V5")
PAUSE = EventKey("pause", 250, 750, 1.0)
DECISIONS = {
    "marker": lambda r: ops.move(r.state, wave_id(r.state, "II", "T", 0), OFFSET, 470),
    "deleted wave": lambda r: ops.delete(r.state, [wave_id(r.state, "V5", "P", 4)]),
    "added wave": lambda r: ops.add(r.state, [Wave("II", "P", 480, 500, 520)]),
    "wrong wave": lambda r: ops.judge(r.state, [wave_id(r.state, "V5", "T", 2)], "wrong"),
    "label": lambda r: beats.relabel(pick(r, 3), "V"),
    "deleted beat": lambda r: beats.delete_beats(r.state, pick(r, 6), LEADS),
    "rhythm": lambda r: beats.add_rhythm(r.state, Rhythm(1000, 2000, "AFL")),
    "unreadable": lambda r: ops.toggle_unreadable(r.state, Region(4000, 4500)),
    "unreadable lead": lambda r: ops.toggle_unreadable(r.state, Region(2500, 3000, ("V5",))),
    "dismissal": lambda r: Edit("dismiss", dismissed=(Region(100, 600, ("II",)),)),
    "verdict": lambda r: judge_event(r.state, PAUSE, REJECTED),
    "strip": lambda r: pick_strip(r.state, PAUSE, True),
    "threshold": lambda r: decide(r.state, Topic.THRESHOLD, {"pause_s": 3.0}),
    "tolerance": lambda r: decide(r.state, Topic.TOLERANCE, {"T": 30.0}),
    "limit": lambda r: decide(r.state, Topic.LIMIT, {"T offset": 380.0}),
    "conclusion": lambda r: decide(r.state, Topic.CONCLUSION, {"": "Flutter."}),
}


def started(record, name=""):
    review = open_known(record, name=name)
    suggest(review, "N" * 10)
    return review


def reviewed(record, name, steps, accepts=True):
    with started(record, name) as review:
        for step in steps:
            review.do(step(review))
        if accepts:
            review.do(beats.accept_with_labels(review.state, [Region(0, 5000, LEADS)]))
        return contents(review)


def contents(review):
    state, whole = review.state, review.state.whole()
    return (
        rows(state),
        list(whole.waves.take(whole.status == WaveStatus.WRONG)),
        labels(review),
        rhythms_of(state),
        {*state.unreadable},
        state.corrections.dismissed,
        {key: value for key, value in state.decisions.values.items() if key[0] != Topic.DISPUTE},
    )


def between(record, names="AB"):
    first, second = (Side.of_review(record, name) for name in names)
    return differences(first, second, compare(first.settled, second.settled, record), record, (25, 20, 40))


def test_what_both_decided_is_adopted_as_one_step_and_is_then_fully_reviewed(record, tmp_path):
    expected, _ = (reviewed(record, name, DECISIONS.values()) for name in "AB")
    with started(record) as review:
        before, found = contents(review), between(record)
        review.do(take_agreed(review.state, found))
        assert contents(review) == expected and not found.disputes and not take_agreed(review.state, found)
        assert {row["status"] for row in exported(review, "beats", tmp_path)} == {"reviewed"}
        assert Summary.of(review).finished and Summary.of(review).note == ""
        review.undo()
        assert contents(review) == before
        review.redo()
    with Review.read(record) as review:
        assert contents(review) == expected


@pytest.mark.parametrize("names", ["AB", "BA"])
@pytest.mark.parametrize("other_looked", [True, False])
@pytest.mark.parametrize("kind", DECISIONS)
def test_what_only_one_decided_is_one_dispute_and_either_side_can_be_taken(record, kind, other_looked, names):
    expected = {"A": reviewed(record, "A", [DECISIONS[kind]]), "B": reviewed(record, "B", [], other_looked)}
    found = between(record, names)
    (dispute,) = found.disputes
    assert dispute.version(0) != dispute.version(1)
    with started(record) as review:
        review.do(take_agreed(review.state, found))
        assert contents(review) == expected["B"] and still_open(found, review.state) == [dispute]
        for side, name in enumerate(names):
            review.do(take_side(review.state, found, dispute, side))
            assert contents(review) == expected[name] and not still_open(between(record), review.state)
            assert Summary.of(review).finished == other_looked
            review.undo()


def test_a_disputed_label_stays_a_suggestion_until_it_is_settled(record):
    for name, symbol in zip("AB", "VS", strict=True):
        reviewed(record, name, [lambda r, symbol=symbol: beats.relabel(pick(r, 3), symbol)])
    with started(record) as review:
        review.do(take_agreed(review.state, between(record)))
        assert now(review).reviewed.tolist() == [beat != 3 for beat in range(10)] and not Summary.of(review).finished


def test_spans_that_were_dragged_a_little_apart_are_agreed_and_a_longer_rest_is_disputed(record):
    for name, shift, stop in (("A", 0, 2000), ("B", 40, 3000)):
        spans = Rhythm(1000 + shift, stop, "AFL"), Region(4000 - shift, 4500 - shift)
        reviewed(record, name, [lambda r, s=spans: Edit("", rhythms=s[:1], unreadable=s[1:])])
    found = between(record)
    assert [(each.subject, *each.place[:2]) for each in found.disputes] == [("rhythm", 2000, 3000)]
    with started(record) as review:
        review.do(take_agreed(review.state, found))
        assert (1000, 2000, "AFL") in rhythms_of(review.state) and review.state.unreadable == [Region(4000, 4500)]


def test_notes_come_along_and_what_was_settled_here_stays(record):
    def note(review):
        return ops.annotate(review.state, wave_id(review.state, "II", "T", 1), "U wave?")

    for name in "AB":
        reviewed(record, name, [DECISIONS[kind] for kind in ("label", "rhythm", "verdict")] + [note])
    with started(record) as review:
        review.do(beats.relabel(pick(review, 3), "F"))
        review.do(beats.add_rhythm(review.state, Rhythm(1000, 2000, "AFIB")))
        review.do(judge_event(review.state, PAUSE._replace(start=255), CONFIRMED))
        before = contents(review)
        review.do(take_agreed(review.state, between(record)))
        assert contents(review) == before
        assert review.state.mark(wave_id(review.state, "II", "T", 1)).note == "A: U wave?; B: U wave?"


def test_a_page_is_accepted_to_its_edges_though_unreviewed_waves_lie_just_outside(record):
    def accept(review):
        return beats.accept_with_labels(review.state, [Region(1050, 3050, LEADS)])

    for name in "AB":
        reviewed(record, name, [DECISIONS["deleted wave"], accept], accepts=False)
    with started(record) as review:
        review.do(take_agreed(review.state, between(record)))
        summary = Summary.of(review)
        assert (summary.reviewed_s, summary.note, summary.counts.propagated) == (4, "", 0)


@pytest.mark.parametrize("deleters", ["AB", "A"])
def test_a_deleted_beat_takes_its_fused_waves_along(record, deleters):
    own = true_waves(record)
    waves = Waves.join([own, Waves.from_rows(wave._replace(lead="all") for wave in own if wave.lead == "II")])
    for name in ("A", "B", ""):
        with open_known(record, waves.in_time_order(), name) as review:
            suggest(review, "N" * 10)
            review.do(DECISIONS["deleted beat"](review) if name and name in deleters else Edit(""))
            review.do(beats.accept_with_labels(review.state, [Region(0, 5000, LEADS)] * bool(name)))
    with Review.open(record) as review:
        review.do(take_agreed(review.state, found := between(record)))
        for dispute in found.disputes:
            review.do(take_side(review.state, found, dispute, 0))
        assert rows(review.state) == rows(saved_state(record, "A")) and len(rows(review.state)) == 81


def test_the_audit_says_what_became_of_each_span(record, tmp_path):
    for name in "AB":
        reviewed(record, name, [DECISIONS["unreadable"]])
    with started(record) as review:
        review.do(take_agreed(review.state, between(record)))
        said = {(row["to_onset"], row["to_value"]) for row in exported(review, "audit", tmp_path)}
    assert {("4000", "unreadable"), ("0", "accepted")} <= said


def test_the_audit_words_signal_settings(record, tmp_path):
    with started(record) as review:
        review.do(decide(review.state, Topic.SIGNAL, {"": {"gain": 500}}))
        (row,) = (row for row in exported(review, "audit", tmp_path) if row["operation"] == "do")
    assert (row["from_value"], row["to_value"]) == ("as in the file", "gain 500")

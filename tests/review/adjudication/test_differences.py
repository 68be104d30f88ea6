"""What two reviewers differ on is asked once, in plain words, and is counted until it is settled."""

import json

import pytest

from ecgview.beats import Rhythm
from ecgview.export.validation import Summary
from ecgview.export.writers import Snapshot
from ecgview.review.adjudication.adoption import take_agreed, take_side
from ecgview.review.adjudication.disputes import DecisionDispute
from ecgview.review.editing import beats, false_events
from ecgview.review.editing import operations as ops
from ecgview.review.editing.decisions import judge_event
from ecgview.review.model.decisions import CONFIRMED, EventKey, Topic
from ecgview.review.results.holter import read_holter
from ecgview.review.review import Review
from ecgview.ui.printing.sections import review_status
from tests.cli.test_cli import read_csv, run
from tests.review.adjudication.test_adoption import DECISIONS, between, contents, reviewed, started
from tests.review.editing.test_beats import pick, suggest
from tests.reviews import open_known, wave_id


def test_open_differences_are_saved_and_named_until_they_are_settled(record, tmp_path, capsys):
    reviewed(record, "A", [DECISIONS["label"], DECISIONS["limit"]])
    reviewed(record, "B", [])
    with started(record) as review:
        review.do(take_agreed(review.state, found := between(record)))
    note = "2 differences between A and B are not settled."
    assert run("counts", record.path, "-o", counts := tmp_path / "counts.csv") == 0
    assert all(note in row["note"] for row in read_csv(counts)[:2])
    for command in ("beats", "export"):
        assert run(command, record.path, "-o", tmp_path / f"{command}.csv") == 0
        assert note in capsys.readouterr().err
    with Review.open(record) as review:
        assert note in review_status(Snapshot.of(review))
        limit, label = found.disputes
        review.do(take_side(review.state, found, label, 0))
        summary = Summary.of(review)
        assert (summary.note, summary.percent_done) == ("1 difference between A and B is not settled.", 100)
        assert not summary.finished
        review.do(take_side(review.state, found, limit, 0))
        assert Summary.of(review).finished and "not settled" not in review_status(Snapshot.of(review))


def test_a_difference_that_the_two_have_since_given_up_is_no_longer_open(record):
    reviewed(record, "A", [DECISIONS["label"]])
    reviewed(record, "B", [])
    with started(record) as review:
        review.do(take_agreed(review.state, between(record)))
        assert len(Summary.of(review).open_differences) == 1
        with Review.open(record, name="B") as other:
            other.do(DECISIONS["label"](other))
        review.do(take_agreed(review.state, between(record)))
        assert Summary.of(review).finished


@pytest.mark.parametrize("names", ["AB", "BA"])
@pytest.mark.parametrize(
    ("kind", "symbols", "rhythm", "instead"),
    [
        ("flutter", "N" * 10, "AFL", false_events.Instead("Sinus rhythm", "N")),
        ("v-run", "NNNVVVVNNN", "N", false_events.NORMAL),
        ("v-run", "NNNVVVVNNN", "N", false_events.ARTEFACT),
    ],
)
def test_a_rejected_event_is_one_dispute_with_the_labels_under_it(record, names, kind, symbols, rhythm, instead):
    def opened(name=""):
        review = open_known(record, name=name)
        suggest(review, symbols, (Rhythm(0, 1500, "N"), Rhythm(1500, 3500, rhythm), Rhythm(3500, 5000, "N")))
        return review

    def listed(review):
        return [item for item in read_holter(review.state, record).events if item.event.kind == kind]

    expected = {}
    for name in "AB":
        with opened(name) as review:
            event, state = listed(review)[0].event, review.state
            confirmed = judge_event(state, EventKey.of(event), CONFIRMED)
            review.do(confirmed if name == "A" else false_events.reject(state, event, instead))
            expected[name] = contents(review)
    found = between(record, names)
    (dispute,) = found.disputes
    with opened() as review:
        review.do(take_agreed(review.state, found))
        for side, name in enumerate(names):
            review.do(take_side(review.state, found, dispute, side))
            assert contents(review) == expected[name]
            assert [item.status for item in listed(review)] == ["reviewed" if name == "A" else "rejected"]
            review.undo()


def test_a_label_that_the_rejection_did_not_change_is_a_dispute_of_its_own(record):
    def reject(review):
        event = next(item.event for item in read_holter(review.state, record).events if item.event.kind == "flutter")
        return false_events.reject(review.state, event, false_events.choices(event)[0])

    reviewed(record, "A", [DECISIONS["rhythm"], lambda r: beats.relabel(pick(r, 3), "V")])
    reviewed(record, "B", [DECISIONS["rhythm"], reject])
    assert [each.subject for each in between(record).disputes] == ["verdict of event Atrial flutter", "beat"]


@pytest.mark.parametrize(("names", "unpaired"), [("AB", "P_false"), ("BA", "P_undetected")])
def test_a_wave_that_one_marked_wrong_counts_against_their_agreement(record, tmp_path, capsys, names, unpaired):
    def wrong(*beats):
        return lambda r: ops.judge(r.state, [wave_id(r.state, "II", "P", beat) for beat in beats], "wrong")

    reviewed(record, "A", [wrong(1), lambda r: ops.delete(r.state, [wave_id(r.state, "II", "P", 3)])])
    reviewed(record, "B", [wrong(1, 2, 3)])
    sets = "--reference", f"review:{names[0]}", "--test", f"review:{names[1]}"
    assert run("score", record.path, *sets, "--json", "-o", tmp_path / "agreement.csv") == 0
    row = read_csv(tmp_path / "agreement.csv")[0]
    assert (row["P_corr"], row["P_misplaced"], row[unpaired]) == ("17", "1", "1")
    assert "NaN" not in json.dumps(json.loads(capsys.readouterr().out))


@pytest.mark.parametrize(
    ("topic", "about", "values", "words"),
    [
        (Topic.LIMIT, "QT", (461.0, None), ["reported QT interval", "461 ms", "as measured"]),
        (Topic.LIMIT, "PR", (0, 160.5), ["reported PR interval", "no PR interval", "160.5 ms"]),
        (Topic.LIMIT, "QRS onset", (-6.0, None), ["reported QRS onset", "6 ms before the measured one", "as measured"]),
        (Topic.TOLERANCE, "T", (30.0, 40), ["tolerance for T", "30 ms", "40 ms"]),
        (Topic.THRESHOLD, "pause_s", (3.0, 2.5), ["threshold 'Shortest pause'", "3 s", "2.5 s"]),
        (Topic.CONCLUSION, "", ("Flutter.", None), ["conclusion", "Flutter.", "no conclusion"]),
    ],
)
def test_a_disputed_value_has_plain_words_and_its_unit(topic, about, values, words):
    dispute = DecisionDispute(topic, about, values)
    assert [dispute.subject, dispute.version(0), dispute.version(1)] == words


@pytest.mark.parametrize("command", ["beats", "events", "measure"])
def test_every_table_takes_an_independent_review_by_its_name(record, capsys, command):
    reviewed(record, "alice", [DECISIONS["label"], DECISIONS["rhythm"]])
    assert run(command, record.path, "--from", "review:alice") == 0
    expected = capsys.readouterr().out
    assert run(command, record.path, "--review", "alice") == 0
    assert capsys.readouterr().out == expected
    for other in (("--from", "atr"), ("--detector", "bandpass")):
        assert run(command, record.path, "--review", "alice", *other) == 2
        assert "--review" in capsys.readouterr().err

import sys
import threading

import pytest

from ecgview import open_record
from ecgview.analysis.classifier import classify, ordinary_beat
from ecgview.beats import BeatLabels
from ecgview.detectors.runner import Runner
from ecgview.errors import DetectorError
from ecgview.review import completion
from ecgview.review.completion import PendingDetection
from ecgview.review.review import Review
from ecgview.waves import Waves
from tests.signals import ecg, write_wfdb


@pytest.fixture
def long_record(tmp_path):
    """Seven chunks, with waves on their seams."""
    return open_record(write_wfdb(tmp_path, ecg(125, 800, rr=0.793), 125))


def remaining(record):
    with Review.read(record) as review:
        return PendingDetection(record, review.state, Runner(record))


def spelled_out(pieces):
    waves, labels = [], {}
    for chunk, found in pieces:
        if isinstance(found, Waves):
            waves.append((chunk, list(found)))
        else:
            assert chunk not in labels
            labels[chunk] = found.at.tolist(), found.symbol.tolist(), found.confidence.tolist(), found.rhythms
    return waves, labels


def test_threads_find_what_one_thread_finds_and_the_page_first(long_record):
    alone, together = (spelled_out(remaining(long_record).pieces(lambda: (4, ()), threads)) for threads in (1, 3))
    assert together == alone
    assert [chunk for chunk, _ in alone[0]] == [4, 5, 3, 6, 2, 1, 0] and sorted(alone[1]) == list(range(7))


@pytest.mark.parametrize("program", [sys.executable, "no such program"])
def test_a_worker_process_changes_nothing_even_if_it_cannot_start(long_record, monkeypatch, program):
    alone, here, chunk = spelled_out(remaining(long_record).pieces()), [], Runner.chunk
    monkeypatch.setattr(completion, "_WORTH_A_WORKER", 3)
    monkeypatch.setattr(Runner, "chunk", lambda *arguments: here.append(1) or chunk(*arguments))
    monkeypatch.setattr(sys, "executable", program)
    assert spelled_out(remaining(long_record).pieces(threads=2, worker=True)) == alone
    assert (len(here) == 7) == (program == "no such program")


def test_two_chunks_are_detected_at_once_and_a_failure_keeps_those_before_it(long_record, monkeypatch):
    both, length = threading.Barrier(2), 120 * 125

    def chunk(runner, start, stop):
        if start // length in (1, 2):
            both.wait(30)
        if start // length == 4:
            raise DetectorError("no good")
        return Waves.empty()

    monkeypatch.setattr(Runner, "chunk", chunk)
    before, detected = set(threading.enumerate()), []
    with pytest.raises(DetectorError, match="no good"):
        for piece in remaining(long_record).pieces(threads=2):
            detected += [piece.chunk] * isinstance(piece.content, Waves)
    assert detected == [0, 1, 2, 3] and set(threading.enumerate()) <= before


def test_labels_are_those_of_the_whole_record_although_spent_waves_are_let_go(long_record):
    work, labels, waves = remaining(long_record), {}, []
    for chunk, found in work.pieces(lambda: (4, ()), 2):
        waves.append(found) if isinstance(found, Waves) else labels.update({chunk: found})
    whole = classify(
        long_record, Waves.join(waves).in_time_order(), 0, long_record.n_samples, ordinary_beat(long_record)
    )
    joined = BeatLabels.join(labels[chunk] for chunk in sorted(labels))
    assert joined.at.tolist() == whole.at.tolist() and joined.confidence == pytest.approx(whole.confidence, abs=1e-4)
    assert not any(map(len, work._detected.values()))

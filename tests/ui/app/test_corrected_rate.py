"""The window shows no waves that were found at another rate or polarity."""

from ecgview import delineate, open_record
from ecgview.detectors.runner import Runner
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.review.sources import completed


def test_a_corrected_header_brings_a_new_detection(user, header):
    completed(Review.open(open_record(header, fs=1000))).close()
    user.open(header)
    assert list(user.session.state.detected[0]) == list(delineate(open_record(header)))
    assert "detected at another sampling rate" in user.messages and not user.session.review.log


def test_a_detection_that_was_done_ahead_is_told_of_once(user, header):
    for record in (open_record(header, invert=["II"]), open_record(header)):
        completed(Review.open(record)).close()
    for is_told in (True, False):
        user.open(header)
        assert ("the other way up" in user.messages) == is_told


def test_undoing_a_change_of_detector_detects_afresh_too(user, header):
    with completed(Review.open(record := open_record(header, fs=1000))) as review:
        review.switch_to(review.begin_run(Run.of(Runner(record, "bandpass"))))
    user.open(header)
    user.press("Ctrl+Z")
    user.wait()
    assert (user.session.state.run.detector, user.session.state.run.fs) == ("neural", 500)

"""The window, on a review that an older version of the detector left unfinished."""

from ecgview import open_record
from ecgview.detectors import load_detector
from ecgview.review.review import Review
from tests.reviews import OLD_VERSION, left_by_old_version, rows

CURRENT = load_detector("neural").version


def test_it_is_detected_afresh_with_a_notice_and_going_back_lasts_until_f5(user, tmp_path):
    header, before = left_by_old_version(tmp_path)
    user.open(header)
    assert "left unfinished" in user.messages
    assert (user.session.state.run.version, user.session.state.missing_chunks) == (CURRENT, [])
    assert user.counts[1] == [10, 0, 0, 0]
    user.press("Ctrl+Z", "Ctrl+W")
    user.open(header)
    assert (user.session.state.run.version, rows(user.session.state)) == (OLD_VERSION, before)
    assert "F5 detects the whole record" in user.messages
    user.press("F5")
    user.wait()
    assert user.session.state.run.version == CURRENT


def test_a_read_only_window_shows_the_new_version_too(user, tmp_path):
    header, _ = left_by_old_version(tmp_path)
    with Review.open(open_record(header)):
        user.open(header)
        assert user.session.review.file.read_only
        assert (user.session.state.run.version, user.session.state.missing_chunks) == (CURRENT, [])

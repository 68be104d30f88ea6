import os
import shutil

import pytest

from ecgview.formats import demo_path, records_in
from tests.cli.test_cli import read_csv
from tests.signals import ecg, write_wfdb


def export_actions(user):
    offered = (name for name, action in user.window.menus.actions.items() if action.isEnabled())
    return [name for name in offered if name.startswith(("export_", "save_png", "save_svg"))]


def test_no_dialog_writes_over_another_recording(reviewer, tmp_path):
    signal = write_wfdb(tmp_path, ecg(), name="other").with_suffix(".dat")
    before = signal.read_bytes()
    reviewer.will_pick(signal)
    reviewer.will_pick_folder(tmp_path)
    actions = export_actions(reviewer)
    assert len(actions) >= 10
    for action in actions:
        reviewer.choose(action)
        reviewer.wait()
        assert signal.read_bytes() == before, action
    assert "other.dat is part of the recording" in reviewer.messages


def test_every_export_replaces_itself_and_none_becomes_a_record(reviewer, tmp_path):
    reviewer.will_pick_folder(tmp_path)
    for action in export_actions(reviewer):
        reviewer.will_pick(path := tmp_path / f"{action}.{'svg' if 'svg' in action else 'out'}")
        for _ in range(2):
            reviewer.choose(action)
            reviewer.wait()
            assert path.stat().st_mtime > 0, action
            os.utime(path, (0, 0))
    assert not list(tmp_path.glob("*.old-*"))
    assert records_in(tmp_path) == [tmp_path / "rec.hea"]


@pytest.mark.parametrize("action", ["export_waves", "save_png", "export_folder_counts"])
def test_the_window_says_where_it_kept_a_file(reviewer, tmp_path, action):
    (notes := tmp_path / "notes.txt").write_text("ask about the fusion beat")
    reviewer.will_pick(notes)
    reviewer.will_pick_folder(tmp_path)
    reviewer.choose(action)
    reviewer.wait()
    assert "notes.txt.old-1" in " ".join(reviewer.window.banner.messages)
    assert (tmp_path / "notes.txt.old-1").read_text() == "ask about the fusion beat"


def test_a_folders_counts_tell_namesakes_apart_and_leave_out_an_export(reviewer, tmp_path):
    shutil.copy(demo_path(), tmp_path / "rec.dcm")
    reviewer.will_pick_folder(tmp_path)
    for action, name in (("export_aecg", "rec-aecg.xml"), ("export_folder_counts", "counts.csv")):
        reviewer.will_pick(tmp_path / name)
        reviewer.choose(action)
        reviewer.wait()
    assert (tmp_path / "rec-aecg.xml").exists()
    assert [row["record"] for row in read_csv(tmp_path / "counts.csv")][:-2] == ["rec.dcm", "rec.hea"]

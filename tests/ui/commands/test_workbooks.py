"""Counts for Excel, which no locale can misread."""

import openpyxl

from ecgview.formats import records_in
from tests.signals import ecg, write_wfdb


def test_the_counts_are_numbers_and_names_are_text(user, tmp_path):
    header = write_wfdb(tmp_path, ecg(), name="007")
    user.window.settings.set("reviewer", "=Иванов")
    user.open(header)
    user.press("Space")
    user.will_pick(tmp_path / "counts")
    for _ in range(2):
        user.choose("export_counts")
        user.wait()
        user.will_pick(tmp_path / "counts.xlsx")
    titles, *rows = openpyxl.load_workbook(tmp_path / "counts.xlsx").active.iter_rows()
    first, _, accuracy = ({title.value: cell for title, cell in zip(titles, row, strict=True)} for row in rows)
    assert [(first[name].value, first[name].data_type) for name in ("record", "reviewer", "QRS_tot")] == [
        ("007", "s"), ("=Иванов", "s"), (10, "n"),
    ]  # fmt: skip
    assert (accuracy["QRS_corr"].value, accuracy["QRS_corr"].number_format) == (1, "0.00%")
    assert "Saved" in user.messages and not list(tmp_path.glob("*.old-*")) and records_in(tmp_path) == [header]
    key = dict(openpyxl.load_workbook(tmp_path / "counts.xlsx")["Key"].values)
    assert key["…_corr"].startswith("Correct")


def test_an_export_takes_back_the_news_of_the_one_before(user, tmp_path):
    user.open(write_wfdb(tmp_path, ecg()))
    user.will_pick_folder(tmp_path)
    for is_saved in (True, False, True):
        user.will_pick(tmp_path / ("" if is_saved else "gone") / "counts.xlsx")
        user.choose("export_folder_counts")
        user.wait()
        assert ("Saved the counts" in user.messages, "be written" in user.messages) == (is_saved, not is_saved)

from tests.cli.test_cli import read_csv
from tests.cli.test_every_format import in_gzip, in_zip, table, with_annotations
from tests.ui.panels.test_worklist import RATE, column


def test_archives_have_figures_in_the_worklist_and_rows_in_the_folders_exports(user, tmp_path):
    in_gzip(table)(tmp_path)
    in_zip(with_annotations)(tmp_path)
    user.window.open(tmp_path)
    user.wait()
    assert column(user, RATE) == ["60", "60"]
    for kind in ("measurements", "counts"):
        user.will_pick(path := tmp_path / f"{kind}.csv")
        user.choose(f"export_folder_{kind}")
        user.wait()
        assert {"rec.csv", "study"} <= {row["record"] for row in read_csv(path)}

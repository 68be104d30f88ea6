"""The PDF report. It needs Qt but no display."""

from pathlib import Path

from ecgview.export.writers import Snapshot
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.printing.long_report import print_long
from ecgview.ui.printing.pages import printing, usual_paper
from ecgview.ui.printing.resting_layout import is_resting
from ecgview.ui.printing.resting_report import print_resting
from ecgview.version import __version__


def write_report(
    path: Path, snapshot: Snapshot, view: ViewOptions | None = None, named: bool = False, paper: str | None = None
) -> None:
    """`view` lends its filters and arrangement, but never its scale. `named` heads each page with the patient's
    identity. `paper` is one of `PAPERS`, and by default the locale's.
    """
    record = snapshot.record
    patient = [record.patient or "No patient's identity was found in the file"] if named else []
    heading = [*patient, record.name, f"ecgview {__version__}", "not a certified medical device"]
    with printing(path, paper or usual_paper(), "  ·  ".join(heading)) as pages:
        if is_resting(record):
            print_resting(pages, snapshot, view)
        else:
            print_long(pages, snapshot, view, "".join(patient))

"""`ecgview lab`"""

from argparse import Namespace

from ecgview.cli.arguments import overrides
from ecgview.cli.window import require_display
from ecgview.formats import demo_path, open_record


def run(args: Namespace) -> int:
    record = open_record(args.file or demo_path(), **overrides(args))
    require_display()
    from ecgview.ui.app.startup import run_lab

    return run_lab(record)

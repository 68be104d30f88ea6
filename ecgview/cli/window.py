"""`ecgview [FILE]`"""

import os
import sys
from argparse import Namespace

from ecgview.cli.arguments import overrides
from ecgview.errors import EcgviewError
from ecgview.formats import demo_path


def require_display() -> None:
    """Without one, Qt aborts the process instead of raising."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise EcgviewError("the window needs a display; without one, use the commands in 'ecgview --help'")
    require_qt()


def require_qt() -> None:
    try:
        import ecgview.ui.app.startup  # noqa: F401
    except ImportError as error:
        raise EcgviewError(f"Qt cannot load ({error}); install its libraries, as docs/install.md lists") from error


def run(args: Namespace) -> int:
    path = demo_path() if args.demo else args.file
    if path and not path.exists() and not path.with_name(f"{path.name}.hea").exists():
        raise EcgviewError(f"{path}: there is no such file or command; see 'ecgview --help'")
    require_display()
    from ecgview.ui.app.startup import run_window

    return run_window(path, overrides(args), args.review)

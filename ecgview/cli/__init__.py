"""The command line."""

import errno
import io
import os
import stat
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ecgview.cli.arguments import parse
from ecgview.errors import EcgviewError, describe
from ecgview.system.cores import keep_blas_to_one_thread

BAD_INPUT = 2
_INTERRUPTED = 130


def complain(error: BaseException | str) -> int:
    print(f"ecgview: {error if isinstance(error, str) else describe(error)}", file=sys.stderr)
    return BAD_INPUT


def tell(news: str) -> None:
    print(f"ecgview: {news}", file=sys.stderr)


def warn(texts: Sequence[str]) -> None:
    for text in texts:
        tell(f"warning: {text}")


def _prepare_streams() -> None:
    """Text that is redirected is UTF-8, as files are: a Windows code page lacks most names. csv ends its own lines."""
    if sys.stdout is None or sys.stderr is None:  # a windowed program has none
        sys.stdout = sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace", newline="" if stream is sys.stdout else None)


def _is_closed_pipe(error: BaseException) -> bool:
    """Windows calls it an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (is_invalid and stat.S_ISFIFO(os.fstat(1).st_mode))


def _check_is_no_workbook(output: Path | None) -> None:
    if output and output.suffix.lower() in (".xlsx", ".xls"):
        import zipfile

        if zipfile.is_zipfile(output):
            raise EcgviewError(f"{output} is a workbook, and only the window writes those; name a .csv file")
        warn(["only the window writes workbooks, and Excel will not open this text; name this file .csv"])


def main(argv: Sequence[str] | None = None) -> int:
    keep_blas_to_one_thread()
    _prepare_streams()
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        _check_is_no_workbook(getattr(args, "output", None))
        # Each command is a module, imported only now so that help and usage errors come at once.
        run = import_module(f"{__name__}.{args.command}").run
        with import_module(f"{__name__}.read_progress").reading_shown():
            status: int = run(args)
        sys.stdout.flush()
    except (EcgviewError, OSError, MemoryError) as error:
        if not _is_closed_pipe(error):
            return complain(error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    return status

"""The command line."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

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


def main(argv: Sequence[str] | None = None) -> int:
    keep_blas_to_one_thread()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page has no ≠ or ±; csv ends its own lines
            stream.reconfigure(errors="replace", newline="" if stream is sys.stdout else None)
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        # Each command is a module, imported only now so that help and usage errors come at once.
        run = import_module(f"{__name__}.{args.command}").run
        with import_module(f"{__name__}.read_progress").reading_shown():
            status: int = run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (EcgviewError, OSError, MemoryError) as error:
        return complain(error)
    except KeyboardInterrupt:
        return _INTERRUPTED
    return status

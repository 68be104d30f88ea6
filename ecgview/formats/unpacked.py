"""The recording in an archive, as a source of the archive."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ecgview.errors import RecordError
from ecgview.formats.archive import Unpacked
from ecgview.formats.source import Overrides, Source
from ecgview.record import Table, UnpackedFile

Lister = Callable[[Path], list[Path]]
_WITHIN = "::"
"""Parts a file in the archive from a sheet or variable in that file."""


def recordings_of(unpacked: Unpacked, listers: Sequence[Lister]) -> dict[str, Path]:
    """By their names in the archive, from the first way of listing a folder that finds any."""
    folders = sorted({file.parent for file in unpacked.folder.rglob("*")})
    listings = ([file for folder in folders for file in lister(folder)] for lister in listers)
    return {file.relative_to(unpacked.folder).as_posix(): file for file in next(filter(None, listings), [])}


def _chosen(names: Sequence[str], wanted: str) -> str:
    for spell in (str, lambda name: Path(name).name, lambda name: Path(name).stem):
        if len(found := [name for name in names if spell(name) == wanted]) == 1:
            return found[0]
    raise RecordError(f"it has no one recording named {wanted}; --table takes {', '.join(names[:20])}")


def source_in(
    archive: Path, overrides: Overrides, listers: Sequence[Lister], open_file: Callable[[Path, Overrides], Source]
) -> Source:
    unpacked = Unpacked(archive)
    try:
        files = {unpacked.only.name: unpacked.only} if unpacked.only else recordings_of(unpacked, listers)
        if not (names := list(files)):
            raise RecordError("it holds no recording of a known format; an archive within an archive is not opened")
        name, table, questions = names[0], overrides.table, {}
        if len(names) > 1 and table:
            wanted, _, table = table.partition(_WITHIN)
            name = _chosen(names, wanted)
        elif len(names) > 1:
            questions["table"] = f"it holds {len(names)} recordings ({', '.join(names[:20])}); pick one with --table"
        elif table in (name, files[name].name):
            table = None
        try:
            source = open_file(files[name], replace(overrides, table=table or None))
            if not all(file.resolve().is_relative_to(unpacked.folder.resolve()) for file in source.signal_files):
                raise RecordError("it names a signal file outside the archive; pack the whole recording")
        except (RecordError, OSError) as error:
            if not questions:
                cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else error
                raise RecordError(f"{name}: {cause}".replace(str(unpacked.folder), archive.name)) from error
            raise RecordError(questions["table"]) from error
    except BaseException:
        unpacked.remove()
        raise
    shown = source.table
    if len(names) > 1:
        inner = shown or Table((), ())
        within = [f"{name}{_WITHIN}{choice}" for choice in inner.choices] if len(inner.choices) > 1 else []
        shown = replace(inner, name=f"{name}{_WITHIN}{inner.name}" if within else name, choices=[*names, *within])
        shown = replace(shown, is_archive=True)
        if within and "table" in source.questions and not questions:
            questions["table"] = f"{name} holds several tables; --table takes {', '.join(within[:20])}"
    return replace(
        source,
        warnings=(*unpacked.warnings, *source.warnings),
        questions={**source.questions, **questions},
        table=shown,
        unpacked=UnpackedFile(files[name], unpacked),
    )

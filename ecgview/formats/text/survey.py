"""All that must be known of a text table before its rows are read: its layout, its header and its decimal mark."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ecgview.errors import RecordError
from ecgview.formats.decoding import cells_of
from ecgview.formats.source import Overrides
from ecgview.formats.text.cells import decimal_mark, is_missing, is_number
from ecgview.formats.text.dialects import Dialect, dialect_of
from ecgview.formats.text.header import TextHeader, read_header
from ecgview.formats.text.layout import Layout, find_layout
from ecgview.formats.text.lines import Lines
from ecgview.formats.text.long_form import may_name_leads, refuse_long_form
from ecgview.formats.text.titles import without_placeholders
from ecgview.leads import names_an_ecg

_FIRST_ROWS = 200


class Survey(NamedTuple):
    above: Sequence[str]
    layout: Layout
    header: TextHeader
    decimal: str
    doubt: str
    filled: Sequence[int]
    """Columns whose first cell is not empty."""


def _in_dialect(head: Sequence[str], dialect: Dialect, decimal: str | None) -> tuple[Layout | None, TextHeader]:
    first, own = dialect
    # The header has told how many columns there are, and so what the comma in `25,87` is.
    if not (layout := find_layout(head[first:], decimal or ("," if len(own.names) == 1 else "."))):
        return None, own
    width = max(layout.used[-1] + 1, min(len(own.names), len(layout.types)))
    if (before := width - len(own.names)) < 0:
        raise RecordError(f"its header names {len(own.names)} channels, but it has {width} columns; export it again")
    after = [""] * (len(layout.types) - width)
    return replace(layout, first_row=first + layout.first_row), replace(
        own,
        names=[""] * before + own.names + after,
        units=[""] * before + own.units + after,
        signals={before + index: is_ecg for index, is_ecg in own.signals.items()},
        gains={before + index: gain for index, gain in own.gains.items()},
    )


def _with_late_columns(lines: Lines, layout: Layout, header: TextHeader) -> Layout:
    """A lead that has a gap in the lines that gave the layout is a column of numbers all the same."""
    texts = [index for index, kind in enumerate(layout.types) if kind == "text" and index != layout.date]
    rows = [cells_of(line, layout.separator) for line in lines.sample(layout.first_row)] if texts else []
    types = list(layout.types)
    for index in texts:
        cells = [row[index] for row in rows if index < len(row) and not is_missing(row[index])]
        numbers, is_named = sum(map(is_number, cells)), header.signals.get(index, names_an_ecg(header.names[index]))
        if (is_named and (numbers or not cells)) or (is_named is None and numbers > max(len(rows) / 5, len(cells) - 9)):
            types[index] = "number"
    return replace(layout, types=tuple(types), shortest=layout.used[-1] + 1)


def _check_form(lines: Lines, head: Sequence[str], layout: Layout, header: TextHeader) -> None:
    def column(rows: Iterable[str], index: int) -> list[str]:
        cells = (cells_of(line, layout.separator) for line in rows)
        return [row[index] for row in cells if len(row) > index and layout.holds_samples(row)]

    for index, cell in enumerate(cells_of(head[layout.first_row], layout.separator)[: len(header.names)]):
        if len(layout.types) > 1 and may_name_leads(header.names[index], cell):
            first = column(head[layout.first_row : layout.first_row + _FIRST_ROWS], index)
            refuse_long_form(header.names, index, first, column(lines.sample(layout.first_row), index))


def survey(lines: Lines, head: Sequence[str], overrides: Overrides) -> Survey:
    header: TextHeader | None = None
    if dialect := dialect_of(head, lines.path):
        layout, header = _in_dialect(head, dialect, overrides.decimal)
    else:
        layout = find_layout(head, overrides.decimal)
    if layout is None:
        raise RecordError("it is no table of samples")
    above = head[: layout.first_row]
    header = header or read_header(above, layout)
    for index, unit in enumerate(lines.units[: len(header.units)]):
        header.units[index] = unit or header.units[index]
    if not header.signals:
        _check_form(lines, head, layout, header)
        rows = (cells_of(line, layout.separator) for line in head[layout.first_row :])
        names, warnings = without_placeholders(header.names, [row[0] for row in rows if row])
        header = replace(header, names=names, warnings=[*header.warnings, *warnings])
    layout = _with_late_columns(lines, layout, header)
    filled = [index for index, cell in enumerate(cells_of(head[layout.first_row], layout.separator)) if cell]
    if overrides.decimal:
        return Survey(above, layout, header, overrides.decimal, "", filled)
    sampled = (cells_of(line, layout.separator) for line in lines.sample(layout.first_row))
    used = layout.used
    decimal, example = decimal_mark(row[index] for row in sampled for index in used if index < len(row))
    doubt = layout.doubt or (example and f"'{example}' may have a decimal mark or a thousands separator")
    return Survey(
        above, layout, header, decimal, "" if layout.separator == "," and "," not in example else doubt, filled
    )

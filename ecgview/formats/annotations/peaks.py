"""A list of R peaks, with labels or without: a column or a row of samples, seconds or milliseconds."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise, zip_longest
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import SYMBOLS, UNLABELLED
from ecgview.errors import RecordError
from ecgview.formats.annotations import table
from ecgview.formats.annotations.beats_csv import set_of_entries
from ecgview.formats.annotations.labels import Labelled, holds_numbers, without_labels
from ecgview.formats.annotations.rhythms import Entry
from ecgview.formats.checks import is_plausible_rr
from ecgview.formats.decoding import cells_of, decode, lines_of
from ecgview.formats.source import read_whole
from ecgview.formats.tables.choosing import listed
from ecgview.record import Record

_MOST_MEGABYTES = 64
_UNITS = {
    "milliseconds": {"ms", "msec", "millisecond", "milliseconds"},
    "seconds": {"s", "sec", "secs", "second", "seconds"},
    "samples": {"sample", "samples", "index", "indices", "idx"},
}
_PEAK_WORDS = {"r", "peak", "peaks", "rpeak", "rpeaks", "qrs", "beat", "beats"}
_INTERVAL_WORDS = {"rr", "nn", "ibi", "interval", "intervals", "duration"}
_TIME_WORDS = {"time", "onset", "position", "location"}
_LIMIT_WORDS = re.compile(r"onset|offset|start|begin|stop|(?<![a-z])(on|off|end)(?![a-z])", re.IGNORECASE)
_OTHER_WAVE = re.compile(r"(?<![a-z])[pqstuj](?=peak|[^a-z]|$)")
_COUNT_WORDS = {"no", "nr", "number", "id"}
_NUMBERS = re.compile(r"[\s\d.,;|'’\"eE+\[\]-]*\d[\s.,;|\"\]]*")
_PANDAS_TITLES = (",0", ";0")
_CHECKED_PEAKS, _COMPARED_ROWS = 20, 200
_ON_A_COMPLEX = 0.7
_Cell = tuple[int, str]
"""With its line's number."""


def is_text(head: bytes) -> bool:
    """A WFDB annotation file has a control character in nearly every word, and ends with zeros."""
    return bool(head) and not re.search(r"[\x00-\x08\x0e-\x19]", decode(head))


def _words(title: str) -> set[str]:
    return set(re.findall(r"[a-z]+", title.lower()))


def names_peaks(title: str) -> bool:
    return bool(_PEAK_WORDS & _words(title))


def _unit(title: str) -> str | None:
    units = [unit for unit, words in _UNITS.items() if words & _words(title)]
    return units[0] if len(units) == 1 else None


def looks_like_peaks(path: Path, head: bytes) -> bool:
    """Only a name or a title tells such a list from a signal or from other results, and its numbers rise."""
    lines = [line for line in lines_of(head) if line.strip()]
    if not lines or not is_text(head):
        return False
    with suppress(RecordError):
        labelled = without_labels(path, lines[:-1] or lines)
        if not labelled.symbols and not names_peaks(f"{path.name} {lines[0]}"):
            return False
        cells = _times(path, lines[:-1] or lines, labelled)[1][:-1]
        cells = [cell for cell in cells if labelled.symbols.get(cell[0], UNLABELLED) in SYMBOLS]
        return any((np.diff(values) > 0).all() for values in _as_numbers(cells))
    return False


def _times(path: Path, lines: Sequence[str], labelled: Labelled) -> tuple[str, list[_Cell], list[str]]:
    """The title and the cells of the column of times, and the titles of others that may be meant."""
    if not labelled.rows:
        return _column(path, lines)
    columns = list(zip_longest(*labelled.rows.values(), fillvalue=""))
    # Audacity gives a point as a span whose ends are the same.
    numeric = list(dict.fromkeys(filter(holds_numbers, columns)))
    if len(labelled.titles) >= len(columns) > 1:
        index = _pick(path, names := labelled.titles[: len(columns)])
        title, cells, rivals = names[index], columns[index], _rivals(names, columns, index)
    elif len(numeric) == 1:
        title, cells, rivals = " ".join(labelled.titles), numeric[0], []
    else:
        raise RecordError(
            f"{path} has {len(numeric)} columns of numbers and does not say which has the R peaks; title each column in"
            " a first line, and that one 'sample' or 'seconds'"
        )
    return title, list(zip(labelled.rows, cells, strict=True)), rivals


def _column(path: Path, lines: Sequence[str]) -> tuple[str, list[_Cell], list[str]]:
    """The same, of a list without labels."""
    filled = [(n, line.strip()) for n, line in enumerate(lines, 1) if line.strip(' \t,;"[]')]
    numeric = (i for i, (_, line) in enumerate(filled) if _NUMBERS.fullmatch(line) and line not in _PANDAS_TITLES)
    start = next(numeric, None)
    while start and start > 1 and table.is_spoilt(filled[start - 1][1]):  # it must not pass for the title
        start -= 1
    titles, body = filled[: start or 0], [(n, line) for n, line in filled[start or 0 :] if not table.is_comment(line)]
    if start is None and len(filled) > 1:  # a table with a column of text
        titles, body = filled[:1], filled[1:]
    if not body or (start is None and not titles):
        raise RecordError(f"{path} is no waves CSV, beats CSV or list of R peaks")
    title = lines[titles[-1][0] - 1].lstrip("#% ") if titles else ""
    for separator in ";\t|,":
        names, rows = cells_of(title, separator), [cells_of(lines[n - 1], separator) for n, _ in body[:1]]
        if len(names) > 1 and len(rows[0]) == len(names):
            index = _pick(path, names)
            columns = list(zip_longest(*(cells_of(lines[n - 1], separator) for n, _ in body), fillvalue=""))
            cells = [(n, cell) for (n, _), cell in zip(body, columns[index], strict=True)]
            return names[index], cells, _rivals(names, columns, index)
    if len(body) == 1 or body[0][1].startswith("["):  # a row, or a list as Python prints it
        spaced = any(re.search(r"[;|]|\d\s", line) for _, line in body)
        parts = r"[\s;|\[\]\"]+|,(?!\d)" if spaced else r"[\s,\[\]\"]+"
        return title, [(n, cell) for n, line in body for cell in re.split(parts, line) if cell], []
    return title, [(n, line.strip(' \t,;"')) for n, line in body], []


def _names_the_peak(title: str) -> bool:
    """And not its height, nor a limit of the complex."""
    words = _words(title).difference({"ecg", "time"}, *_UNITS.values())
    return bool(words - {"qrs", "beat", "beats"}) and words <= _PEAK_WORDS


def _is_plain(title: str) -> bool:
    """Whether it names the R peak, or just a time."""
    return _names_the_peak(title) or not _words(title).difference({"time"}, *_UNITS.values())


def _pick(path: Path, names: Sequence[str]) -> int:
    """Samples are exact, so they go before times. pandas leaves its own index without a title."""
    titled = [i for i, name in enumerate(names) if name and not _INTERVAL_WORDS & _words(name)]
    lower = [name.lower() for name in names]  # p_peak is another wave's, if there is an r_peak too
    titled = [i for i in titled if not {_OTHER_WAVE.sub(r, lower[i], 1) for r in ("r", "qrs")} & {*lower} - {lower[i]}]
    if any(map(_names_the_peak, names)):
        titled = [i for i in titled if not _LIMIT_WORDS.search(names[i])]
    of_peaks = [i for i in titled if names_peaks(names[i])]
    stated = [i for i in titled if _unit(names[i]) and names[i].lower() != "index"]
    in_samples = [i for i in stated if _unit(names[i]) == "samples"]
    times = [i for i in titled if _TIME_WORDS & _words(names[i])]
    of_peaks = [i for i in of_peaks if not (times and _words(names[i]) - _COUNT_WORDS <= {"beat"})]  # it counts them
    in_samples = [i for i in in_samples if _is_plain(names[i])] or in_samples
    for chosen in (titled, in_samples, stated, of_peaks, times):
        if len(chosen) == 1:
            return chosen[0]
    raise RecordError(
        f"{path} is not a waves CSV or a beats CSV, and none of its columns is plainly a list of R peaks; title one"
        " 'sample' or 'seconds'"
    )


def _rivals(names: Sequence[str], columns: Sequence[Sequence[str]], chosen: int) -> list[str]:
    """Unless the chosen title is plain: the other columns that rise with it, and do not just count the rows."""
    if _is_plain(names[chosen]):
        return []

    def rises_too(column: Sequence[str]) -> bool:
        rows = list(zip(columns[chosen], column, strict=True))[:_COMPARED_ROWS]
        pairs = sorted(tuple(both) for row in rows for both in islice(_as_numbers(list(enumerate(row))), 1))
        steps = [b - a for (_, a), (_, b) in pairwise(pairs)]
        return sum(step > 0 for step in steps) > 0.9 * len(steps) and set(steps) != {1}

    return [name for i, name in enumerate(names) if name and i != chosen and rises_too(columns[i])]


def _as_numbers(cells: Sequence[_Cell]) -> Iterator[np.ndarray]:
    """With decimal marks, and with the thousands separators that look like them."""
    for parse in (lambda text: float(text.replace(",", ".")), table.sample):
        with suppress(ValueError):
            if np.isfinite(values := np.array([parse(text) for _, text in cells], float)).all():
                yield values


def _readings(path: Path, cells: Sequence[_Cell], units: Sequence[str], record: Record) -> list[tuple[str, np.ndarray]]:
    """The different lists of samples that the cells may mean, as far as they begin in the record."""
    if not (numbers := list(_as_numbers(cells))):
        line, text = next((cell for cell in cells if not list(_as_numbers([cell]))), cells[0])
        raise RecordError(f"{path}, line {line}: '{text[:40]}' is no time of an R peak; correct that line")
    found: list[tuple[str, np.ndarray]] = []
    for unit in units:
        for values in numbers:
            at = np.round(values * {"samples": 1, "seconds": record.fs, "milliseconds": record.fs / 1000}[unit])
            fits = (
                at.min() >= 0
                and at.min() < record.n_samples
                and at.max() < 2**53
                and (unit != "samples" or (at == values).all())
            )
            if fits and not any(np.array_equal(at, other) for _, other in found):
                found.append((unit, at.astype(np.int64)))
    return found


def _is_a_rhythm(at: np.ndarray, record: Record) -> bool:
    return len(at) < 2 or bool((np.diff(at) > 0).all() and is_plausible_rr(float(np.median(np.diff(at))), record))


def _on_complexes(at: np.ndarray, record: Record) -> bool:
    """Whether most of them lie where the signal is about as steep as anywhere within half a second."""
    near, reach, lag = (max(1, round(seconds * record.heart_fs)) for seconds in (0.06, 0.5, 0.01))
    hits, at = [], at[at < record.n_samples]
    for place in at[:: -(-len(at) // _CHECKED_PEAKS)].tolist():
        samples = record.read(place - reach, place + reach + lag, record.leads[:3])
        slope = np.nan_to_num(np.abs(samples[:, lag:] - samples[:, :-lag])).sum(axis=0)
        hits.append(slope[max(reach - near, 0) : reach + near].max() > 0.6 * slope.max())
    return bool(np.mean(hits) >= _ON_A_COMPLEX)


def _samples(path: Path, title: str, cells: Sequence[_Cell], is_beat: np.ndarray, record: Record) -> np.ndarray:
    """Without a unit in the title, the numbers must fit the record in one way only, or the signal must decide."""
    if _INTERVAL_WORDS & _words(title):
        raise RecordError(f"{path} lists intervals, not the times of R peaks")
    stated = _unit(title)
    readings = _readings(path, cells, [stated] if stated else list(_UNITS)[::-1], record)
    # A list that runs past the end is believed only if its start lies on the complexes.
    readings = [
        (unit, at)
        for unit, at in readings
        if at[is_beat].max() < record.n_samples
        or ((at[is_beat] < record.n_samples).sum() > 2 and _on_complexes(at[is_beat], record))
    ]
    if not (stated and len(readings) == 1):
        readings = [(unit, at) for unit, at in readings if _is_a_rhythm(at[is_beat], record)]
        # Milliseconds are rare, and a comma may also part two columns, so neither is taken on trust.
        is_plain = not any("," in text for _, text in cells) and all(unit != "milliseconds" for unit, _ in readings)
        if len(readings) > 1 or not is_plain:
            clear = [(unit, at) for unit, at in readings if _on_complexes(at[is_beat], record)]
            if readings and len(clear) != 1:
                raise RecordError(
                    f"{path} does not say what its numbers are, and the signal does not tell; put 'sample', 'seconds'"
                    " or 'ms' in a first line, and use no thousands separators"
                )
            readings = clear
    if not readings:
        raise RecordError(
            f"{path} is no list of R peaks in {stated or 'samples or seconds'} for a record of {record.n_samples}"
            f" samples ({record.duration_s:g} s): its numbers must rise at a heart's pace and stay within the record"
        )
    return readings[0][1]


def peaks_in(path: Path, lines: Sequence[str], record: Record) -> AnnotationSet:
    labelled = without_labels(path, lines)
    title, cells, rivals = _times(path, lines, labelled)
    symbols = [labelled.symbols.get(number, UNLABELLED) for number, _ in cells]
    if not (is_beat := np.isin(symbols, list(SYMBOLS))).any():
        raise RecordError(f"{path} lists no beats")
    at = _samples(path, title, cells, is_beat, record)
    rhythms = (labelled.rhythms.get(number, "") for number, _ in cells)
    entries = list(map(Entry, at.tolist(), symbols, rhythms, strict=True))
    # pandas titles a column 0 when it has no name.
    is_title = not (title or labelled.rows) and cells[1:] and cells[0][1] == "0" and cells[0][0] < cells[1][0]
    first = bool(is_title and not _on_complexes(at[:1], record))
    warning = (
        f"{path.name}: the beats' times are those of {title}, and not of {listed(rivals)}. To take another column,"
        " title it 'sample' or 'seconds'."
    )
    warnings = [*labelled.warnings, *[warning] * bool(rivals)]
    return set_of_entries(path, record, entries[first:], warnings, labelled.is_own)


def read_peaks(path: Path, record: Record) -> AnnotationSet:
    return peaks_in(path, lines_of(read_whole(path, _MOST_MEGABYTES)), record)

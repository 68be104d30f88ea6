"""A student's running score."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from ecgview.lab.practice import NOT_COUNTED, Exercise, Finding
from ecgview.review.model.counts import Counts, WaveOutcome
from ecgview.waves import KINDS

_STRIP = ("record", "lead", "reference", "checked_at", "task", "rhythm_given", "rhythm")
_SUMS = (
    *(f"{kind}_{name}" for kind in KINDS for name in ("tot", "corr", "false")),
    *(f"{what}_{name}" for what in ("beat", "rhythm") for name in ("tot", "corr")),
)


class Scorebook:
    def __init__(self) -> None:
        self._strips: list[tuple[object, ...]] = []
        self._sums: list[dict[str, int]] = []

    def __len__(self) -> int:
        return len(self._strips)

    def add(self, exercise: Exercise, rhythm: str, counts: Counts | None, beats: Sequence[Finding] = ()) -> None:
        """A rhythm counts only where the student named one."""
        verdicts, named = [f.verdict for f in beats if f.verdict != NOT_COUNTED], bool(rhythm and exercise.rhythm)
        table = counts or Counts.total()
        waves = (
            (table.tot(k), table.of(k, WaveOutcome.CORRECT), table.of(k, WaveOutcome.FALSE)) for k in range(len(KINDS))
        )
        sums = (len(verdicts), verdicts.count("correct"), int(named), int(named and rhythm == exercise.rhythm))
        self._sums.append(dict(zip(_SUMS, (*(n for three in waves for n in three), *sums), strict=True)))
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        source = (exercise.origin, exercise.record.leads[0], exercise.reference.name)
        self._strips.append((*source, now, exercise.task, rhythm, exercise.rhythm))

    def _total(self, ending: str, *names: str) -> int:
        return sum(sums[f"{name}_{ending}"] for sums in self._sums for name in names)

    @property
    def summary(self) -> str:
        parts = [
            f"{title} {self._total('corr', *names)} of {total}"
            + (f", {self._total('false', *names)} false" if names == KINDS else "")
            for title, names in (("waves", KINDS), ("beats", ("beat",)), ("rhythms", ("rhythm",)))
            if (total := self._total("tot", *names))
        ]
        return f"Score after {len(self)} strip{'s' * (len(self) > 1)}: {'; '.join(parts)}" if self else "No score yet"

    def rows(self) -> Iterator[Sequence[object]]:
        yield (*_STRIP, *_SUMS)
        for strip, sums in zip(self._strips, self._sums, strict=True):
            yield (*strip, *sums.values())
        yield ("Totals", *[""] * (len(_STRIP) - 1), *(sum(sums[name] for sums in self._sums) for name in _SUMS))

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.envelope import Envelope
from ecgview.ui.paper.traces import Signals
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject, Signal

_TILE_BINS = 512
_KEPT_TILES = 64


class SignalCache(QObject):
    """Feeds the page its signal: samples when close, and when zoomed out an envelope that is read in the background."""

    arrived = Signal()
    """More of the envelope has been read."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._source = session.seen
        self._start, self._samples = 0, np.empty((0, 0), np.float32)
        self.whole = Envelope.of_whole(session.record)
        self._scanned = 0.0
        self._tiles: dict[tuple[int, int], Envelope] = {}
        self._tasks: dict[str, Task] = {}

    def _advance(self, share: float) -> None:
        if share == 1 or share - self._scanned > 0.02:
            self._scanned = share
            self.arrived.emit()

    def signals(self) -> Signals:
        page = self._session.page
        return (
            self._far(page.start, page.stop, 1 / page.px_per_sample)
            if page.zoomed_out
            else self._near(page.start, page.stop)
        )

    def _near(self, start: int, stop: int) -> Signals:
        record = self._session.seen
        if record is not self._source or start < self._start or stop > self._start + self._samples.shape[1]:
            first = max(0, 2 * start - stop)
            self._samples = record.read(first, min(record.n_samples, 2 * stop - start))
            self._source, self._start = record, first
        window = self._samples[:, start - self._start : stop - self._start]
        return Signals.centred(record.leads, start, 1, window, window)

    def _far(self, start: int, stop: int, samples_per_px: float) -> Signals:
        whole, leads = self.whole, self._session.record.leads
        if "whole" not in self._tasks:
            self._tasks["whole"] = Task(self, whole.fill, self._advance, self._session.warn_of)
        if whole.size <= samples_per_px and self._scanned * whole.stop >= stop:
            part = slice(start // whole.size, -(-stop // whole.size))
            return Signals.centred(leads, part.start * whole.size, whole.size, whole.low[:, part], whole.high[:, part])
        size = 1 << max(1, int(np.log2(max(samples_per_px, 1))))
        bins = np.arange(start // size, -(-stop // size))
        # The coarse envelope stands in until the finer tiles are read.
        low, high = (values[:, bins * size // whole.size] for values in (whole.low, whole.high))
        missing = []
        for number in range(bins[0] // _TILE_BINS, bins[-1] // _TILE_BINS + 1):
            if tile := self._tiles.get((size, number)):
                inside = bins // _TILE_BINS == number
                low[:, inside], high[:, inside] = (v[:, bins[inside] % _TILE_BINS] for v in (tile.low, tile.high))
            else:
                missing.append(number)
        self._fetch(size, missing)
        return Signals.centred(leads, int(bins[0]) * size, size, low, high)

    def _fetch(self, size: int, numbers: list[int]) -> None:
        if not numbers or ((busy := self._tasks.get("tiles")) and busy.active):
            return
        record, length = self._session.record, size * _TILE_BINS

        def read() -> Iterator[Envelope | None]:
            tile = Envelope(record, numbers[0] * length, min((numbers[0] + 1) * length, record.n_samples), size)
            yield from (None for _ in tile.fill())
            yield tile

        # One at a time: the repaint asks for the next, wherever the page is by then.
        self._tasks["tiles"] = Task(self, read, self._keep, self._end)

    def _keep(self, tile: Envelope | None) -> None:
        if tile:
            self._tiles[tile.size, tile.start // tile.size // _TILE_BINS] = tile
            if len(self._tiles) > _KEPT_TILES:
                del self._tiles[next(iter(self._tiles))]

    def _end(self, error: str) -> None:
        self._session.warned.emit(error) if error else self.arrived.emit()

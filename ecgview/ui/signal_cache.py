"""Feeds the page its samples without reading the file at every step."""

import numpy as np

from ecgview.record import Record
from ecgview.ui.paper.traces import Signals


class SignalCache:
    def __init__(self, record: Record) -> None:
        self.record = record
        self._start, self._samples = 0, np.empty((len(record.leads), 0), np.float32)

    def signals(self, start: int, stop: int) -> Signals:
        if start < self._start or stop > self._start + self._samples.shape[1]:
            ahead = stop - start
            first = max(0, start - ahead)
            self._start, self._samples = first, self.record.read(first, min(self.record.n_samples, stop + ahead))
        window = self._samples[:, start - self._start : stop - self._start]
        return Signals.centred(self.record.leads, start, 1, window, window)

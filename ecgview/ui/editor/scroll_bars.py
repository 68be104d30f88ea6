"""The bars that scroll through time and through the leads."""

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QScrollBar

from ecgview.ui.state.session import Session


class TimeBar(QScrollBar):
    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session = session
        # A bar counts in 32 bits, which two weeks of samples can exceed.
        self._unit = session.record.n_samples // 2**30 + 1
        self.valueChanged.connect(self._scroll)
        session.view_changed.connect(self._follow)

    def _scroll(self, value: int) -> None:
        self._session.look(start=value * self._unit)

    def _follow(self) -> None:
        page, length = self._session.page, self._session.record.n_samples
        with QSignalBlocker(self):
            self.setRange(0, max(0, length - page.span) // self._unit)
            self.setPageStep(min(page.span, length) // self._unit)
            self.setSingleStep(max(1, self.pageStep() // 10))
            self.setValue(page.start // self._unit)


class RowBar(QScrollBar):
    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._session = session
        self.valueChanged.connect(self._scroll)
        session.view_changed.connect(self._follow)

    def _scroll(self, value: int) -> None:
        self._session.look(top_row=value)

    def _follow(self) -> None:
        page = self._session.page
        with QSignalBlocker(self):
            self.setRange(0, page.rows - page.rows_shown)
            self.setPageStep(page.rows_shown)
            self.setValue(page.top_row)

"""The line above the paper that names a record's grave findings. It cannot be dismissed, only judged."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy

from ecgview.export.holter_table import grave_findings
from ecgview.record import Record
from ecgview.ui.state.event_list import EventList
from ecgview.ui.widgets.basic import button, plain_label

_STYLE = "QFrame { background: #fde3e1; } QLabel { color: #8a1008; font-weight: bold; }"
_MARGINS_PX = 20


class GraveBar(QFrame):
    def __init__(self, event_list: EventList, record: Record, show_next: Callable[[], None]) -> None:
        super().__init__()
        self._event_list, self._record, self._text = event_list, record, ""
        self.findings, self.button = plain_label(), button("", show_next)
        # One line however much there is, so that the paper does not move while events are judged.
        self.findings.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setStyleSheet(_STYLE)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 1, 4, 1)
        row.addWidget(self.findings, 1)
        row.addWidget(self.button)
        event_list.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        holter = self._event_list.holter
        self.setVisible(bool(groups := holter.grave if holter else []))
        if holter and groups:
            first, *rest = lines = grave_findings(holter, self._record)
            others = [own[0].event.title for own in groups[1:]]
            also = ", ".join(title if title[1].isupper() else title.lower() for title in others)
            self._text = f"⚠ {first}." + f" Also: {also}." * bool(rest)
            self.findings.setToolTip("\n".join(lines))
            waiting = sum(item.is_open for own in groups for item in own)
            self.button.setText(f"Show ({waiting:,} to judge)" if waiting else "Show")
            self._fit_text()

    def _fit_text(self) -> None:
        room = self.width() - self.button.sizeHint().width() - _MARGINS_PX
        self.findings.setText(self.findings.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, room))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit_text()

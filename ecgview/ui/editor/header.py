"""The line that always says which record this is, what it measures, and how much is left to check."""

import html

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from ecgview.clock import format_length
from ecgview.export.findings_table import whole
from ecgview.review.adjudication.unsettled import open_differences
from ecgview.review.results.findings import Findings
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.live_counts import LiveCounts
from ecgview.ui.state.live_findings import LiveFindings
from ecgview.ui.state.page_doubts import MOST_ON_A_PAGE
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import plain_label

_LONGEST_NAME = 28


def _figures(found: Findings) -> str:
    def value(name: str) -> str:
        return whole(found.intervals[name]) + "*" * (name in found.set_by_reviewer)

    parts = {
        "HR": value("Heart rate"), "PR": value("PR"), "QRS": value("QRS"),
        "QT/QTcF": f"{value('QT')}/{value('QTc Fridericia')}", "Axes": "/".join(map(whole, found.axes)),
    }  # fmt: skip
    shown = (f"{name} <b>{text}</b>" for name, text in parts.items() if text != "-/-/-")
    return " &nbsp;&nbsp; ".join([*shown, *["<b>paced</b>"] * found.is_paced])


class Header(QWidget):
    def __init__(self, session: Session, findings: LiveFindings, counts: LiveCounts, events: EventList) -> None:
        super().__init__()
        self._session, self._findings, self._counts, self._events = session, findings, counts, events
        record = session.record
        name = record.name if len(record.name) <= _LONGEST_NAME else f"{record.name[:_LONGEST_NAME]}…"
        leads = f"{len(record.leads)} lead{'s' * (len(record.leads) > 1)}"
        self.record = QLabel(f"<b>{html.escape(name)}</b> · {leads} · {format_length(record.duration_s)}")
        self.figures, self.progress = QLabel(), plain_label()
        self.figures.setTextFormat(Qt.TextFormat.RichText)
        self.figures.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.figures.setToolTip(
            "Beats a minute; intervals in ms, with Fridericia's QTc; the axes of P, QRS and T in degrees.\n"
            "A * marks what you set under Intervals."
        )
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 3, 8, 3)
        row.setSpacing(24)
        row.addWidget(self.record)
        row.addWidget(self.figures, 1)
        row.addWidget(self.progress)
        for source in (findings, counts, events):
            source.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        live = self._findings
        self.figures.setText(_figures(live.found) if live.found else "" if live.error else "Measuring…")
        self.figures.setEnabled(live.is_current or not self._session.record.is_long)
        self.progress.setText(self._what_is_left())

    def _what_is_left(self) -> str:
        summary, to_check, parts = self._counts.summary, self._findings.to_check, []
        if summary and summary.finished:
            return "✓ Done"
        if differences := len(open_differences(self._session.review.decisions)):
            parts.append(f"{differences:,} difference{'s' * (differences > 1)} to settle")
        if self._session.record.is_long and self._events.holter:
            count = len(self._events.to_judge())
            parts.append(f"{count:,} event{'s' * (count != 1)} to judge" if count else "No event left to judge")
        elif to_check or (to_check == 0 and not differences):
            some = f", the first {MOST_ON_A_PAGE} in yellow" * (to_check > MOST_ON_A_PAGE)
            parts.append(f"{to_check:,} to check{some}" if to_check else "Nothing doubtful")
        if summary and (summary.reviewed_s or not self._session.record.is_long):
            parts.append(f"{summary.percent_done} % accepted" if summary.reviewed_s else "not yet accepted")
        return " · ".join(parts)

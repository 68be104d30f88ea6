from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.amplitudes import AMPLITUDES
from ecgview.export import findings_table
from ecgview.review.results.findings import Findings, findings
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.basic import NumberTable, plain_label

_SETTLE_MS = 150
_SHORT = {"ST J": "J", "ST J+60": "J60"}


class FindingsPanel(QWidget):
    """The whole record's rate, intervals, axes and amplitudes. They follow the edits."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._task: Task | None = None
        record = session.record
        self.table = NumberTable(("ecgview", "Cart")[: 1 + bool(record.cart)], findings_table.NAMES)
        self.amplitudes = NumberTable([_SHORT.get(name, name) for name in AMPLITUDES], record.leads)
        font = self.amplitudes.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        self.amplitudes.setFont(font)
        self.caption = plain_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in (self.table, self.caption, self.amplitudes):
            layout.addWidget(widget)
        layout.addStretch()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._measure)
        session.waves_changed.connect(self._measure_soon)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._measure()

    def stop(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.cancel()

    def _measure_soon(self) -> None:
        if self.isVisible() and not self._timer.isActive():
            self._timer.start(_SETTLE_MS)

    def _measure(self) -> None:
        if self._task and self._task.active:
            self._measure_soon()
            return
        state, record = self._session.state.snapshot(), self._session.review.record
        partly = " Detection is not finished." if state.unlabelled_chunks else ""
        self._task = Task(lambda: [findings(state, record)], lambda found: self._show(found, partly), self._end)

    def _show(self, found: Findings, partly: str) -> None:
        columns = (findings_table.ours(found), findings_table.carts(self._session.record))
        self.table.fill(zip(*columns[: self.table.columnCount()], strict=True))
        self.amplitudes.fill(findings_table.microvolts(found))
        members = found.median.members if found.median else None
        basis = f"the median of {len(members)} {members.label[0]} beats" if members else "no beat"
        qtc = f" {findings_table.QTC_NOTE}." if found.qtc_omits_beats else ""
        self.caption.setText(f"In ms and degrees.{qtc} Below, in µV, from {basis}; J and J60 are ST levels.{partly}")

    def _end(self, error: str) -> None:
        if error:
            for table in (self.table, self.amplitudes):
                table.fill([["-"] * table.columnCount()] * table.rowCount())
            self.caption.setText(error)

from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.amplitudes import AMPLITUDES
from ecgview.export import findings_table
from ecgview.review.results.findings import Findings, findings
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.basic import NumberTable, plain_label

_SETTLE_MS = 150
_SHORT = {"ST J": "J", "ST J+60": "J60"}


class FindingsPanel(QWidget):
    """The whole record's rate, intervals, axes and amplitudes. They follow the edits."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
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
        derived = Derived(self, self._prepare, lambda item: self._show(*item))
        derived.follow(session, _SETTLE_MS, only_for=self)
        derived.ended.connect(self._end)

    def _prepare(self) -> Work:
        state, record = self._session.state.snapshot(), self._session.review.record
        return lambda: [(findings(state, record), "" if state.is_complete else " Detection is not finished.")]

    def _show(self, found: Findings, partly: str) -> None:
        columns = (findings_table.ours(found), findings_table.carts(self._session.record))
        self.table.fill(zip(*columns[: self.table.columnCount()], strict=True))
        self.amplitudes.fill(findings_table.microvolts(found))
        members = found.median.members if found.median else None
        basis = f"the median of {len(members)} {members.label[0]} beats" if members else "no beat"
        qtc = f" {findings_table.QTC_NOTE}." if found.qtc_omits_beats else ""
        qtc += f" {findings_table.PACED_NOTE}" * found.is_paced
        self.caption.setText(f"In ms and degrees.{qtc} Below, in µV, from {basis}; J and J60 are ST levels.{partly}")

    def _end(self, error: str) -> None:
        if error:
            for table in (self.table, self.amplitudes):
                table.fill([["-"] * table.columnCount()] * table.rowCount())
            self.caption.setText(error)

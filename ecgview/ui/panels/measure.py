from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.intervals import GLOBAL, MEASURES, SAME_BEAT_S, measures
from ecgview.analysis.matching import nearest
from ecgview.beats import Beats
from ecgview.errors import RecordError
from ecgview.export.findings_table import whole
from ecgview.review.results.findings import without_false_pauses
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import NumberTable, plain_label

_NEAR_S = 3


class MeasurePanel(QWidget):
    """The intervals of the selected beat in one lead and over all leads. They follow a drag."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self._caption = NumberTable(("Lead", "Global"), MEASURES), plain_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.table)
        layout.addWidget(self._caption)
        layout.addStretch()
        for signal in (session.waves_changed, session.view_changed, session.selection_changed):
            signal.connect(self._follow)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._follow()

    def _selected_beat(self) -> tuple[Beats, Beats]:
        """As the lead in focus shows it, and over all leads. Either may be missing."""
        session, record, (lead, at) = self._session, self._session.review.record, self._session.focus
        near = session.beats(max(0, at - session.samples(_NEAR_S)), at + session.samples(_NEAR_S))
        found = without_false_pauses(session.state, record, near)
        in_lead = found.get(lead, Beats.join())
        if session.selected and len(own := in_lead.owning(at, record.heart_fs)):
            at = round(own.at[0])  # a marker stays with its complex, however near the next beat it is dragged
        beat = found[GLOBAL].owning(at, record.heart_fs)
        rows = nearest(in_lead.at, beat.at, SAME_BEAT_S * record.heart_fs)
        return in_lead.take(rows[rows >= 0]), beat

    def _follow(self) -> None:
        if not self.isVisible():
            return
        record, lead = self._session.review.record, self._session.focus.lead
        try:
            own, beat = self._selected_beat()
        except RecordError as error:  # gaps in the signal decide what can be measured
            self.table.fill([["-"] * 2] * len(MEASURES))
            self._caption.setText(str(error))
            return
        columns = [
            map(whole, measures(each, record.fs, record.species.is_human)[0]) if len(each) else ["-"] * len(MEASURES)
            for each in (own, beat)
        ]
        self.table.fill(zip(*columns, strict=True))
        self.table.setHorizontalHeaderLabels((lead, "Global"))
        which = f"The beat at {record.clock.text(beat.at[0], 2)}" if len(beat) else "The selected beat"
        self._caption.setText(
            f"{which}, in {lead} and over all leads. In ms, and beats a minute."
            "\n\nThe Record tab has the whole record's figures."
        )

"""The measurements of the whole record, beside the cart's and those of the selected beat."""

from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.amplitudes import AMPLITUDES
from ecgview.analysis.intervals import GLOBAL, MEASURES, SAME_BEAT_S, measures
from ecgview.analysis.matching import nearest
from ecgview.beats import Beats
from ecgview.errors import RecordError
from ecgview.export import findings_table
from ecgview.export.findings_table import NAMES, whole
from ecgview.review.results.findings import without_false_pauses
from ecgview.ui.state.live_findings import LiveFindings
from ecgview.ui.state.session import Session, Spot
from ecgview.ui.widgets.basic import NumberTable, plain_label

ROWS = (*MEASURES, *(name for name in NAMES if name not in MEASURES))
RECORD, CART, BEAT, BEAT_IN_LEAD = range(4)
_SHORT = {"ST J": "J", "ST J+60": "J60"}
_NEAR_S = 3
_ONE_LEAD = (
    "“Beat” and “Record” combine the leads, so one lead hardly moves them. To set the record's own, press Intervals."
)


class FindingsPanel(QWidget):
    """The record's figures follow the edits, and the beat's follow a drag."""

    def __init__(self, session: Session, findings: LiveFindings) -> None:
        super().__init__()
        self._session, self._findings, record = session, findings, session.record
        self.table = NumberTable(("Record", "Cart", "Beat", ""), ROWS)
        self.table.setColumnHidden(CART, not record.cart)
        self._fill(CART, dict(zip(NAMES, findings_table.carts(record), strict=True)))
        self.amplitudes = NumberTable([_SHORT.get(name, name) for name in AMPLITUDES], record.leads)
        font = self.amplitudes.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        self.amplitudes.setFont(font)
        self.beat_caption, self.caption = plain_label(wrap=True), plain_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in (self.table, self.beat_caption, self.caption, self.amplitudes):
            layout.addWidget(widget)
        layout.addStretch()
        findings.changed.connect(self._show_record)
        session.selection_changed.connect(self._show_beat)
        self._show_record()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._show_beat()

    def _fill(self, column: int, values: dict[str, str]) -> None:
        self.table.fill([[values.get(name, "")] for name in ROWS], column)

    def _show_record(self) -> None:
        if not (found := self._findings.found):
            self._fill(RECORD, dict.fromkeys(ROWS, "-"))
            self.amplitudes.fill([["-"] * len(AMPLITUDES)] * len(self._session.record.leads))
            self.caption.setText(self._findings.error or "The record is measured once detection is finished.")
            return
        values = {name: whole(value) for name, value in found.intervals.items()}
        self._fill(RECORD, values | dict(zip(NAMES, findings_table.ours(found), strict=True)))
        self.amplitudes.fill(findings_table.microvolts(found))
        members = found.median.members if found.median else None
        basis = f"the median of {len(members)} {members.label[0]} beats" if members else "no beat"
        notes = {
            "In ms and degrees.": True,
            f"{findings_table.REVIEWER_NOTE}.": found.set_by_reviewer,
            f"{findings_table.QTC_NOTE}.": found.qtc_omits_beats,
            findings_table.PACED_NOTE: found.is_paced,
            f"Below, in µV, from {basis}; J and J60 are ST levels.": True,
        }
        self.caption.setText(" ".join(note for note, applies in notes.items() if applies))

    def _selected_spot(self) -> Spot:
        """Also while it is out of sight. A T wave stays with its complex, however near the next one it ends."""
        if not (handle := self._session.selected):
            return self._session.cursor or self._session.focus
        wave = self._session.wave(handle.wave_id)
        return Spot(wave.lead, wave.first if wave.wave == "T" else wave.anchor)

    def _selected_beat(self) -> tuple[Beats, Beats]:
        """Over all leads, and as the lead in focus shows it. Either may be missing."""
        session, record, (lead, at) = self._session, self._session.review.record, self._selected_spot()
        near = session.beats(max(0, at - session.samples(_NEAR_S)), at + session.samples(_NEAR_S))
        found = without_false_pauses(session.state, record, near)
        in_lead = found.get(lead, Beats.join())
        if session.selected and len(own := in_lead.owning(at, record.heart_fs)):
            at = round(own.at[0])  # a marker stays with its complex, however near the next beat it is dragged
        beat = found[GLOBAL].owning(at, record.heart_fs)
        rows = nearest(in_lead.at, beat.at, SAME_BEAT_S * record.heart_fs)
        return beat, in_lead.take(rows[rows >= 0])

    def _show_beat(self) -> None:
        if not self.isVisible():
            return
        session, record = self._session, self._session.review.record
        for column in (BEAT, BEAT_IN_LEAD):
            self.table.setColumnHidden(column, not session.has_selection)
        if not session.has_selection:
            self.beat_caption.setText("Click a beat to see its own intervals.")
            return
        try:
            both = self._selected_beat()
            caption = "No beat is here."
            if len(both[0]):
                caption = f"The beat is at {record.clock.text(both[0].at[0], 2)}. {_ONE_LEAD}"
        except RecordError as error:  # gaps in the signal decide what can be measured
            both, caption = (Beats.join(), Beats.join()), str(error)
        for column, beat in zip((BEAT, BEAT_IN_LEAD), both, strict=True):
            values = measures(beat, record.fs, record.species.is_human)[0] if len(beat) else [None] * len(MEASURES)
            self._fill(column, dict(zip(MEASURES, map(whole, values), strict=True)))
        self.table.setHorizontalHeaderLabels(("Record", "Cart", "Beat", f"in {self._selected_spot().lead}"))
        self.beat_caption.setText(caption)

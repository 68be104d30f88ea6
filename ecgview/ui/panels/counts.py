"""The validation table of the open record, kept up to date."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QVBoxLayout, QWidget

from ecgview.clock import format_time
from ecgview.review.model.counts import Counts, WaveOutcome
from ecgview.ui.state.live_counts import LiveCounts
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import NumberTable, plain_label
from ecgview.waves import KINDS

_KEY = """
<p>{kinds}</p>
<p><b>[</b> onset &nbsp; <b>▽</b> peak &nbsp; <b>]</b> end<br>A yellow wave is doubtful.</p>
<p>The box under a wave is<br>□ hollow until it is reviewed,<br>▤ tinted once accepted,<br>■ solid once edited,<br>
✕ crossed if marked wrong.</p>
<p>A beat's label is a suggestion until it is underlined. <b>?</b> marks a doubtful one.</p>
"""


class CountsTable(NumberTable):
    def __init__(self) -> None:
        super().__init__(KINDS, ("Total", "Correct", "Missed", "  misplaced", "  undetected", "False", "Accuracy"))

    def show_counts(self, counts: Counts) -> None:
        columns = [
            (
                counts.tot(kind),
                counts.of(kind, WaveOutcome.CORRECT),
                counts.miss(kind),
                *(
                    counts.of(kind, verdict)
                    for verdict in (WaveOutcome.MISPLACED, WaveOutcome.UNDETECTED, WaveOutcome.FALSE)
                ),
                counts.accuracy(kind),
            )
            for kind in range(len(KINDS))
        ]
        self.fill(zip(*columns, strict=True))


class CountsPanel(QWidget):
    def __init__(self, session: Session, live_counts: LiveCounts) -> None:
        super().__init__()
        self._session, self._live_counts = session, live_counts
        self.table, self.details = CountsTable(), plain_label(wrap=True)
        self.beats = NumberTable(("Beats", "V", "S"), ("Total", "Correct", "False"))
        kinds = (
            f'<b style="color: {colour}">■ {kind}</b>' for kind, colour in zip(KINDS, session.theme.waves, strict=True)
        )
        key = QLabel(_KEY.format(kinds=" &nbsp; ".join(kinds)))
        key.setWordWrap(True)
        key.setTextFormat(Qt.TextFormat.RichText)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.table)
        layout.addWidget(self.beats)
        layout.addWidget(self.details)
        layout.addStretch()
        layout.addWidget(key)
        live_counts.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        if (summary := self._live_counts.summary) is None:
            for table in (self.table, self.beats):
                table.fill([["…"] * table.columnCount()] * table.rowCount())
            self.details.setText(self._live_counts.error or "Counting…")
            return
        self.table.show_counts(summary.counts)
        tally = summary.beats
        self.beats.fill(zip((tally.beats, tally.correct, tally.false), *map(tally.of_class, "VS"), strict=True))
        lines = [
            f"Reviewed: {format_time(summary.reviewed_s)} of {format_time(summary.duration_s)}"
            + (f", covering {100 * summary.per_lead_s / summary.duration_s:.0f} %" if summary.reviewed_s else ""),
            f"Detector: {summary.detector or 'none yet'}",
            f"Tolerance: {summary.tolerance_text} ms",
            f"Reviewer: {self._session.review.reviewer}",
            summary.caveats,
        ]
        self.details.setText("\n".join(filter(None, lines)))

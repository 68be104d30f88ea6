from collections.abc import Callable, Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGridLayout, QVBoxLayout, QWidget

from ecgview.analysis.beat_scoring import EVENTS
from ecgview.analysis.scoring import Score
from ecgview.beats import CLASSES
from ecgview.export import score_report
from ecgview.review.model.counts import Counts
from ecgview.ui.panels.counts import CountsTable
from ecgview.ui.state.live_comparison import CURRENT, LiveComparison
from ecgview.ui.widgets.basic import NumberTable, button, choice_box, plain_label
from ecgview.waves import KINDS


class ComparePanel(QWidget):
    """Chooses two sets of waves and shows how they agree."""

    def __init__(
        self, live_comparison: LiveComparison, leads: tuple[str, ...], buttons: Mapping[str, Callable[[], None]]
    ) -> None:
        super().__init__()
        self._live_comparison, self._leads = live_comparison, leads
        self.reference = choice_box(lambda name: live_comparison.choose(reference=name))
        self.test = choice_box(lambda name: live_comparison.choose(test=name))
        self.lead = choice_box(lambda name: live_comparison.choose(lead=name))
        self.learning = QCheckBox("Skip the first 5 minutes (EC57)")
        self.learning.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.learning.clicked.connect(lambda on: live_comparison.choose(skip_learning=on))
        self.counts, self.rates = CountsTable(), NumberTable([f"{kind} %" for kind in KINDS], score_report.RATE_ROWS)
        self.boundaries = NumberTable(["Error, ms", "CSE limit"], score_report.BOUNDARY_ROWS)
        self.classes = NumberTable([*CLASSES, "miss"], [f"Ref. {name}" for name in CLASSES] + ["False"])
        self.events = NumberTable(["Se %", "+P %", "F1 %"], EVENTS)
        self.summary = plain_label(wrap=True)

        form, grid, column = QFormLayout(), QGridLayout(), QVBoxLayout(self)
        form.addRow("Reference", self.reference)
        form.addRow("Test", self.test)
        form.addRow("Lead", self.lead)
        form.addRow(self.learning)
        for index, (text, command) in enumerate(buttons.items()):
            grid.addWidget(button(text, command), *divmod(index, 2))
        column.setContentsMargins(4, 4, 4, 4)
        column.addLayout(form)
        column.addLayout(grid)
        for widget in (self.summary, self.events, self.classes, self.counts, self.rates, self.boundaries):
            column.addWidget(widget)
        column.addStretch()
        live_comparison.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        live_comparison, choice = self._live_comparison, self._live_comparison.choice
        _list(self.reference, {"": "None"} | {name: name for name in live_comparison.sets}, choice.reference)
        _list(self.test, {name: name for name in live_comparison.sets}, choice.test)
        _list(self.lead, {"": "As labelled"} | {name: name for name in self._leads}, choice.lead)
        score = live_comparison.result.score if live_comparison.result else Score()
        self.counts.show_counts(Counts.of_score(score))
        self.rates.fill(score_report.rate_cells(score))
        self.boundaries.fill(score_report.boundary_cells(score))
        for table in (self.events, self.classes):
            table.setVisible(score.beats is not None)
        if score.beats:
            self.classes.fill(score.beats.tally.matrix.tolist())
            self.events.fill(score_report.event_cells(score.beats))
        if live_comparison.found:
            leads = live_comparison.found.comparison.leads
            where = f"lead {leads[0]}" if len(leads) == 1 else f"{len(leads)} leads"
            text = f"{score_report.percent(score.corrections_per_100)} corrections per 100 waves in {where}."
            count, text = len(live_comparison.found.disputes), text * bool(leads)
            test = "" if choice.test == CURRENT else ", and the test diamonds and dotted pulses"
            self.summary.setText(
                f"{text} D steps through the {count} disagreement{'s' * (count != 1)}.".lstrip()
                + f" The reference has crosses and hanging pulses{test}."
            )
        else:
            self.summary.setText("Comparing…" if choice.reference else "Choose a reference to compare with.")


def _list(box: QComboBox, items: Mapping[str, str], current: str) -> None:
    if box.count() != len(items):
        box.clear()
        for value, text in items.items():
            box.addItem(text, value)
    box.setCurrentIndex(box.findData(current))

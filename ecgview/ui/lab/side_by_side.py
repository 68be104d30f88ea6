"""Several detectors on one strip, each scored against the reference."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QCheckBox, QGridLayout, QVBoxLayout, QWidget

from ecgview.detectors import NAMES, load_detector
from ecgview.detectors.runner import delineate
from ecgview.errors import EcgviewError
from ecgview.export.score_report import percent
from ecgview.lab.lessons import Settings
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.page import LabPage, counts_text
from ecgview.ui.lab.rows import PlotRow, PlotStack
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import Waves

_AT_FIRST = ("neural", "li", "pan-tompkins")
_Result = tuple[str, Waves, str]


def _result(setup: Setup, name: str) -> _Result:
    """The detector that the sliders belong to runs with their values."""
    detector = load_detector(name)
    try:
        waves = delineate(setup.specimen.record, name, params=setup.params if name == setup.detector else None)
    except EcgviewError as error:
        return name, Waves.empty(), str(error)
    score = setup.specimen.score(waves, setup.lead, detector.finds).score
    limits = f"\n{percent(score.corrections_per_100)} corrections per 100 waves" if detector.gives_boundaries else ""
    return name, waves.take(waves.on_lead(setup.lead)), counts_text(score) + limits


class SideBySidePage(LabPage):
    def __init__(self, theme: Theme, on_change: Callable[[], object]) -> None:
        super().__init__(theme)
        self.rows, self.boxes = PlotStack(theme), {name: QCheckBox(name) for name in NAMES}
        layout, grid = QVBoxLayout(self), QGridLayout()
        for index, (name, box) in enumerate(self.boxes.items()):
            box.setChecked(name in _AT_FIRST)
            box.clicked.connect(lambda: on_change())
            grid.addWidget(box, *divmod(index, 4))
        grid.setVerticalSpacing(0)
        layout.setContentsMargins(4, 4, 0, 0)
        layout.addLayout(grid)
        layout.addWidget(self.rows, 1)

    @property
    def picture(self) -> QWidget:
        return self.rows.state

    def set_up(self, settings: Settings) -> None:
        self.rows.set_up(settings)
        for name, box in self.boxes.items():
            box.setChecked(name in settings.get("compare", "").split())

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        names = [name for name, box in self.boxes.items() if box.isChecked()]

        def work() -> Callable[[], None]:
            specimen = setup.specimen
            reference = (
                f"{specimen.title}, lead {setup.lead}",
                specimen.reference_waves(setup.lead),
                f"Reference: {specimen.reference.name}",
            )
            return partial(self._show, setup, [reference, *(_result(setup, name) for name in names)])

        return work

    def _show(self, setup: Setup, results: list[_Result]) -> None:
        record = setup.specimen.record
        self.rows.arrange(len(results), record.duration_s)
        for row, (_, waves, _) in enumerate(results):
            self.reset(self.rows.plots[row])
            self.draw_ecg(self.rows.plots[row], setup.specimen.signal(setup.lead), waves, record.fs)
        self.rows.describe([PlotRow(name, setup.unit, text) for name, _, text in results])

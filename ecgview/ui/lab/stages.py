from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.scoring import Score
from ecgview.detectors.base import StageSignal
from ecgview.detectors.runner import Runner
from ecgview.lab.explanations import explanation
from ecgview.lab.lessons import Settings
from ecgview.lab.units import unit_of
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.page import LabPage, counts_text
from ecgview.ui.lab.rows import PlotRow, PlotStack
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import KINDS, Waves

_LINE_POINTS = 400


def _drawn(trace: StageSignal, name: str) -> np.ndarray:
    """A row is scaled to the points in sight, and a straight line that is given by its ends would have none."""
    values: np.ndarray = getattr(trace, name)
    return np.linspace(values[0], values[1], _LINE_POINTS) if trace.is_curve and len(values) == 2 else values


class StagesPage(LabPage):
    """A detector's own intermediate signals, under the ECG."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.rows = PlotStack(theme)
        self.stages: list[str] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.rows)

    def caption(self, setup: Setup) -> str:
        return f"{setup.detector} on {super().caption(setup)}"

    @property
    def picture(self) -> QWidget:
        return self.rows.state

    def set_up(self, settings: Settings) -> None:
        self.rows.set_up(settings)

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        def work() -> Callable[[], None]:
            record = setup.specimen.record
            runner = Runner(record, setup.detector, setup.params)
            waves, traces = runner.explain(0, record.n_samples, setup.lead)
            score = setup.specimen.score(waves, setup.lead, runner.detector.finds).score
            return partial(self._show, setup, waves.take(waves.on_lead(setup.lead)), traces, score)

        return work

    def _show(self, setup: Setup, waves: Waves, traces: list[StageSignal], score: Score) -> None:
        specimen, rows = setup.specimen, self.rows
        self.stages = list(dict.fromkeys(trace.stage for trace in traces))
        rows.arrange(1 + len(self.stages), specimen.record.duration_s)
        self.reset(rows.plots[0])
        self.draw_ecg(rows.plots[0], specimen.signal(setup.lead), waves, specimen.record.fs)
        facts = f"{counts_text(score)}\nReference: {specimen.reference.name}"
        texts = [PlotRow(f"{specimen.title}, lead {setup.lead}", setup.unit, facts, key=self.key_to(waves))]
        for row, stage in enumerate(self.stages, start=1):
            self.reset(rows.plots[row])
            key = self._draw_stage(rows.plots[row], [trace for trace in traces if trace.stage == stage])
            texts.append(
                PlotRow(
                    stage,
                    unit_of(stage).replace("mV", setup.unit),
                    explanation=explanation(setup.detector, stage),
                    key=key,
                )
            )
        rows.describe(texts)

    def _draw_stage(self, plot: pg.PlotWidget, traces: list[StageSignal]) -> list[tuple[str, str]]:
        key = []
        labels = list(dict.fromkeys(trace.label for trace in traces))
        for index, label in enumerate(labels):
            own = [trace for trace in traces if trace.label == label]
            # A trace that is named after a type of wave has that type's colour.
            initial = label.removeprefix("MP_").split()[0]
            kind = next((k for k, name in enumerate(KINDS) if initial in (name, name[0])), None)
            colour = self.colour_of(index) if kind is None else self.theme.waves[kind]
            x, y = (np.concatenate([np.r_[_drawn(t, name), np.nan] for t in own]) for name in ("times_s", "values"))
            key.append((f"{'―' if own[0].is_curve else '●'}\xa0{label}", colour))
            if own[0].is_curve:
                plot.plot(x, y, connect="finite", pen=pg.mkPen(colour, width=self.line_width + (kind is not None)))
            else:
                symbol, size = ("x", 5) if "rejected" in label else ("o", 5 + 3 * self.line_width)
                plot.plot(
                    x[:-1],
                    y[:-1],
                    pen=None,
                    symbol=symbol,
                    symbolSize=size,
                    symbolBrush=colour,
                    symbolPen=None,
                )
        return key

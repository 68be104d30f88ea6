"""The lab's controls, and the state that they describe."""

from dataclasses import dataclass, replace
from functools import lru_cache

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.annotation_set import AnnotationSet
from ecgview.detectors import NAMES, load_detector
from ecgview.detectors.base import Parameter, Params
from ecgview.errors import EcgviewError
from ecgview.formats.references import references_beside
from ecgview.lab.generator import generate
from ecgview.lab.heart import RHYTHMS, SINUS, Heart, parameters_of
from ecgview.lab.lessons import Settings
from ecgview.lab.noise import Noise
from ecgview.lab.specimen import STRIP_S, Specimen
from ecgview.leads import TWELVE
from ecgview.record import Record
from ecgview.ui.lab.controls import Dials, picker
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.qt import Signal

SYNTHETIC = "Synthetic"
_FIRST_METHOD = "pan-tompkins"
_RATES = ("100", "125", "200", "250", "360", "500", "1000", "2000")
_NOISE = (
    Parameter("wander_mv", "Baseline wander", 0, 0, 1, "mV"),
    Parameter("hum_mv", "Mains hum", 0, 0, 0.5, "mV"),
    Parameter("mains_hz", "Mains", 50, 50, 60, "Hz", choices=(50, 60)),
    Parameter("muscle_mv", "Muscle noise", 0, 0, 0.5, "mV"),
    Parameter("motion_mv", "Motion artefact", 0, 0, 0.5, "mV"),
)


@lru_cache(maxsize=1)
def _labels_of(record: Record) -> AnnotationSet | None:
    """The first readable set beside the record. One inside it is a machine's, and seldom has every point."""
    for load in references_beside(replace(record, labels=())).values():
        try:
            return load()
        except EcgviewError:
            continue
    return None


@lru_cache(maxsize=2)
def _specimen(source: Record | Heart, start_s: float, noise: Noise) -> Specimen:
    if isinstance(source, Heart):
        return replace(Specimen.cut(*generate(source), 0), noise=noise)
    labels = _labels_of(source)
    # Labels may begin minutes into a record, as in the QT Database.
    first_s = max(0, labels.waves.first.min() / source.fs - 1) if labels and labels.selective else 0
    return replace(Specimen.cut(source, labels, first_s + start_s), noise=noise)


@dataclass(frozen=True, eq=False)
class Setup:
    """What the controls say at one moment. A worker thread may use it."""

    source: Record | Heart
    start_s: float
    noise: Noise
    lead: str
    detector: str
    params: Params

    @property
    def specimen(self) -> Specimen:
        return _specimen(self.source, self.start_s, self.noise)

    @property
    def unit(self) -> str:
        return "units" if isinstance(self.source, Record) and self.lead in self.source.uncalibrated else "mV"


class Bench(QWidget):
    """The controls beside the lab's tabs. `setup` is what they now describe."""

    changed = Signal()

    def __init__(self, record: Record) -> None:
        super().__init__()
        self._record = record
        tell = self.changed.emit
        self.source = picker([], "Signal", self._show_source)
        self.lead, self.rhythm = picker([], "Lead", tell), picker(RHYTHMS, "Rhythm", self._show_signal)
        self.rate = picker([f"{rate} Hz" for rate in _RATES], "Sampling rate", tell)
        self.method = picker(NAMES, "Detector", self._show_method)
        self.about = plain_label(wrap=True)
        self.signal = Dials("Signal", tell, self.source, self.lead, self.rhythm, self.rate)
        self.detector, self.noise = Dials("Detector", tell, self.method, self.about), Dials("Added noise", tell)
        self.noise.show_parameters(_NOISE)
        column = QVBoxLayout(self)
        for group in (self.detector, self.signal, self.noise):
            column.addWidget(group)
        column.addStretch()
        self.rate.setCurrentText("500 Hz")
        self.method.setCurrentText(_FIRST_METHOD)
        self.use(record)

    def use(self, record: Record) -> None:
        self._record = record
        with QSignalBlocker(self.source):
            self.source.clear()
            self.source.addItems([record.path.name, SYNTHETIC])
        self._show_source()

    @property
    def _synthetic(self) -> bool:
        return self.source.currentIndex() == 1

    def _show_signal(self) -> None:
        spare_s = self._record.duration_s - STRIP_S
        start = [Parameter("start_s", "Start", 0, 0, spare_s, "s")] if spare_s > 1 else []
        self.signal.show_parameters(parameters_of(self.rhythm.currentText()) if self._synthetic else start)
        self.changed.emit()

    def _show_source(self) -> None:
        for box in (self.rhythm, self.rate):
            box.setVisible(self._synthetic)
        with QSignalBlocker(self.lead):
            self.lead.clear()
            self.lead.addItems(TWELVE if self._synthetic else self._record.leads)
            self.lead.setCurrentText("II")
        self._show_signal()

    def set_up(self, settings: Settings) -> None:
        """Lessons use the generator, so that their answers hold whatever record is open."""
        self.source.setCurrentIndex(1)
        self.rhythm.setCurrentText(settings.get("rhythm", SINUS))
        self.lead.setCurrentText(settings.get("lead", "II"))
        self.rate.setCurrentText(f"{settings.get('fs', 500)} Hz")
        self.method.setCurrentText(settings.get("method", _FIRST_METHOD))
        for group in (self.signal, self.detector, self.noise):
            group.set_up(settings)

    def _show_method(self) -> None:
        detector = load_detector(self.method.currentText())
        self.about.setText(f"{detector.summary}.")
        self.detector.show_parameters(
            [replace(p, high=STRIP_S / 2) if p.name == "template_s" else p for p in detector.parameters]
        )
        self.changed.emit()

    @property
    def setup(self) -> Setup:
        values, fs = self.signal.values, float(_RATES[self.rate.currentIndex()])
        source = Heart(self.rhythm.currentText(), fs=fs, **values) if self._synthetic else self._record
        choices = (self.lead.currentText(), self.method.currentText(), self.detector.values)
        return Setup(source, values.get("start_s", 0), Noise(**self.noise.values), *choices)

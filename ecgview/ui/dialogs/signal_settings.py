import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ecgview.errors import EcgviewError
from ecgview.formats import open_record
from ecgview.formats.assemble import QuestionError
from ecgview.formats.source import UNCALIBRATED
from ecgview.record import Record
from ecgview.review.folder_settings import is_like
from ecgview.species import HUMAN, SPECIES
from ecgview.ui.dialogs.channel_list import ChannelList
from ecgview.ui.dialogs.table_choices import TableChoices, offer
from ecgview.ui.paper.layout import TRUE_SIZE
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.paper.scene import Scene
from ecgview.ui.paper.view import PaperView
from ecgview.ui.state.derived import stop_work
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.basic import ok_cancel, plain_label
from ecgview.ui.widgets.qt import single_shot

_UNITS = {"mV": "mV", "µV": "uV", "V": "V", "nV": "nV", "Unknown: show as uncalibrated": UNCALIBRATED}
_MARKS = {"Point: 1.5": ".", "Comma: 1,5": ","}
_ASKED = {
    "fs": "the sampling rate",
    "unit": "the unit",
    "channels": "which channels to treat as ECG",
    "decimal": "the decimal mark",
    "direction": "how the leads lie",
    "time_column": "the time column",
    "time_unit": "the unit of time",
}
_FIELDS = {"fs": "Rate", "gain": "Stored values per mV", "decimal": "Decimal mark", "direction": "Leads lie in",
           "time-unit": "Unit of time", "channels": "ECG channels", "names": "New name"}  # fmt: skip
_THIS_DIALOG = re.compile(r"(,? also| or)? in File → Signal settings")
_TYPING_MS = 250


class _Preview(PaperView):
    def __init__(self, record: Record) -> None:
        super().__init__()
        self.record = record
        self.setMinimumSize(480, 240)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)

    def compose(self) -> Scene:
        options = ViewOptions(self.record.leads[:3], pulses=(), speed=self.record.species.paper_speed)
        return Scene.still(self.record, options, self.width(), self.height(), TRUE_SIZE)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.refresh()


def _number(field: QLineEdit) -> float | None:
    try:
        return float(field.text().replace(",", ".")) if field.text().strip() else None
    except ValueError as error:
        raise EcgviewError(f"'{field.text()}' is not a number.") from error


class SignalSettingsDialog(QDialog):
    """Asks for what a file lacks or has wrong, and previews the answer on ECG paper."""

    def __init__(self, parent: QWidget, draft: Record, overrides: Mapping[str, Any], needs: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Signal settings of {draft.path.name}")
        self._path: Path = draft.path
        self._table_noun = "recording" if draft.table and draft.table.is_archive else "sheet or variable"
        self._usual_species = HUMAN.name if draft.species.is_human else None
        self.result_record: Record | None = None
        self.overrides = dict(overrides)
        self.fs, self.gain = (QLineEdit(f"{overrides[name]:g}" if name in overrides else "") for name in ("fs", "gain"))
        self.gain.setPlaceholderText("as in the file")
        self.unit = offer(QComboBox(), _UNITS, overrides.get("unit"), draft.lacks_unit)
        self.decimal = offer(QComboBox(), _MARKS, overrides.get("decimal"), "decimal" in needs)
        self.species = QComboBox()
        self.species.addItems(SPECIES)
        self.species.setCurrentText(draft.species.name)
        self.channels, self.choices = ChannelList(), TableChoices()
        self.for_folder = QCheckBox("&Apply to the rest of the folder")
        self.for_folder.setToolTip("To files of this kind that have no review yet")
        self.preview, self.remarks, self.buttons = _Preview(draft), plain_label(wrap=True), ok_cancel(self)
        self.findings = QPlainTextEdit()
        """What reading the file with these settings warns of, which is often why something is asked."""
        self.findings.setReadOnly(True)
        self.findings.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.findings.setFrameShape(QFrame.Shape.NoFrame)
        self.findings.setPlaceholderText("No warnings")
        self.findings.setFixedHeight(4 * self.findings.fontMetrics().lineSpacing())
        self._typing = single_shot(self, self._try)
        self.choices.reshaped.connect(self.channels.forget)
        for changed in (self.fs.textChanged, self.gain.textChanged, self.unit.currentIndexChanged,
                        self.decimal.currentIndexChanged, self.species.currentIndexChanged,
                        self.channels.itemChanged, self.choices.changed):  # fmt: skip
            changed.connect(self._try_soon)
        self._arrange(draft, needs)
        self._report(draft, needs)
        self.resize(*((1280, 640) if draft.table else (1040, 480)))

    def _arrange(self, draft: Record, needs: Sequence[str]) -> None:
        form, row, last, column = QFormLayout(), QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        if draft.table:
            self.choices.add_to(form, draft.table)
        form.addRow("&Rate, Hz", self.fs)
        form.addRow("&Unit", self.unit)
        form.addRow("Stored values per m&V", self.gain)
        if draft.format == "csv" or "decimal" in (*needs, *self.overrides):
            form.addRow("&Decimal mark", self.decimal)
        form.addRow("&Species", self.species)
        form.addRow(self.channels)
        row.addLayout(form)
        if draft.table:
            row.addWidget(self.choices.rows, 2)
            if any(is_like(draft.path, other) for other in draft.path.parent.glob("*")):
                last.addWidget(self.for_folder)
        row.addWidget(self.preview, 3)
        last.addWidget(self.buttons)
        self.remarks.setMinimumHeight(2 * self.remarks.fontMetrics().lineSpacing())  # so that the fields stay put
        column.addWidget(self.remarks)
        column.addLayout(row, 1)
        column.addWidget(self.findings)
        column.addLayout(last)

    def _try_soon(self) -> None:
        stop_work(self)
        self._allow(None)
        self._typing.start(_TYPING_MS)

    def _try(self) -> None:
        if self.channels.none_ticked and self._has_leads:
            self._refuse("Please tick at least one channel.")
            return
        try:
            answers = {"fs": _number(self.fs), "gain": _number(self.gain), "unit": self.unit.currentData()}
        except EcgviewError as error:
            self._refuse(str(error))
            return
        answers |= {
            "species": None if self.species.currentText() == self._usual_species else self.species.currentText(),
            "decimal": self.decimal.currentData(),
            **self.channels.answers(),
            **self.choices.answers(),
        }
        self.overrides = overrides = {name: value for name, value in answers.items() if value is not None}
        path = self._path

        def work() -> list[tuple[Record, Sequence[str]]]:
            try:
                return [(open_record(path, **overrides), ())]
            except QuestionError as question:
                return [(question.draft, question.needs)]

        Task(self, work, lambda outcome: self._report(*outcome), self._failed)

    def _failed(self, error: str) -> None:
        if error:
            self._refuse(self._in_own_words(error.removeprefix(f"{self._path}: ")))

    def _in_own_words(self, text: str) -> str:
        text = re.sub(r"(?<![^\s(])--([a-z-]+)", self._field_of, _THIS_DIALOG.sub("", text))
        return text[:1].upper() + text[1:]

    def _field_of(self, flag: re.Match[str]) -> str:
        name = (_FIELDS | {"table": self._table_noun}).get(flag[1], flag[1].replace("-", " "))
        return f"“{name.capitalize() if name.islower() else name}”"

    def _refuse(self, cause: str) -> None:
        """The last preview shows other settings, so it goes."""
        self.remarks.setText(cause)
        self.findings.clear()
        self.preview.hide()

    def _report(self, record: Record, needs: Sequence[str]) -> None:
        self._has_leads = "channels" not in needs
        self.channels.show_channels(record, self.overrides, needs)
        if record.table:
            self.choices.show(record.table, self.overrides, needs)
        unknown = "from the times" if "time_unit" in needs else "needed"
        self.fs.setPlaceholderText(f"{record.stated_fs:g}" if record.stated_fs else unknown)
        if not self.unit.currentIndex():
            self.unit.setItemText(0, "Please choose" if record.lacks_unit else "As in the file")
        asked = _ASKED | {"table": f"the {self._table_noun}"}
        missing = [asked[name] for name in ([*needs, "unit"] if record.lacks_unit else needs)]
        wanted = " and ".join(filter(None, (", ".join(missing[:-1]), *missing[-1:])))
        asking = f"The file does not say enough. Please give {wanted}." if missing else ""
        if {"fs", "time_unit"} & {*needs}:
            asking += f" Until then the preview is drawn as if at {record.fs:g} Hz."
        advice = "A normal QRS is about two large squares high, and beats come about five large squares apart."
        advice = advice if record.species.is_human else record.species.caution
        self.remarks.setText(f"{asking}\n{advice}".strip())
        self.findings.setPlainText("\n".join(map(self._in_own_words, record.warnings)))
        self.preview.record = replace(record, n_samples=min(record.n_samples, round(10 * record.fs)))
        self.preview.show()
        self.preview.refresh()
        self._allow(None if missing else record)

    def _allow(self, record: Record | None) -> None:
        self.result_record = record
        if ok := self.buttons.button(QDialogButtonBox.StandardButton.Ok):
            ok.setEnabled(record is not None)

    def done(self, result: int) -> None:
        self._typing.stop()
        stop_work(self)
        super().done(result)

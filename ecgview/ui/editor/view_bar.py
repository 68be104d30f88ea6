from collections.abc import Callable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLineEdit, QMenu, QToolButton, QWidget, QWidgetAction

from ecgview.clock import format_length, format_time
from ecgview.leads import FUSED
from ecgview.ui.commands import viewing
from ecgview.ui.paper.options import GAINS, SPEEDS
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import choice_box, plain_label
from ecgview.ui.widgets.qt import Signal


class ViewBar(QWidget):
    """The row of controls under the paper: leads, speed, gain and time."""

    finished = Signal()
    """The keyboard can go back to the paper."""

    def __init__(self, session: Session, time_bar: QWidget) -> None:
        super().__init__()
        self._session = session
        self.lead_boxes: dict[str, QCheckBox] = {}
        self.leads = self._lead_picker()
        self.speed = self._choice([(f"{s:g} mm/s", s) for s in SPEEDS], lambda s: viewing.set_speed(session, s))
        self.gain = self._choice([(f"{g:g} mm/mV", g) for g in GAINS], lambda gain: session.look(gain=gain))
        self.time = QLineEdit()
        clock, by_day = session.record.clock, session.record.clock.start_s is not None
        self._range = f"{clock.text(0) if by_day else 0} to {clock.text(session.record.n_samples)}"
        self._examples = "14:30, d2 14:30:15, or +1:15:00 from the start" if by_day else "75, 1:15 or 1:15:00"
        self.time.setFixedWidth(
            self.fontMetrics().horizontalAdvance(f"00{clock.text(session.record.n_samples, 1)}") + 30
        )
        self.time.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.time.setToolTip(f"Go to a time, such as {self._examples}")
        self.time.returnPressed.connect(self._go_to_time)
        length = plain_label(f" of {format_length(clock.duration_s) if by_day else format_time(clock.duration_s)} ")
        row = QHBoxLayout(self)
        row.setContentsMargins(2, 1, 2, 1)
        row.setSpacing(3)
        for widget in (self.leads, self.speed, self.gain, time_bar, go_to := plain_label(" Go to"), self.time, length):
            row.addWidget(widget, int(widget is time_bar))
        self._of_time = [go_to, self.time, length]
        for widget in self._of_time:
            widget.setVisible(not session.record.is_resting)
        session.view_changed.connect(self._follow)
        self._follow()

    def _choice(self, items: Sequence[tuple[str, object]], on_choice: Callable[..., None]) -> QComboBox:
        box = choice_box(on_choice)
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for text, value in items:
            box.addItem(text, value)
        return box

    def _lead_picker(self) -> QToolButton:
        picker, menu = QToolButton(), QMenu(self)
        picker.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        picker.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        picker.setMenu(menu)
        menu.addAction("Every lead", self._show_every_lead)
        menu.addAction("Only the selected lead", self._show_one_lead)
        menu.addSeparator()
        for lead in self._session.state.leads:
            # A check box, unlike a menu item, leaves the menu open for the next lead.
            box = self.lead_boxes[lead] = QCheckBox("All leads combined" if lead == FUSED else lead.replace("&", "&&"))
            box.setStyleSheet("padding: 2px 8px")
            box.clicked.connect(self._show_ticked_leads)
            action = QWidgetAction(menu)
            action.setDefaultWidget(box)
            menu.addAction(action)
        return picker

    def _show_every_lead(self) -> None:
        self._session.look(leads=self._session.record.leads)

    def _show_one_lead(self) -> None:
        self._session.look(leads=(self._session.focus.lead,))

    def _show_ticked_leads(self) -> None:
        ticked = tuple(lead for lead, box in self.lead_boxes.items() if box.isChecked())
        self._session.look(leads=ticked or self._session.options.leads)

    def ask_time(self) -> None:
        for widget in self._of_time:
            widget.show()
        self.time.setFocus()
        self.time.selectAll()

    def _go_to_time(self) -> None:
        record = self._session.record
        if (at := record.clock.sample_of(self.time.text())) is None:
            self._session.said.emit(f"Type a time from {self._range}, such as {self._examples}.")
            return
        self.finished.emit()
        self._session.said.emit("")
        self._session.look(start=at)

    def _follow(self) -> None:
        session, options = self._session, self._session.options
        self.leads.setText(f"Leads ({len(options.leads)}) ")
        for lead, box in self.lead_boxes.items():
            box.setChecked(lead in options.leads)
        self.speed.setPlaceholderText(f"{options.speed:.2g} mm/s")
        self.speed.setCurrentIndex(self.speed.findData(options.speed))
        self.gain.setCurrentIndex(self.gain.findData(options.gain))
        if not self.time.hasFocus():
            self.time.setText(session.record.clock.text(session.page.start, 1))

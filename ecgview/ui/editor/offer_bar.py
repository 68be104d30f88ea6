"""Offers the last correction for the similar beats, in a corner of the paper."""

from PyQt6.QtWidgets import QFrame, QHBoxLayout

from ecgview.ui.state.propagation import NEARBY_S, Propagation
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import button, plain_label


class OfferBar(QFrame):
    def __init__(self, session: Session, propagation: Propagation) -> None:
        super().__init__()
        self._propagation, self.question = propagation, plain_label()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 2, 2)
        row.addWidget(self.question)
        row.addWidget(button("Apply (A)", lambda: session.attempt(propagation.take)))
        if session.record.duration_s > NEARBY_S:
            row.addWidget(button("In the whole record", lambda: session.attempt(propagation.take_everywhere)))
        row.addWidget(button("No", propagation.withdraw))
        propagation.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        self.question.setText(self._propagation.question)
        self.setVisible(bool(self._propagation.question))

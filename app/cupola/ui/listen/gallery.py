"""What the workspace shows before it has a test: the templates."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from cupola.listening.templates import TEMPLATES, Template
from cupola.ui import theme
from cupola.ui.widgets.controls import button, label, row


class Gallery(QWidget):
    """`buttons` are by the template's name."""

    def __init__(self, use: Callable[[Template], object]) -> None:
        super().__init__()
        title = label("Find out which really sounds better")
        title.setFont(theme.font(20))
        lead = label(
            "Choose a test to start from. It plays the open session, or asks for one.", "dim"
        )
        grid = QGridLayout(holder := QWidget())
        grid.setSpacing(10)
        grid.addWidget(title, 0, 0, 1, 2)
        grid.addWidget(lead, 1, 0, 1, 2)
        self.buttons = {}
        for line, template in enumerate(TEMPLATES, 2):
            name = template.design.name
            made = self.buttons[name] = button(f"{name}…", partial(use, template), template.summary)
            made.setFixedSize(190, 32)
            grid.addWidget(made, line, 0)
            grid.addWidget(label(template.summary, "dim"), line, 1)
        column = QVBoxLayout(self)
        column.addStretch(2)
        column.addWidget(row(None, holder, None))
        column.addStretch(3)

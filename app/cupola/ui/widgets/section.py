"""A titled group of labelled controls that folds away."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from cupola.ui import theme
from cupola.ui.widgets.boxes import grid_in, vbox
from cupola.ui.widgets.controls import button, label


class Section(QWidget):
    """Rows of a name and a control, under a heading that folds them away."""

    def __init__(self, title: str, is_open: bool = True) -> None:
        super().__init__()
        self._body = QWidget()
        self._grid = grid_in(self._body, (10, 0, 10, 8), down=4)
        self._grid.setColumnMinimumWidth(0, 62)
        self._grid.setColumnStretch(1, 1)
        self._names: dict[QWidget, QLabel] = {}
        self.heading = button(title, self._fold, role="heading", checkable=True)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.heading.setChecked(is_open)
        self.setLayout(vbox(self.heading, self._body, spacing=0, margins=(0, 0, 0, 0)))
        self._fold()

    def add(self, control: QWidget, name: str = "", tip: str = "") -> None:
        """Add a row that names and explains a control. With no name, it takes the whole width."""
        line = self._grid.rowCount()
        if name:
            self._names[control] = label(name, "dim")
            self._names[control].setToolTip(tip)
            self._grid.addWidget(self._names[control], line, 0)
        control.setToolTip(control.toolTip() or tip)
        control.setAccessibleName(control.accessibleName() or name.strip())
        self._grid.addWidget(control, line, 1 if name else 0, 1, 1 if name else 2)

    def name_of(self, control: QWidget) -> QLabel:
        return self._names[control]

    def show_row(self, control: QWidget, visible: bool) -> None:
        control.setVisible(visible)
        if control in self._names:
            self._names[control].setVisible(visible)

    def _fold(self) -> None:
        is_open = self.heading.isChecked()
        self.heading.setIcon(theme.icon("chevron-down" if is_open else "chevron-right", dim=True))
        self._body.setVisible(is_open)

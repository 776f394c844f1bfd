"""A small form that lies over the scene, beside the dome."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QFormLayout, QFrame

from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.quantity import Quantity


class Card(QFrame):
    """A form over the scene, hidden at first."""

    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._document = studio, studio.document
        self.form = QFormLayout(self)
        self.form.setContentsMargins(8, 6, 6, 6)
        self.form.setVerticalSpacing(3)
        self.setProperty("role", "overlay")
        self.setFixedWidth(176)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.hide()

    def add_entry(
        self, name: str, quantity: Quantity, on_edit: Callable[[float], object]
    ) -> NumberEntry:
        entry = NumberEntry(quantity)
        entry.edited.connect(lambda value, _gesture: on_edit(value))
        entry.setAccessibleName(name)
        entry.left.connect(lambda: QTimer.singleShot(0, self, self._hand_back_keys))
        self.form.addRow(label(name, "dim"), entry)
        return entry

    def _hand_back_keys(self) -> None:
        """Focus the scene, or else Del after a typed value would delete the whole track."""
        if QApplication.focusWidget() is None and (scene := self.parentWidget()):
            scene.setFocus()

"""A few fields that open over the thing they are about."""

from collections.abc import Mapping

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from cupola.ui import theme
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.text_entry import TextEntry

_STYLE = f"Popover {{ background: {theme.RAISED.name()}; border: 1px solid {theme.FAINT.name()}; }}"


class Popover(QFrame):
    """A row of entries that Tab cycles. It closes on Enter, Escape, Undo or a click elsewhere."""

    def __init__(
        self, over: QWidget, at: QPointF, document: Document, entries: Mapping[str, TextEntry]
    ) -> None:
        window = over.window()
        super().__init__(window)
        self._over, self._entries = over, list(entries.values())
        self.setStyleSheet(_STYLE)
        self.setLayout(line := hbox(margins=(8, 5, 6, 5)))
        for name, entry in entries.items():
            entry.setFixedWidth(96)
            entry.setAccessibleName(name)
            entry.left.connect(lambda: QTimer.singleShot(0, self, self._close_if_left))
            line.addWidget(label(name, "dim"))
            line.addWidget(entry)
        self.adjustSize()
        corner = over.mapTo(window, at.toPoint())
        self.move(
            max(min(corner.x() - 40, window.width() - self.width()), 0),
            min(corner.y() + 10, window.height() - self.height()),
        )
        for signal in (document.interrupting, document.replaced):
            signal.connect(self.dismiss)
        self.show()
        self._entries[0].setFocus()
        self._entries[0].selectAll()

    def focusNextPrevChild(self, forward: bool) -> bool:
        at = next((i for i, entry in enumerate(self._entries) if entry.hasFocus()), 0)
        entry = self._entries[(at + (1 if forward else -1)) % len(self._entries)]
        entry.setFocus(Qt.FocusReason.TabFocusReason)
        return True

    def _close_if_left(self) -> None:
        if QApplication.focusWidget() not in self._entries:
            self.dismiss()

    def dismiss(self) -> None:
        for entry in self._entries:
            entry.setModified(False)  # what it was about may be gone
        if QApplication.focusWidget() in (None, *self._entries):
            self._over.setFocus()
        self.hide()
        self.deleteLater()

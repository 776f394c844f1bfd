"""A one-line editor that hands the keyboard back when it is done."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from cupola.ui.widgets.keys import ENTER, ESCAPE


class TextEntry(QLineEdit):
    """A line of text to edit. Enter or leaving it gives `entered`, and Escape gives up.

    Until something is typed, the window's undo and redo keys keep working.
    """

    entered = Signal(str)
    left = Signal()

    def __init__(self, parent: QWidget | None = None, takes_spaces: bool = True) -> None:
        super().__init__(parent)
        self._takes_spaces = takes_spaces
        self._shown = ""

    def show_text(self, text: str) -> None:
        """Display the model's value, unless the user is in the middle of typing another."""
        self._shown = text
        if not self.isModified() and text != self.text():
            was_selected = self.hasSelectedText()
            self.setText(text)
            self.setCursorPosition(0)
            if was_selected:
                self.selectAll()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            is_undo = event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y) and bool(
                event.modifiers() & Qt.KeyboardModifier.ControlModifier
            )
            is_play = event.key() == Qt.Key.Key_Space and not self._takes_spaces
            if (is_undo or is_play) and not self.isModified():
                return False
            if event.key() in ENTER + ESCAPE:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setText(self._shown)
        if event.key() in ENTER + ESCAPE:
            self.commit()
            self.clearFocus()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.selectAll)  # after the click has placed the cursor

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.commit()
            self.left.emit()

    def commit(self) -> None:
        if self.isModified():
            typed = self.text()
            self.setText(self._shown)  # stays, if the model refuses what was typed
            self.entered.emit(typed)


def open_entry(over: QWidget, box: QRectF, text: str, take: Callable[[str], None]) -> TextEntry:
    """Type over a text that a view has painted. The entry goes when it is left."""
    entry = TextEntry(over)
    entry.setGeometry(box.translated(min(over.width() - box.right(), 0), 0).toRect())
    entry.show_text(text)
    entry.entered.connect(take)
    entry.left.connect(entry.hide)
    entry.left.connect(entry.deleteLater)
    entry.show()
    entry.setFocus()
    entry.selectAll()
    return entry

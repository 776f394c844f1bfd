"""The latest OSC messages, and why any was ignored."""

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QWidget

from cupola.live.osc.inbox import Inbox, LogEntry
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import say
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, label, row

_REFRESH_MS = 250
_LONGEST_LINE = 160


class MessageList(QWidget):
    """The log of OSC messages, with the newest at the top. It does no work while it is hidden."""

    def __init__(self, inbox: Inbox) -> None:
        super().__init__()
        self._inbox = inbox
        self._shown: list[LogEntry] | None = None
        self.counts = label(role="dim")
        self.lines = QPlainTextEdit(readOnly=True, undoRedoEnabled=False)
        self.lines.setFrameShape(QFrame.Shape.NoFrame)
        self.lines.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.lines.setMinimumHeight(90)
        self.lines.setPlaceholderText(
            "Nothing has arrived. Send /ypr 30 0 0 to turn the head, "
            "or /adm/obj/1/azim 30 to move track 1."
        )
        self.only_ignored = button(
            "Only Ignored", self.refresh, "List only what had no effect", checkable=True
        )
        self.clear = button("Clear", self._clear, "Empty the list and the counts")
        foot = row(self.counts, None, self.only_ignored, self.clear)
        self.setLayout(vbox((self.lines, 1), foot, margins=(0, 0, 0, 0)))
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)

    def showEvent(self, event: QEvent) -> None:
        self._timer.start()
        self.refresh()

    def hideEvent(self, event: QEvent) -> None:
        self._timer.stop()

    def refresh(self) -> None:
        inbox = self._inbox
        say(self.counts, f"{inbox.received} received, {inbox.ignored} ignored", inbox.ignored > 0)
        entries = inbox.entries(self.only_ignored.isChecked())
        if entries == self._shown:
            return
        self._shown = entries
        self.lines.clear()
        cursor = QTextCursor(self.lines.document())
        cursor.beginEditBlock()
        for entry in reversed(entries):
            look = QTextCharFormat()
            look.setForeground(theme.WARNING if entry.fault else theme.TEXT)
            fault = f"  –  ignored: {entry.fault}" if entry.fault else ""
            cursor.insertText(f"{str(entry.what)[:_LONGEST_LINE]}{fault}\n", look)
        cursor.endEditBlock()
        self.lines.moveCursor(QTextCursor.MoveOperation.Start)

    def _clear(self) -> None:
        self._inbox.clear()
        self.refresh()

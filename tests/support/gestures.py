"""What a user's hands do. Events enter at the top-level window, so focus and shortcuts are real.

A point is a QPoint, a QPointF, an (x, y) pair or a rectangle's centre, in the widget's own pixels.
With no point, the widget's centre is meant.
"""

from PySide6.QtCore import QEvent, QMimeData, QObject, QPoint, QPointF, QRectF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from support import signals

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier
ALT = Qt.KeyboardModifier.AltModifier
SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


def audio_file(path, seconds=2.0, channels=1, rate=signals.RATE):
    path.parent.mkdir(parents=True, exist_ok=True)
    return signals.write(path, signals.noise(seconds, channels, rate, amplitude=0.5), rate)


def settle():
    """Let layouts and deferred calls run."""
    for _ in range(2):
        QApplication.processEvents()


def hover(widget, at=None):
    _mouse(QTest.MouseAction.MouseMove, widget, _point(widget, at), Qt.MouseButton.NoButton)


def click(widget, at=None, keys=PLAIN, button=LEFT):
    _mouse(QTest.MouseAction.MouseClick, widget, _point(widget, at), button, keys)


def double_click(widget, at=None):
    with _OneFrame(widget):
        _mouse(QTest.MouseAction.MouseDClick, widget, _point(widget, at), LEFT)


def drag(widget, start=None, *through, by=None, keys=PLAIN, each_step=lambda: None):
    """Press, move in several steps to each point (or `by` so many pixels), and release."""
    at = _point(widget, start)
    stops = [at + QPointF(*by)] if by else [_point(widget, stop) for stop in through]
    _mouse(QTest.MouseAction.MousePress, widget, at, LEFT, keys)
    for stop in stops:
        with _OneFrame(widget):
            for step in range(1, 5):
                between = at + (stop - at) * step / 4
                _mouse(QTest.MouseAction.MouseMove, widget, between, Qt.MouseButton.NoButton, keys)
                each_step()
        at = stop
    _mouse(QTest.MouseAction.MouseRelease, widget, at, LEFT, keys)


def wheel(widget, notches, at=None, keys=PLAIN):
    hover(widget, at)
    point, turn = _point(widget, at), QPoint(0, 120 * notches)
    event = QWheelEvent(
        point, widget.mapToGlobal(point), QPoint(), turn,
        Qt.MouseButton.NoButton, keys, Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(widget, event)
    settle()


def press(*chords):
    """Keys by name, such as "Ctrl+Z", wherever the focus is."""
    for chord in chords:
        keys = QKeySequence(chord)[0]
        assert QApplication.focusWindow(), "no window has the keyboard"  # or Qt would abort
        QTest.keyClick(QApplication.focusWindow(), keys.key(), keys.keyboardModifiers())
        settle()


def type_text(text):
    """ASCII, wherever the focus is."""
    for character in text:
        QTest.keyClick(QApplication.focusWindow(), character)
    settle()


def type_into(field, text):
    """Replace what the field holds, and press Enter."""
    with _OneFrame(field):
        click(field)
        press("Ctrl+A")
        type_text(text)
        press("Return")


def cell(table, row, heading):
    """Its rectangle in the table's viewport."""
    model, across = table.model(), Qt.Orientation.Horizontal
    headings = [model.headerData(column, across) for column in range(model.columnCount())]
    return table.visualRect(model.index(row, headings.index(heading)))


def type_into_cell(table, row, heading, text, keys=PLAIN):
    click(table.viewport(), cell(table, row, heading), keys)
    type_text(text)
    press("Return")


def choose(choice, wording):
    """Open a list, and take the first entry that starts with `wording`."""
    row = choice.findText(wording, Qt.MatchFlag.MatchStartsWith)
    assert row >= 0, f"{wording} is not offered"
    click(choice)
    view = choice.view()
    view.setCurrentIndex(choice.model().index(row, 0))
    QTest.keyClick(view, Qt.Key.Key_Return)
    settle()


def pick(text):
    """Click an entry of the menu that is open."""
    menu = QApplication.activePopupWidget()
    owner = menu.parentWidget()
    click(menu, menu.actionGeometry(next(a for a in menu.actions() if a.text() == text)))
    if not QApplication.activePopupWidget():
        owner.activateWindow()  # with no window manager, nothing else gives focus back
    settle()


def pick_from_menu(widget, at, text):
    """Right-click there, and click an entry of the context menu."""
    click(widget, at, button=RIGHT)
    pick(text)


def drop(widget, *paths, at=None, keys=SHIFT):
    """Bring files or URLs from a file manager. Returns the action taken, or None if refused."""
    data = QMimeData()
    data.setUrls([p if isinstance(p, QUrl) else QUrl.fromLocalFile(str(p)) for p in paths])
    window = widget.window()
    point = widget.mapTo(window, _point(widget, at))
    offered = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    entering = QDragEnterEvent(point, offered, data, LEFT, keys)
    QApplication.sendEvent(window.windowHandle(), entering)
    if not entering.isAccepted():
        return None
    dropping = QDropEvent(point, offered, data, LEFT, keys)
    QApplication.sendEvent(window.windowHandle(), dropping)
    settle()
    return dropping.dropAction()


def colour_at(widget, at):
    return widget.grab().toImage().pixelColor(_point(widget, at).toPoint())


class _OneFrame(QObject):
    """The window is painted once for all that happens inside, as it is for a quick hand."""

    def __init__(self, widget):
        super().__init__()
        self._window = widget.window()

    def __enter__(self):
        self._window.installEventFilter(self)

    def __exit__(self, *_):
        if isValid(self._window):
            self._window.removeEventFilter(self)
            QApplication.sendEvent(self._window, QEvent(QEvent.Type.UpdateRequest))

    def eventFilter(self, watched, event):  # noqa: N802
        return event.type() == QEvent.Type.UpdateRequest


def _point(widget, at):
    at = QRectF(widget.rect()) if at is None else at
    if isinstance(at, tuple):
        return QPointF(*at)
    return QPointF(at.center() if hasattr(at, "center") else at)


def _mouse(action, widget, point, button, keys=PLAIN):
    assert widget.isVisible()
    window = widget.window()
    at = widget.mapTo(window, point).toPoint()
    QTest.mouseEvent(action, window.windowHandle(), button, keys, at)
    settle()

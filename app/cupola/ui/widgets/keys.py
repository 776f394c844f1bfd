"""Keys that a view takes before the menus do, and the key that presses a button."""

from collections.abc import Callable, Collection

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

DELETE = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
ESCAPE = (Qt.Key.Key_Escape,)
ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
ZOOMS = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}  # in is positive


class KeyClaim(QObject):
    """While `view` has the focus and `applies`, the `keys` call `run` and reach no menu.

    An editor claims Delete even with nothing to remove, or a press too many would take the track.
    """

    def __init__(
        self,
        view: QWidget,
        keys: Collection[Qt.Key],
        run: Callable[[], object],
        applies: Callable[[], object] = lambda: True,
    ) -> None:
        super().__init__(view)
        self._keys, self._run, self._applies = keys, run, applies
        view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.key() in self._keys and self._applies()):
            return False
        if event.type() == QEvent.Type.KeyPress:
            self._run()
        event.accept()
        return True


class EnterPresses(QObject):
    """In a window where Space is `play`, Enter presses the button or the box that has the focus."""

    def __init__(self, play: QAction) -> None:
        super().__init__(play)
        self._play = play
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() == QEvent.Type.KeyPress
        if not (is_press and isinstance(event, QKeyEvent) and event.key() in ENTER):
            return False
        if isinstance(watched, QAbstractButton) and not event.isAutoRepeat():
            watched.click()
        return True

    def _follow(self, _was: QWidget | None, now: QWidget | None) -> None:
        if isinstance(now, QAbstractButton) and self._play in now.window().actions():
            now.installEventFilter(self)

"""The keyboard: keys that a view takes before the menus do, Enter, and the Tab order."""

from collections.abc import Callable, Collection, Iterable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

DELETE = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
ESCAPE = (Qt.Key.Key_Escape,)
ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
ZOOMS = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}  # in is positive


class KeyClaim(QObject):
    """Takes `keys` from the menus to call `run`, while `view` has the focus and `applies`.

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


class EnterKey(QObject):
    """Makes Enter in `view` press the button that has the focus, or else the `default` one.

    Qt does so only for a dialog's push buttons, and ours are tool buttons and tick boxes.
    """

    def __init__(
        self, view: QWidget, default: Callable[[], QAbstractButton | None] = lambda: None
    ) -> None:
        super().__init__(view)
        self._default = default
        view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() == QEvent.Type.KeyPress
        if not (is_press and isinstance(event, QKeyEvent) and event.key() in ENTER):
            return False
        assert isinstance(watched, QWidget)
        focus = watched.focusWidget()
        button = focus if isinstance(focus, QAbstractButton) else self._default()
        if button and not event.isAutoRepeat():
            button.click()
        return True


class EnterPresses(QObject):
    """Gives an `EnterKey` to each button that gets the focus in a window where Space is `play`."""

    def __init__(self, play: QAction) -> None:
        super().__init__(play)
        self._play = play
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def _follow(self, _was: QWidget | None, now: QWidget | None) -> None:
        is_new_button = isinstance(now, QAbstractButton) and not now.findChild(EnterKey)
        if now and is_new_button and self._play in now.window().actions():
            EnterKey(now)


def is_tab_stop(widget: QWidget) -> bool:
    return bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus)


def insert_in_tab_order(after: QWidget, widgets: Iterable[QWidget]) -> None:
    """Make Tab reach `widgets` from `after`. Qt puts what is made late at the window's far end."""
    while not is_tab_stop(after) and (previous := after.previousInFocusChain()):
        after = previous
    for widget in filter(is_tab_stop, widgets):
        QWidget.setTabOrder(after, widget)
        after = widget

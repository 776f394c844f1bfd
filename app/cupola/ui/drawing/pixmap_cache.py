"""Keeps a view's still parts as pixmaps, so that playing, scrolling and editing redraw little."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from cupola.ui import theme

Paint = Callable[[QPainter], None]


class PixmapCache:
    """Pixmaps as wide as `view`. Those that the last frame did not ask for are dropped."""

    def __init__(self, view: QWidget) -> None:
        self._view = view
        self._last: dict[Hashable, tuple[object, QPixmap]] = {}
        self._next: dict[Hashable, tuple[object, QPixmap]] = {}

    def clear(self) -> None:
        self._last, self._next = {}, {}

    def begin_frame(self) -> None:
        self._last, self._next = self._next, {}

    def whole(self, appearance: object, paint: Paint) -> QPixmap:
        """A frame that is one pixmap, of the view's size."""
        self.begin_frame()
        return self.row(None, self._view.height(), appearance, paint)

    def row(self, name: Hashable, height: int, appearance: object, paint: Paint) -> QPixmap:
        """The named row, painted again only if `appearance`, all that `paint` uses, has changed."""
        size, ratio = QSize(self._view.width(), height), self._view.devicePixelRatioF()
        key, kept = (appearance, size, ratio), self._last.get(name)
        if kept and kept[0] == key:
            pixmap = kept[1]
        else:
            pixmap = QPixmap(size * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(theme.GROUND)
            with QPainter(pixmap) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint(painter)
        self._next[name] = key, pixmap
        return pixmap

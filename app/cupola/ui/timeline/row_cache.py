"""Rows that are kept as pictures, so that playing, scrolling and editing redraw few of them."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QPixmap

from cupola.ui import theme


class RowCache:
    """Those that the last frame did not ask for are dropped."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[object, QPixmap]] = {}
        self._next: dict[Hashable, tuple[object, QPixmap]] = {}

    def clear(self) -> None:
        self._last, self._next = {}, {}

    def begin_frame(self) -> None:
        self._last, self._next = self._next, {}

    def get(
        self,
        name: Hashable,
        appearance: object,
        size: QSize,
        ratio: float,
        paint: Callable[[QPainter], None],
    ) -> QPixmap:
        """`appearance` is all that `paint` depends on."""
        appearance, kept = (appearance, size, ratio), self._last.get(name)
        if kept and kept[0] == appearance:
            picture = kept[1]
        else:
            picture = QPixmap(size * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(theme.GROUND)
            with QPainter(picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint(painter)
        self._next[name] = appearance, picture
        return picture

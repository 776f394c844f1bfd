"""Qt's layouts and scroll areas, each made in one call."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QLayout, QScrollArea, QWidget

Margins = tuple[int, int, int, int]  # left, top, right, bottom
Part = QWidget | QLayout | tuple[QWidget | QLayout | None, int] | None
"""A widget, a layout, or None for empty space, alone or with its stretch factor."""


def hbox(*parts: Part, spacing: int = -1, margins: Margins | None = None) -> QBoxLayout:
    """Parts side by side. The spacing and the margins are the style's unless they are given."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, spacing, margins)


def vbox(*parts: Part, spacing: int = -1, margins: Margins | None = None) -> QBoxLayout:
    """Parts from the top down, as for `hbox`."""
    return _box(QBoxLayout.Direction.TopToBottom, parts, spacing, margins)


def grid_in(parent: QWidget, margins: Margins, across: int = -1, down: int = -1) -> QGridLayout:
    """An empty grid that fills `parent`, with these gaps between its columns and its rows."""
    grid = QGridLayout(parent)
    grid.setContentsMargins(*margins)
    grid.setHorizontalSpacing(across)
    grid.setVerticalSpacing(down)
    return grid


def scrolling(body: QWidget) -> QScrollArea:
    """An area in which `body` scrolls if it does not fit. Tab passes it by."""
    area = QScrollArea(widgetResizable=True)
    area.setWidget(body)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def _box(
    way: QBoxLayout.Direction, parts: tuple[Part, ...], spacing: int, margins: Margins | None
) -> QBoxLayout:
    box = QBoxLayout(way)
    box.setSpacing(spacing)
    if margins:
        box.setContentsMargins(*margins)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(stretch)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box

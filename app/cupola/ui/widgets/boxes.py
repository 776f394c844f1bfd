"""Qt's box layouts, each made in one call."""

from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

Margins = tuple[int, int, int, int]  # left, top, right, bottom
Part = QWidget | QLayout | tuple[QWidget | QLayout | None, int] | None
"""A widget, a layout, or None for empty space, alone or with its stretch factor."""


def hbox(*parts: Part, spacing: int = -1, margins: Margins | None = None) -> QBoxLayout:
    """Parts side by side. The spacing and the margins are the style's unless they are given."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, spacing, margins)


def vbox(*parts: Part, spacing: int = -1, margins: Margins | None = None) -> QBoxLayout:
    """Parts from the top down, as for `hbox`."""
    return _box(QBoxLayout.Direction.TopToBottom, parts, spacing, margins)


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

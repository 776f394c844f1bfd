"""Colours, icons and the style sheet."""

from functools import cache
from string import Template

import qtawesome
from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QColor, QFont, QIcon, QIconEngine, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QApplication, QWidget

from cupola.bundle import RESOURCES
from cupola.session.model import Track

GROUND = QColor("#14171c")
PANEL = QColor("#1b1f26")
RAISED = QColor("#262b34")
SELECTED = QColor("#26405f")
LINE = QColor("#323844")
FAINT = QColor("#5a6372")
DIM = QColor("#939cab")
TEXT = QColor("#d9dee7")
ACCENT = QColor("#5aa9ff")
SIGNAL = QColor("#5fd38d")
WARNING = QColor("#f0c24b")
ERROR = QColor("#f4726b")

_NAMED = {
    "ground": GROUND, "panel": PANEL, "raised": RAISED, "selected": SELECTED, "line": LINE,
    "faint": FAINT, "dim": DIM, "text": TEXT, "accent": ACCENT, "warning": WARNING, "error": ERROR,
    "signal": SIGNAL,
}  # fmt: skip


def apply(application: QApplication) -> None:
    application.setStyle("Fusion")
    role = QPalette.ColorRole
    palette = QPalette(RAISED, PANEL)
    for colour, roles in (
        (TEXT, (role.WindowText, role.Text, role.ButtonText, role.HighlightedText)),
        (GROUND, (role.Base,)),
        (PANEL, (role.AlternateBase,)),
        (SELECTED, (role.Highlight,)),
        (ACCENT, (role.Link,)),
        (FAINT, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, colour)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, FAINT)
    application.setPalette(palette)
    application.setFont(font(12))
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "cupola.svg")))


def apply_style_sheet(window: QWidget) -> None:
    """Give a finished window the style sheet, which its dialogs and menus inherit.

    With a sheet on the application, Qt restyles every widget each time that it or an ancestor is
    given a parent, and building the window takes three times as long.
    """
    sheet = Template((RESOURCES / "theme.qss").read_text(encoding="utf-8"))
    names = {name: colour.name() for name, colour in _NAMED.items()}
    window.setStyleSheet(sheet.safe_substitute(names, icons=(RESOURCES / "icons").as_posix()))


def font(pixels: int, bold: bool = False) -> QFont:
    sized = QApplication.font()
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    return sized


@cache
def icon(name: str, dim: bool = False) -> QIcon:
    """One of the Material Design icons."""
    colour = DIM if dim else TEXT
    return QIcon(_CachedIcon(qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled=FAINT)))


class _CachedIcon(QIconEngine):
    """Keeps an icon's pixmaps, as qtawesome sets its glyph anew, in Python, at every paint."""

    def __init__(self, source: QIcon) -> None:
        super().__init__()
        self._source = source
        self._cache: dict[tuple[int, int, QIcon.Mode], QPixmap] = {}

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        if size.isEmpty():  # as for a button that is squeezed while a layout settles
            return QPixmap()
        if (key := (size.width(), size.height(), mode)) not in self._cache:
            self._cache[key] = self._source.pixmap(size, 1.0, mode)
        return self._cache[key]

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        size = rect.size() * painter.device().devicePixelRatioF()
        painter.drawPixmap(rect, self.pixmap(size, mode, state))

    def clone(self) -> QIconEngine:
        return _CachedIcon(self._source)


def track_colour(track: Track) -> QColor:
    return QColor(track.colour) if track.colour else QColor(DIM)


def faded(colour: QColor, opacity: float) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), round(255 * opacity))


def blend(first: QColor, second: QColor, amount: float) -> QColor:
    """`first`, moved by `amount` of the way to `second`."""
    red, green, blue = first.red(), first.green(), first.blue()
    return QColor(
        round(red + (second.red() - red) * amount),
        round(green + (second.green() - green) * amount),
        round(blue + (second.blue() - blue) * amount),
    )


def set_role(widget: QWidget, role: str) -> None:
    """Pick one of the looks that the style sheet defines."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().polish(widget)


def canvas(widget: QWidget) -> QPixmap:
    """A blank picture that covers the widget, at the screen's own resolution."""
    ratio = widget.devicePixelRatioF()
    pixmap = QPixmap(widget.size() * ratio)
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(GROUND)
    return pixmap

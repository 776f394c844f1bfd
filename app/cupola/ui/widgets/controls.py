"""Labels, buttons and choices, set up the way that the whole window uses them."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent, QStatusTipEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QLabel,
    QMenu,
    QProgressBar,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QWidget,
)

from cupola.ui import theme
from cupola.ui.widgets.boxes import hbox


def label(
    text: str = "", role: str = "", wrap: bool = False, size: int = 0, bold: bool = False
) -> QLabel:
    """A label of plain text, as a track's name is never markup. `size` is in pixels."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    if size:
        made.setFont(theme.font(size, bold))
    made.setProperty("role", role)
    return made


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it is."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_item(text: str) -> str:
    """Text for a menu or a button, where an ampersand would mark a key."""
    return text.replace("&", "&&")


def show_hint(view: QWidget, text: str) -> None:
    """Set what the status bar says while the pointer is over `view`."""
    if text != view.statusTip():
        view.setStatusTip(text)
        if view.underMouse():
            QApplication.sendEvent(view, QStatusTipEvent(text))


def button(
    text: str,
    on_click: Callable[[], object],
    tip: str = "",
    icon: str = "",
    role: str = "",
    checkable: bool = False,
) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip)
    made.setAccessibleName(text or tip)
    made.setCheckable(checkable)
    made.setProperty("role", role)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if icon:
        made.setIcon(theme.icon(icon))
    if icon and text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.clicked.connect(lambda: on_click())
    return made


def menu_button(text: str, menu: QMenu, tip: str, icon: str = "") -> QToolButton:
    made = button(text, lambda: None, tip, icon)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def tick_box(text: str, on_click: Callable[[bool], object], tip: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.clicked.connect(lambda: on_click(box.isChecked()))
    return box


def action_button(action: QAction) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


def row(*parts: QWidget | None, spacing: int = 6) -> QWidget:
    """Widgets side by side. None is a stretch."""
    holder = QWidget()
    holder.setLayout(hbox(*parts, spacing=spacing, margins=(0, 0, 0, 0)))
    return holder


def paint_placeholder(view: QWidget, text: str, colour: QColor = theme.DIM) -> None:
    """Paint what an empty view says in its middle, from the view's `paintEvent`."""
    with QPainter(view) as painter:
        painter.setPen(colour)
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(view.rect().adjusted(18, 0, -18, 0), flags, text)


class ProgressBar(QProgressBar):
    """A bar that shows a share of the work, from 0 to 1."""

    def __init__(self) -> None:
        super().__init__(maximum=1000, textVisible=False)

    def advance(self, done: float) -> None:
        self.setValue(round(self.maximum() * done))


class Choice(QComboBox):
    """One of several values, each with its wording. `chosen` comes from the user alone."""

    chosen = Signal(object)

    def __init__(
        self,
        options: Iterable[tuple[object, str]] = (),
        on_choose: Callable[[Any], object] | None = None,
        tip: str = "",
        name: str = "",
    ) -> None:
        super().__init__()
        self.setToolTip(tip)
        self.setAccessibleName(name)
        self._options: list[tuple[object, str]] = []
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(24)
        self.set_options(options)
        self.activated.connect(lambda: self.chosen.emit(self.value))
        if on_choose:
            self.chosen.connect(on_choose)

    @property
    def value(self) -> object:
        return self._options[self.currentIndex()][0]

    def set_options(self, options: Iterable[tuple[object, str]]) -> None:
        if (listed := list(options)) != self._options:
            self._options = listed
            self.clear()
            self.addItems([text for _, text in listed])
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)

    def show_options(self, options: Iterable[tuple[object, str]], value: object) -> None:
        self.set_options(options)
        self.show_value(value)

    def show_value(self, value: object, wording: str | None = None) -> None:
        """Select a value, and add it to the list if it is not there."""
        if value not in (known for known, _ in self._options):
            self.set_options([*self._options, (value, wording or str(value))])
        self.setCurrentIndex([known for known, _ in self._options].index(value))

    def paintEvent(self, e: QPaintEvent) -> None:
        """Elide the middle of a name that is too long, which Qt would cut off unmarked."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        painter, frame = QStylePainter(self), QStyle.ComplexControl.CC_ComboBox
        painter.drawComplexControl(frame, option)
        box = self.style().subControlRect(
            frame, option, QStyle.SubControl.SC_ComboBoxEditField, self
        )
        option.currentText = self.fontMetrics().elidedText(
            self.currentText(), Qt.TextElideMode.ElideMiddle, box.width()
        )
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def wheelEvent(self, e: QWheelEvent) -> None:
        e.ignore()  # scrolling a panel must not change the mix

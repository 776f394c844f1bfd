"""The matrix of every track against every other. The names stay in sight while the cells scroll."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from cupola.arrays import Floats
from cupola.ui import theme
from cupola.ui.automix import colours
from cupola.ui.state.document import Document
from cupola.ui.widgets.keys import KeyClaim

_NAMES, _CHIP = 124, 7
_CELLS = 10, 30
_STEPS = {
    Qt.Key.Key_Up: (-1, 0), Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1), Qt.Key.Key_Right: (0, 1),
}  # fmt: skip


class MatrixRow(NamedTuple):
    """A track in the matrix. `hidden` is the share of it that all the others hide."""

    track: int
    name: str
    colour: QColor
    hidden: float


class MaskingMatrix(QAbstractScrollArea):
    """A grid with the same tracks as rows and columns. A pair's row is selected last.

    `pointed` is the row and the column under the pointer. A name counts as its own column.
    """

    pointer_moved = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.rows: Sequence[MatrixRow] = ()
        self.pointed: tuple[int, int] | None = None
        self._document = document
        self._cell = _CELLS[0]
        self._image = QImage()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumSize(_NAMES + 80, 100)
        self.setAccessibleName("Masking matrix")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.viewport().setMouseTracking(True)
        for key, step in _STEPS.items():
            KeyClaim(self, [key], partial(self._step, *step), lambda: self.rows)
        document.selection_changed.connect(self._follow_selection)

    def show_values(self, rows: Sequence[MatrixRow], values: Floats) -> None:
        """Show `values` (rows, rows), from 0 to 1. Most are small, so their root is drawn."""
        if len(rows) != len(self.rows):
            self.pointed = None
        self.rows = rows
        is_own = np.eye(len(rows), dtype=bool)
        self._image = colours.as_image(colours.of_shares(np.where(is_own, np.nan, values**0.5)))
        self._fit()

    def cell(self, row: int, column: int) -> QRectF:
        left = _NAMES + column * self._cell - self.horizontalScrollBar().value()
        top = _CHIP + row * self._cell - self.verticalScrollBar().value()
        return QRectF(left, top, self._cell, self._cell)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point(self._under(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not (at := self._under(event.position())):
            return
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._document.toggle_track(self.rows[at[0]].track)
        else:
            self._select(*at)

    def paintEvent(self, event: QPaintEvent) -> None:
        whole, count = QRectF(self.viewport().rect()), len(self.rows)
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, theme.GROUND)
            if not count:
                return
            cells = self.cell(0, 0).united(self.cell(count - 1, count - 1))
            painter.setClipRect(whole.adjusted(_NAMES, 0, 0, 0))
            painter.drawImage(cells, self._image)
            for index, row in enumerate(self.rows):
                own = self.cell(index, index)
                painter.fillRect(own.adjusted(3, 3, -4, -4), row.colour)
                for line in (
                    QRectF(own.right() - 1, cells.top(), 1, cells.height()),
                    QRectF(cells.left(), own.bottom() - 1, cells.width(), 1),
                ):
                    painter.fillRect(line, theme.GROUND)
            for pair, ink in ((self.pointed, theme.DIM), (self._selected(), theme.TEXT)):
                if pair:
                    self._paint_cross(painter, self.cell(*pair), cells, ink)
            painter.fillRect(QRectF(0, 0, whole.width(), _CHIP), theme.GROUND)
            for index, row in enumerate(self.rows):
                chip = QRectF(self.cell(0, index).left(), 2, self._cell - 1, _CHIP - 3)
                painter.fillRect(chip, row.colour)
            painter.setClipRect(whole.adjusted(0, _CHIP - 1, 0, 0))
            for index in range(count):
                if -self._cell < self.cell(index, 0).top() < whole.height():
                    self._paint_name(painter, index)

    def _paint_cross(self, painter: QPainter, cell: QRectF, cells: QRectF, ink: QColor) -> None:
        painter.setPen(QPen(theme.faded(ink, 0.45), 1))
        painter.drawRect(QRectF(cells.left() - 1, cell.top() - 1, cells.width(), self._cell))
        painter.drawRect(QRectF(cell.left() - 1, cells.top() - 1, self._cell, cells.height()))
        painter.setPen(QPen(ink, 2))
        painter.drawRect(cell.adjusted(0, 0, -1, -1))

    def _paint_name(self, painter: QPainter, index: int) -> None:
        row = self.rows[index]
        box = QRectF(4, self.cell(index, 0).top(), _NAMES - 12, self._cell - 1)
        is_selected = row.track in self._document.selected_tracks
        if is_selected:
            painter.fillRect(box, theme.SELECTED)
        bar = box.adjusted(box.width() * (1 - row.hidden), 0, 0, 0)
        painter.fillRect(bar, theme.faded(row.colour, 0.2))
        painter.fillRect(QRectF(box.right() + 2, box.top(), 4, box.height()), row.colour)
        is_lit = is_selected or index in (self.pointed or ())
        painter.setFont(theme.font(min(self._cell - 1, 11), bold=is_lit))
        painter.setPen(theme.TEXT)
        name = painter.fontMetrics().elidedText(
            " ".join(row.name.split()), Qt.TextElideMode.ElideMiddle, _NAMES - 16
        )
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(box.adjusted(0, -3, -2, 3), right, name)

    def _fit(self) -> None:
        count, room, seen = len(self.rows), self.maximumViewportSize(), self.viewport().size()
        side = min(room.width() - _NAMES, room.height() - _CHIP)
        self._cell = min(max(side // max(count, 1), _CELLS[0]), _CELLS[1])
        for bar, page in (
            (self.horizontalScrollBar(), seen.width() - _NAMES),
            (self.verticalScrollBar(), seen.height() - _CHIP),
        ):
            bar.setRange(0, max(count * self._cell - page, 0))
            bar.setPageStep(page)
            bar.setSingleStep(self._cell)
        self.viewport().update()

    def _under(self, at: QPointF) -> tuple[int, int] | None:
        inside = at - self.cell(0, 0).topLeft()
        row, column = int(inside.y() // self._cell), int(inside.x() // self._cell)
        if at.x() < _NAMES:
            column = row
        elif at.y() < _CHIP:
            row = column
        return (row, column) if 0 <= min(row, column) <= max(row, column) < len(self.rows) else None

    def _point(self, pointed: tuple[int, int] | None) -> None:
        if pointed != self.pointed:
            self.pointed = pointed
            self.viewport().update()
            self.pointer_moved.emit()

    def _selected(self) -> tuple[int, int] | None:
        chosen, tracks = self._document.selected_tracks, [row.track for row in self.rows]
        if len(chosen) in (1, 2) and set(chosen) <= set(tracks):
            return tracks.index(chosen[-1]), tracks.index(chosen[0])
        return None

    def _select(self, row: int, column: int) -> None:
        self._document.select([self.rows[column].track, self.rows[row].track])

    def _step(self, down: int, across: int) -> None:
        row, column = self._selected() or (-down, -across)
        last = len(self.rows) - 1
        self._select(min(max(row + down, 0), last), min(max(column + across, 0), last))

    def _follow_selection(self) -> None:
        if (pair := self._selected()) and self.isVisible():
            cell, seen = self.cell(*pair), self.viewport().size()
            for bar, before, beyond in (
                (self.horizontalScrollBar(), cell.left() - _NAMES, cell.right() - seen.width()),
                (self.verticalScrollBar(), cell.top() - _CHIP, cell.bottom() - seen.height()),
            ):
                bar.setValue(bar.value() + round(min(before, 0) + max(beyond, 0)))
        self.viewport().update()

"""The speakers as rows, and the painting and editing of their cells."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    Qt,
    QTimer,
)
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from cupola.errors import CupolaError
from cupola.spatial.layouts.layout import Speaker
from cupola.ui import theme
from cupola.ui.editors.speaker_wording import ROLES
from cupola.ui.speakers.columns import Column
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice
from cupola.ui.widgets.level_meter import paint_meter
from cupola.ui.widgets.painting import paint_switch

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
# Combining flags is slow in Python, and these are asked for in every cell of every frame.
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TYPED = _FIXED | Qt.ItemFlag.ItemIsEditable
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_ALIGNMENTS = {
    "number": Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
    "switch": Qt.AlignmentFlag.AlignCenter,
}


class SpeakerTableModel(QAbstractTableModel):
    """The speakers as a table. `rows` index the layout's members, and edits do not reorder them."""

    def __init__(self, studio: Studio, columns: Sequence[Column], parent: QWidget) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: list[int] = []
        self.is_soloing = False
        self._layout_model = studio.speakers
        self._members: tuple[Speaker, ...] = ()
        self._lists_imaginary = any(column.kind == "role" for column in columns)

    def refresh(self) -> None:
        members = self._layout_model.layout.members
        listed = [i for i, s in enumerate(members) if s.channel or self._lists_imaginary]
        self.is_soloing = any(speaker.solo for speaker in self._layout_model.layout.wired)
        if listed != sorted(self.rows):
            self.beginResetModel()
            self._members, self.rows = members, listed
            self.endResetModel()
        elif listed:
            self._members = members
            last = self.index(len(listed) - 1, len(self.columns) - 1)
            self.dataChanged.emit(self.index(0, 0), last)

    def speaker(self, row: int) -> Speaker:
        return self._members[self.rows[row]]

    def rows_edited_with(self, row: int) -> list[int]:
        """The rows that an edit of this one goes to: all the selected, if it is one of them."""
        chosen = set(self._layout_model.selected)
        if self.rows[row] not in chosen:
            return [row]
        return [other for other, index in enumerate(self.rows) if index in chosen]

    def enter(self, column: Column, texts: dict[int, str]) -> None:
        """Enter texts, which are by row, into a column."""
        rows = (row for row in texts if column.applies(self.speaker(row)))
        entries = [(self.rows[row], texts[row]) for row in rows]
        try:
            if entries and column.enter:
                column.enter(entries)
        except CupolaError as error:
            self._layout_model.remarked.emit(str(error))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> str | None:
        if role not in (_Role.DisplayRole, _Role.EditRole):
            return None
        column, speaker = self.columns[index.column()], self.speaker(index.row())
        return column.text(speaker) if column.applies(speaker) else ""

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        values = dict.fromkeys(self.rows_edited_with(index.row()), value)
        self.enter(self.columns[index.column()], values)
        return True

    def flags(self, index: Index) -> Qt.ItemFlag:
        column = self.columns[index.column()]
        is_typed = index.isValid() and column.enter and column.kind != "switch"
        return _TYPED if is_typed and column.applies(self.speaker(index.row())) else _FIXED

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        known: dict[int, object] = {
            _Role.DisplayRole: column.heading,
            _Role.ToolTipRole: column.tip,
            _Role.TextAlignmentRole: _alignment(column),
        }
        return known.get(role)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if key := self.columns[column].key:
            self.beginResetModel()
            is_descending = order == Qt.SortOrder.DescendingOrder
            self.rows.sort(key=lambda index: key(self._members[index]), reverse=is_descending)
            self.endResetModel()


class SpeakerDelegate(QStyledItemDelegate):
    """Paints and edits cells. An unheard speaker's row is dimmed, and the pink noise's is lit."""

    def __init__(self, studio: Studio, model: SpeakerTableModel) -> None:
        super().__init__(model)
        self._studio, self._model = studio, model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        column, speaker = self._model.columns[index.column()], self._model.speaker(index.row())
        box, state = QRectF(option.rect), option.state
        if speaker.channel == self._studio.pink_noise.channel:
            painter.fillRect(box, theme.blend(theme.GROUND, theme.SIGNAL, 0.3))
        elif state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, theme.SELECTED)
        elif index.row() % 2:
            painter.fillRect(box, theme.faded(theme.PANEL, 0.7))
        if state & QStyle.StateFlag.State_HasFocus and column.enter:
            painter.setPen(theme.ACCENT)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        if not column.applies(speaker):
            return
        if column.kind == "switch":
            box.adjust(3, 3, -3, -3)
            paint_switch(painter, box, column.heading, column.colour(speaker))
        elif column.kind == "level":
            peak = float(self._studio.transport.meters.speakers[speaker.channel - 1])
            bar = QRectF(box.left() + 6, box.center().y() - 3, box.width() - 12, 6)
            painter.fillRect(bar.adjusted(-1, -1, 1, 1), theme.RAISED)
            paint_meter(painter, bar, peak)
        else:
            is_unheard = speaker.mute or (self._model.is_soloing and not speaker.solo)
            painter.setPen(column.colour(speaker) or (theme.DIM if is_unheard else theme.TEXT))
            painter.setFont(option.font)
            box.adjust(6, 0, -6, 0)
            text = " ".join(column.text(speaker).split())
            text = option.fontMetrics.elidedText(
                text, Qt.TextElideMode.ElideRight, int(box.width())
            )
            painter.drawText(box, _alignment(column), text)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        column = self._model.columns[index.column()]
        if column.kind != "role":
            return QLineEdit(parent, alignment=_alignment(column))
        roles = Choice(ROLES.items(), partial(self._model.setData, QPersistentModelIndex(index)))
        roles.setParent(parent)
        roles.chosen.connect(lambda _: self.closeEditor.emit(roles))
        QTimer.singleShot(0, roles, roles.showPopup)
        return roles

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, Choice):
            editor.show_value(self._model.speaker(index.row()).role)
        elif not cast(QLineEdit, editor).isModified():
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Store only what was typed, so that a cell keeps the digits that it does not show."""
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())


def _alignment(column: Column) -> Qt.AlignmentFlag:
    return _ALIGNMENTS.get(column.kind, _LEFT)

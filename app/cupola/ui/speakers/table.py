"""A table of speakers, whose selection is that of every other view of them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QFrame, QHeaderView, QTableView

from cupola.ui.speakers.columns import Column
from cupola.ui.speakers.table_model import SpeakerDelegate, SpeakerTableModel
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.keys import ENTER

_ROW = 21
_Flag = QItemSelectionModel.SelectionFlag
_Resize = QHeaderView.ResizeMode
_MOVES = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_F2)
_PASSED_ON = (Qt.Key.Key_Space, Qt.Key.Key_Delete, Qt.Key.Key_Backspace, Qt.Key.Key_Escape)


class SpeakerTableView(QTableView):
    """A sortable table of speakers. What is typed in one selected row goes to all of them."""

    def __init__(self, studio: Studio, columns: Sequence[Column]) -> None:
        super().__init__()
        self.speakers = SpeakerTableModel(studio, columns, self)
        self._layout_model = studio.speakers
        self._is_following = False
        self._sorted_by: tuple[int, bool] | None = None
        self.setModel(self.speakers)
        self.setItemDelegate(SpeakerDelegate(studio, self.speakers))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)  # or Tab would never leave. While typing, it still goes on
        self.setMinimumHeight(4 * _ROW)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(_ROW)
        self.verticalHeader().setDefaultSectionSize(_ROW)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(min(column.width for column in columns))
        for section, column in enumerate(columns):
            header.resizeSection(section, column.width)
            mode = _Resize.Stretch if column.kind == "words" else _Resize.Fixed
            header.setSectionResizeMode(section, mode)
        header.sectionPressed.disconnect()  # it would select every row
        header.sectionClicked.connect(self._sort)
        self.selectionModel().selectionChanged.connect(self._share_selection)
        self._layout_model.changed.connect(self.refresh)
        self._layout_model.selection_changed.connect(self._follow_selection)
        studio.pink_noise.changed.connect(self.viewport().update)
        studio.transport.metered.connect(self._show_levels)

    def refresh(self) -> None:
        if self.isVisible():
            with self._following():
                self.speakers.refresh()
            self._follow_selection()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def event(self, event: QEvent) -> bool:
        """Claim letters and digits for the cells, though the window has other uses for them."""
        if event.type() == QEvent.Type.ShortcutOverride and _is_for_cells(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current, keys = self.currentIndex(), QKeySequence.StandardKey
        if event.matches(keys.Paste):
            event.setAccepted(self._fill_down(QApplication.clipboard().text()))
        elif event.matches(keys.Copy) or event.key() in _PASSED_ON:
            event.ignore()
        elif event.key() in ENTER:
            is_idle = self.state() != QTableView.State.EditingState and current.isValid()
            if is_idle and not self._flip(current.row(), current.column()):
                self.edit(current, QTableView.EditTrigger.EditKeyPressed, event)
        else:
            super().keyPressEvent(event)
            if _is_for_cells(event):
                event.accept()

    def keyboardSearch(self, search: str) -> None:
        """Do nothing, as typing in a fixed cell must not select some other speaker."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._flip_under(event):
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._flip_under(event):
            super().mouseDoubleClickEvent(event)

    def _flip_under(self, event: QMouseEvent) -> bool:
        cell = self.indexAt(event.position().toPoint())
        is_click = event.button() == Qt.MouseButton.LeftButton and cell.isValid()
        return is_click and self._flip(cell.row(), cell.column())

    def _flip(self, row: int, section: int) -> bool:
        if is_switch := self.speakers.columns[section].kind == "switch":
            cell = self.speakers.index(row, section)
            self.speakers.setData(cell, "off" if cell.data() == "on" else "on")
        return is_switch

    def _fill_down(self, text: str) -> bool:
        """Paste one value into the selected rows, or a column of them from the first down."""
        current, lines = self.currentIndex(), text.splitlines()
        is_table = any(mark in text for mark in "\t;{<") or any(
            line.count(",") > 1 for line in lines
        )
        if is_table or not lines or not current.isValid():
            return False
        rows = self.speakers.rows_edited_with(current.row())
        if len(lines) == 1:
            texts = dict.fromkeys(rows, lines[0])
        else:
            texts = dict(zip(range(rows[0], len(self.speakers.rows)), lines, strict=False))
        self.speakers.enter(self.speakers.columns[current.column()], texts)
        return True

    def _sort(self, section: int) -> None:
        is_descending = self._sorted_by == (section, False)
        self._sorted_by = section, is_descending
        orders = Qt.SortOrder.AscendingOrder, Qt.SortOrder.DescendingOrder
        with self._following():
            self.speakers.sort(section, orders[is_descending])
        self._follow_selection()

    def _selected_rows(self) -> set[int]:
        spans = self.selectionModel().selection().toList()
        return {row for span in spans for row in range(span.top(), span.bottom() + 1)}

    def _share_selection(self) -> None:
        if not self._is_following:
            rows = sorted(sorted(self._selected_rows()), key=self.currentIndex().row().__eq__)
            self._layout_model.select(self.speakers.rows[row] for row in rows)

    def _follow_selection(self) -> None:
        model = self.speakers
        places = {index: row for row, index in enumerate(model.rows)}
        rows = [places[index] for index in self._layout_model.selected if index in places]
        if not self.isVisible() or set(rows) == self._selected_rows():
            return
        selection = QItemSelection()
        for row in rows:
            selection.select(model.index(row, 0), model.index(row, len(model.columns) - 1))
        with self._following():
            self.selectionModel().select(selection, _Flag.ClearAndSelect)
            if rows:
                current = model.index(rows[-1], max(self.currentIndex().column(), 0))
                self.selectionModel().setCurrentIndex(current, _Flag.NoUpdate)
                self.scrollTo(current)

    @contextmanager
    def _following(self) -> Iterator[None]:
        was, self._is_following = self._is_following, True
        try:
            yield
        finally:
            self._is_following = was

    def _show_levels(self) -> None:
        last = len(self.speakers.columns) - 1
        if self.isVisible() and self.speakers.columns[last].kind == "level":
            left = self.columnViewportPosition(last)
            self.viewport().update(left, 0, self.columnWidth(last), self.viewport().height())


def _is_for_cells(event: QEvent) -> bool:
    held = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    if not isinstance(event, QKeyEvent) or event.modifiers() & held:
        return False
    return event.key() in _MOVES or (bool(event.text().strip()) and event.text().isprintable())

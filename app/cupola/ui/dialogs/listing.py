"""A dialog that is mainly a list, with buttons that act on it."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import label, plain_tip

_WIDEST_COLUMN = 240
_ROW_HEIGHT = 24


class ListDialog(QDialog):
    """A table under a `summary`. The last column, for paths, takes the room that is left."""

    def __init__(self, parent: QWidget, title: str, headings: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(780, 380)
        self.summary = label(wrap=True)
        self.list = QTreeWidget()
        self.list.setHeaderLabels(list(headings))
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self._buttons.rejected.connect(self.reject)
        self.setLayout(vbox(self.summary, self.list, self._buttons))

    @property
    def row(self) -> int:
        return self.list.currentIndex().row()

    def add_button(self, text: str, on_click: Callable[[], object]) -> QPushButton:
        made = self._buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
        made.clicked.connect(lambda: on_click())
        return made

    def show_rows(self, rows: Iterable[Sequence[str]], current: int = 0) -> list[QTreeWidgetItem]:
        self.list.clear()
        items = [QTreeWidgetItem([" ".join(text.splitlines()) for text in row]) for row in rows]
        for item in items:
            item.setSizeHint(item.columnCount() - 1, QSize(0, _ROW_HEIGHT))
            for column in range(item.columnCount()):
                item.setToolTip(column, plain_tip(item.text(column)))
        self.list.addTopLevelItems(items)
        for column in range(self.list.columnCount() - 1):
            self.list.resizeColumnToContents(column)
            width = min(self.list.columnWidth(column) + 16, _WIDEST_COLUMN)
            self.list.setColumnWidth(column, width)
        if items:
            self.list.setCurrentItem(items[current])
        return items

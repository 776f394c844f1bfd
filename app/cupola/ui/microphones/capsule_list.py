"""The files of a recording, in the order of its channels."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from cupola.ui.widgets.controls import paint_placeholder, plain_tip

_FILE = Qt.ItemDataRole.UserRole
_EMPTY = (
    "Choose the recording, or drop it here:\none multichannel file,\nor a file for each capsule."
)


class CapsuleList(QListWidget):
    """A list of files that can be reordered. It emits `changed` when they come, go or move."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The recording's files")
        self.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.model().rowsMoved.connect(self.changed)

    @property
    def files(self) -> list[Path]:
        return [Path(self.item(row).data(_FILE)) for row in range(self.count())]

    def set_files(self, files: Sequence[Path], current: int = 0) -> None:
        self.clear()
        for file in files:
            self.addItem(item := QListWidgetItem(file.name))
            item.setData(_FILE, str(file))
            item.setToolTip(plain_tip(str(file)))
        self.setCurrentRow(min(current, len(files) - 1))
        self.changed.emit()

    def show_channels(self, counts: Sequence[int]) -> None:
        """Number each file by the channels that it gives."""
        first = 1
        for row, (file, count) in enumerate(zip(self.files, counts, strict=True)):
            last = first + count - 1
            self.item(row).setText(f"{first}{f'–{last}' * (count > 1)}    {file.name}")
            first = last + 1

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.count():
            paint_placeholder(self.viewport(), _EMPTY)

    def shift(self, step: int) -> None:
        files, row = self.files, self.currentRow()
        if row >= 0 and 0 <= row + step < len(files):
            files.insert(row + step, files.pop(row))
            self.set_files(files, row + step)

    def remove(self) -> None:
        files, row = self.files, self.currentRow()
        self.set_files(files[:row] + files[row + 1 :], row)

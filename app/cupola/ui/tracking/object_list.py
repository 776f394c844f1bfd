"""The list of the objects."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon, QKeyEvent, QKeySequence, QPaintEvent, QPixmap
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from cupola.session.parts.picture import SeenObject
from cupola.session.video.objects import span_of
from cupola.ui import theme
from cupola.ui.state.picture import PictureModel
from cupola.ui.tracking.model import TrackingModel
from cupola.ui.tracking.overlay import colour_of, name_of
from cupola.ui.widgets.controls import paint_placeholder, plain_tip
from cupola.ui.widgets.keys import DELETE
from cupola.ui.widgets.quantity import clock

_Key, _Select = Qt.Key, QItemSelectionModel.SelectionFlag
_STEPS = (_Key.Key_Up, _Key.Key_Down)
_OWN_KEYS = (*DELETE, *_STEPS, _Key.Key_F2, _Key.Key_Home, _Key.Key_End)
_NO_VIDEO = "Add a video, and the things in it can be followed by their sounds."
_NO_OBJECTS = (
    "Draw a box round a thing, find what moves in a still shot, or detect people, cars and "
    "animals with a model."
)


class ObjectList(QTreeWidget):
    """A row for each object. Choosing one moves the playhead to where it is seen."""

    def __init__(self, model: TrackingModel, picture: PictureModel) -> None:
        super().__init__()
        self._model, self._picture = model, picture
        self._listed: tuple[tuple[SeenObject, ...], float] = ((), 0.0)
        self.setAccessibleName("Objects")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.itemSelectionChanged.connect(self._choose)
        self.itemDoubleClicked.connect(self.rename)
        self.itemChanged.connect(
            lambda row: model.rename(self.indexOfTopLevelItem(row), row.text(0))
        )
        model.changed.connect(self._show)
        picture.changed.connect(self._show)
        self._show()

    def rename(self) -> None:
        if self._model.selected and (row := self.topLevelItem(self._model.selected[-1])):
            self.setFocus()
            self.editItem(row, 0)

    def event(self, event: QEvent) -> bool:
        """Claim the list's keys, which the menus would take for the tracks."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and (event.key() in _OWN_KEYS or event.matches(QKeySequence.StandardKey.SelectAll))
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in DELETE:
            self._model.delete()
        elif event.key() == _Key.Key_F2:
            self.rename()
        elif event.key() in _STEPS and not self._model.selected and (first := self.topLevelItem(0)):
            self.setCurrentItem(first, 0, _Select.ClearAndSelect)  # Qt would step past it
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._model.objects:
            paint_placeholder(self.viewport(), _NO_OBJECTS if self._picture.lens else _NO_VIDEO)

    def _choose(self) -> None:
        rows = [self.indexOfTopLevelItem(row) for row in self.selectedItems()]
        self._model.select(rows)
        if len(rows) == 1:
            self._model.go_to(rows[0])

    def _show(self) -> None:
        model, video = self._model, self._picture.video
        listed = (model.objects, video.start if video else 0.0)
        with QSignalBlocker(self):  # rows are reused, as one may be in the middle of a signal
            while self.topLevelItemCount() > len(model.objects):
                self.takeTopLevelItem(len(model.objects))
            for index, seen in enumerate(model.objects):
                row = self.topLevelItem(index) or QTreeWidgetItem(self)
                row.setText(0, name_of(seen))
                if listed[0] is not self._listed[0] or listed[1] != self._listed[1]:
                    _fill(row, seen, listed[1])
                if row.isSelected() != (is_selected := index in model.selected):
                    row.setSelected(is_selected)
                    if is_selected:
                        self.setCurrentItem(row, 0, _Select.NoUpdate)
        self._listed = listed
        self.viewport().update()


def _fill(row: QTreeWidgetItem, seen: SeenObject, start: float) -> None:
    swatch = QPixmap(10, 10)
    swatch.fill(colour_of(seen))
    icon = QIcon(swatch)
    icon.addPixmap(swatch, QIcon.Mode.Selected)
    row.setFlags(row.flags() | Qt.ItemFlag.ItemIsEditable)
    row.setIcon(0, icon)
    row.setSizeHint(0, QSize(0, 22))
    row.setToolTip(0, plain_tip(f"{name_of(seen)} ({seen.label}). Double-click to rename it"))
    row.setText(1, " – ".join(clock(max(start + time, 0), 1) for time in span_of(seen)))
    row.setForeground(1, theme.DIM)

"""A row for each track: its locks and its group, and how masked it is before and after."""

from collections.abc import Mapping
from functools import cache, partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import (
    QHeaderView,
    QMenu,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from cupola.automix.settings import AutomixSettings, Lockable
from cupola.ui import theme
from cupola.ui.automix.track_constraints import TrackConstraint, TrackConstraints
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, menu_button, plain_tip, row

_COLUMNS = {"Track": 0, "Locked": 80, "Group": 50, "Before": 53, "After": 44}
_LOCKED = 1
_LOCKS: dict[Lockable, str] = {
    "all": "Whole track", "gain_db": "Fader", "lobes": "Lobes", "phase": "Phase",
    "azimuth": "Azimuth", "elevation": "Elevation", "distance": "Distance",
    "yaw": "Yaw", "pitch": "Pitch", "sharpness": "Sharpness",
}  # fmt: skip


class TrackTable(QWidget):
    """The tracks, with buttons for the selected ones. `edited` comes from the user alone."""

    edited = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.constraints = TrackConstraints()
        self._document = document
        self._is_following = False
        self._offered: list[Lockable] = []
        self._shown: list[object] = []
        table = self.table = QTableWidget(0, len(_COLUMNS))
        table.setHorizontalHeaderLabels(list(_COLUMNS))
        table.setAccessibleName("Tracks")
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.setMinimumHeight(100)
        table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        table.verticalHeader().hide()
        table.verticalHeader().setMinimumSectionSize(19)
        table.verticalHeader().setDefaultSectionSize(19)
        header = table.horizontalHeader()
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for index, width in enumerate(_COLUMNS.values()):
            table.setColumnWidth(index, width)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        tip = "Keep the rows' tracks as they are, or some of their settings"
        self.lock = menu_button("Lock", self.menu, tip, "lock-outline")
        tip = "Change the rows' tracks as one, such as the microphones of a drum kit"
        self.group = button("Group", partial(self._group, True), tip)
        self.ungroup = button("Ungroup", partial(self._group, False), "Change each by itself")
        buttons = row(self.lock, self.group, self.ungroup, None)
        self.setLayout(vbox((table, 1), buttons, spacing=4, margins=(0, 0, 0, 0)))
        table.itemSelectionChanged.connect(self._select)
        document.selection_changed.connect(self._follow_selection)
        table.cellClicked.connect(self._click)

    def show_constraints(
        self, settings: AutomixSettings, masking: Mapping[int, tuple[float, float]]
    ) -> None:
        self._offered = [name for name in _LOCKS if _applies(name, settings)]
        if len(self.constraints.per_track) != len(self._shown):
            self._is_following = True
            self.table.setRowCount(len(self.constraints.per_track))
            self._shown = [None] * len(self.constraints.per_track)
        for index, constraint in enumerate(self.constraints.per_track):
            look = self._cells(constraint, masking.get(index)), constraint.track.colour
            if look != self._shown[index]:
                self._shown[index] = look
                for column, (text, ink) in enumerate(look[0]):
                    item = QTableWidgetItem(text)
                    item.setForeground(ink)
                    item.setToolTip(plain_tip(text))
                    if not column:
                        item.setIcon(_chip(theme.track_colour(constraint.track).name()))
                    self.table.setItem(index, column, item)
        self._follow_selection()

    def _cells(
        self, constraint: TrackConstraint, masking: tuple[float, float] | None
    ) -> list[tuple[str, QColor]]:
        locks = [_LOCKS[name] for name in self._offered if name in constraint.locks]
        locked = _LOCKS["all"] if "all" in constraint.locks else ", ".join(locks)
        state = (locked or "–") if constraint.is_chosen else "Not chosen"
        ink = theme.TEXT if constraint.is_chosen else theme.FAINT
        before, after = (f"{value:.2f}" for value in masking) if masking else ("", "")
        is_better = masking and masking[1] < masking[0]
        return [
            (constraint.track.name + "  (lead)" * constraint.is_lead, ink),
            (state, ink if locked else theme.FAINT),
            (str(constraint.group or ""), ink),
            (before, theme.DIM),
            (after, theme.DIM if before == after else theme.SIGNAL if is_better else theme.WARNING),
        ]

    def _rows(self) -> list[int]:
        return [index.row() for index in self.table.selectionModel().selectedRows()]

    def _selected(self) -> list[TrackConstraint]:
        known = self.constraints.per_track
        return [known[index] for index in self._rows() if index < len(known)]

    def _select(self) -> None:
        if not self._is_following:
            self._document.select(self._rows())

    def _follow_selection(self) -> None:
        if not self.isVisible():
            return
        model, selected = self.table.model(), self._document.selected_tracks
        self._is_following = True
        if set(selected) != set(self._rows()):
            selection = QItemSelection()
            for index in selected:
                selection.select(model.index(index, 0), model.index(index, len(_COLUMNS) - 1))
            self.table.selectionModel().select(
                selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
            if selected:
                self.table.scrollTo(model.index(selected[-1], 0))
        self._is_following = False
        chosen = self._selected()
        self.lock.setEnabled(bool(chosen))
        self.group.setEnabled(len(chosen) > 1)
        self.ungroup.setEnabled(any(each.group for each in chosen))

    def _click(self, line: int, column: int) -> None:
        if column == _LOCKED and self._rows() == [line]:
            cell = self.table.visualRect(self.table.model().index(line, column))
            self.menu.popup(self.table.viewport().mapToGlobal(cell.bottomLeft() + QPoint(0, 1)))

    def _fill_menu(self) -> None:
        self.menu.clear()
        for name in self._offered:
            action = self.menu.addAction(_LOCKS[name])
            action.setCheckable(True)
            action.setChecked(all(name in constraint.locks for constraint in self._selected()))
            action.toggled.connect(partial(self._lock, name))

    def _lock(self, name: Lockable, is_locked: bool) -> None:
        for constraint in self._selected():
            (constraint.locks.add if is_locked else constraint.locks.discard)(name)
        self.edited.emit()

    def _group(self, together: bool) -> None:
        self.constraints.group(self._rows(), together)
        self.edited.emit()


def _applies(name: Lockable, settings: AutomixSettings) -> bool:
    is_directivity = settings.method == "directivity"
    if name in ("all", "gain_db"):
        return True
    if name in ("lobes", "phase"):
        return not is_directivity or bool(settings.panning_amount)
    return (is_directivity or bool(settings.blend)) and (name != "distance" or settings.points > 0)


@cache
def _chip(colour: str) -> QIcon:
    chip = QPixmap(5, 12)
    chip.fill(QColor(colour))
    return QIcon(chip)

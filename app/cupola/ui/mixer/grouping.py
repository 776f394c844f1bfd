"""The commands that put the selected tracks into groups, and take them out."""

from functools import partial

from PySide6.QtGui import QCursor, QStatusTipEvent
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from cupola.session.mixing.groups import grouped, new_group_name
from cupola.ui.feature import Command
from cupola.ui.state.document import Document
from cupola.ui.widgets.controls import plain_item


class Grouping:
    """The commands for groups, each one undo step. `menu` lists those the selection could join."""

    def __init__(self, document: Document, mixer: QWidget) -> None:
        self._document, self._mixer = document, mixer
        self.menu = QMenu("Add to Group", mixer)
        self.menu.aboutToShow.connect(self._list_groups)

    def commands(self) -> list[Command]:
        document = self._document
        return [
            Command("group", "Group", self.group, "Ctrl+G", enabled=lambda: document.track),
            Command(
                "add to group",
                "Add to Group…",
                lambda: self.menu.popup(QCursor.pos()),
                enabled=self.joinable,
            ),
            Command("ungroup", "Ungroup", self.ungroup, "Ctrl+Shift+G", enabled=self.can_ungroup),
        ]

    def joinable(self) -> list[str]:
        present = self._groups_of_selection()
        return [group.name for group in self._document.session.groups if present - {group.name}]

    def can_ungroup(self) -> bool:
        return any(self._groups_of_selection())

    def group(self) -> None:
        self._join(new_group_name(self._document.session, self._document.selected_tracks))

    def ungroup(self, tracks: tuple[int, ...] = ()) -> None:
        """Take these tracks, or else the selected ones, out of their groups."""
        document = self._document
        document.edit(
            "Ungroup", grouped(document.session, tracks or document.selected_tracks, None)
        )

    def _groups_of_selection(self) -> set[str | None]:
        document = self._document
        return {document.session.tracks[index].group for index in document.selected_tracks}

    def _join(self, name: str) -> None:
        document = self._document
        document.edit("Group tracks", grouped(document.session, document.selected_tracks, name))
        if not self._mixer.isVisible():
            news = f"Grouped as “{name}”. Its strip is in the Mixer (Ctrl+M)."
            QApplication.sendEvent(self._mixer.window(), QStatusTipEvent(news))

    def _list_groups(self) -> None:
        self.menu.clear()
        for name in self.joinable():
            self.menu.addAction(plain_item(name), partial(self._join, name))

"""The rail at the left of the window, and the workspace that it has chosen."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from cupola.ui.feature import Command, Offer
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button


class Workspace(NamedTuple):
    """A page, with the icon and the key that bring it up."""

    page: QWidget
    icon: str
    key: str


class Workspaces(QWidget):
    """The pages of the window, by title, and the rail that switches between them."""

    def __init__(self, spaces: Mapping[str, Workspace]) -> None:
        super().__init__()
        self._spaces = spaces
        self._pages = QStackedWidget()
        rail = QFrame()
        rail.setProperty("role", "rail")
        self.buttons = {}
        for title, (page, icon, key) in spaces.items():
            show = partial(self.present, page)
            made = self.buttons[title] = button(title, show, key, icon, "rail", checkable=True)
            made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            made.setIconSize(QSize(20, 20))
            made.setFixedWidth(52)
            self._pages.addWidget(page)
        rail.setLayout(vbox(*self.buttons.values(), None, spacing=0, margins=(0, 0, 1, 0)))
        self.setLayout(hbox(rail, (self._pages, 1), spacing=0, margins=(0, 0, 0, 0)))
        self.present(next(iter(spaces.values())).page)

    def offer(self) -> Offer:
        shows = [
            Command(
                f"{title.lower()} workspace", f"{title} Workspace", partial(self.present, page), key
            )
            for title, (page, _, key) in self._spaces.items()
        ]
        return Offer("Workspaces", {"View": shows})

    def present(self, view: QWidget) -> None:
        """Bring up the workspace that holds this view."""
        for title, (page, _, _) in self._spaces.items():
            if page.isAncestorOf(view):
                self._pages.setCurrentWidget(page)
                for other, each in self.buttons.items():
                    each.setChecked(other == title)

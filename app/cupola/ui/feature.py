"""The interface between the window and its features.

A feature is given the `Studio`, and the `Shell` if it needs it. It answers with an `Offer`, from
which the window builds its menus, tabs and Help.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from cupola.ui.widgets.notices import Notices

Area = Literal["editors", "side", "speakers"]
"""A set of tabs: under the scene, at the right of it, or under the layout editor."""


@dataclass(frozen=True)
class Command:
    """An item of a menu, with its `keys` separated by spaces. With `checked`, it is a switch.

    `suffix` gives words to add to its text, as in "Undo Add track". `after` names the command
    that it follows in the menu, if that is another feature's.
    """

    name: str
    text: str
    run: Callable[[], object]
    keys: str = ""
    icon: str = ""
    enabled: Callable[[], object] | None = None
    checked: Callable[[], bool] | None = None
    suffix: Callable[[], str | None] | None = None
    submenu: str = ""
    after: str = ""


@dataclass(frozen=True)
class Panel:
    """A tab of the window. Tabs are sorted by `rank`, and then in the order of their features."""

    title: str
    widget: QWidget
    key: str
    area: Area = "editors"
    rank: int = 0


@dataclass(frozen=True)
class Offer:
    """All that a feature adds to the window.

    Attributes:
        title: The heading of its gestures in Help.
        commands: By the title of their menu, with None for a dividing line.
        gestures: What each one does.
        panels: Its tabs.
        signals: Those after which one of its commands may be enabled or checked differently.
        stand_ins: Gives the commands that, for now, take the place of others of the same name.
        close: Ends its work, when the window closes.
    """

    title: str
    commands: Mapping[str, Sequence[Command | None]] = field(default_factory=dict)
    gestures: Mapping[str, str] = field(default_factory=dict)
    panels: Sequence[Panel] = ()
    signals: Sequence[SignalInstance] = ()
    stand_ins: Callable[[], Sequence[Command]] = tuple
    close: Callable[[], object] = lambda: None


class Feature(Protocol):
    """A part of the program that the window lists. It imports what is slow only when it is used."""

    def offer(self) -> Offer: ...


class Shell(Protocol):
    """What a feature may ask of the window. While it is being made, only the first two."""

    notices: Notices

    def window(self) -> QWidget:
        """The parent for a dialog."""

    def present(self, view: QWidget | str) -> None:
        """Bring a view, or the panel of that title, into sight."""

    def lend_keys(self, dialog: QWidget, *names: str) -> None:
        """Keep the transport's keys, undo, save and the named commands working in a dialog."""

    def command_actions(self) -> Mapping[str, QAction]:
        """The action of every command, by its name."""

    def open_files(self, paths: Sequence[Path]) -> None:
        """Use each file as if it had been dropped on the window."""

    def relink_files(self) -> None:
        """Open the dialog that finds missing files."""

"""Where a test's sessions come from: the one that is open, or a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QWidget

from cupola.errors import CupolaError
from cupola.files.sessions.session_file import SUFFIX, open_session
from cupola.listening_tests.edits import keep_copy
from cupola.ui.dialogs import prompts
from cupola.ui.state.document import Document
from cupola.ui.widgets.controls import button, plain_item, plain_tip


class SessionSource(NamedTuple):
    """A session's file, and its loop. With no file, there is to be no session."""

    file: Path | None = None
    loop: tuple[float, float] | None = None


class SessionChooser:
    """The ways to get a session. Each gives None if the user gives up, or is told why not."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        self._document, self._parent = document, parent

    @property
    def has_mix(self) -> bool:
        return any(track.clips for track in self._document.session.tracks)

    def copy_open(self, test: Path) -> SessionSource | None:
        session = self._document.session
        try:
            return SessionSource(keep_copy(session, self._document.title, test), session.loop)
        except CupolaError as error:
            prompts.show_error(self._parent, "The session could not be copied.", error)
            return None

    def copy_saved(self, file: Path, test: Path) -> Path | None:
        """Copy the open session as it was last saved."""
        try:
            return keep_copy(open_session(file), f"{file.stem} as saved", test)
        except CupolaError as error:
            prompts.show_error(self._parent, "The saved session could not be copied.", error)
            return None

    def choose(self, test: Path) -> SessionSource | None:
        filters = prompts.file_filter("Cupola session", [SUFFIX])
        file = prompts.choose_file(self._parent, "Choose a Session", test.parent, filters)
        if not file:
            return None
        try:
            return SessionSource(file.absolute(), open_session(file).loop)
        except CupolaError as error:
            prompts.show_error(self._parent, "The session could not be opened.", error)
            return None

    def button(
        self,
        text: str,
        test: Callable[[], Path],
        on_choice: Callable[[SessionSource], object],
        none: str = "",
    ) -> QToolButton:
        """A button that offers both ways, and what having `none` means, if it means anything."""

        def run(way: Callable[[Path], SessionSource | None]) -> None:
            if (source := way(test())) is not None:
                on_choice(source)

        def offer() -> None:
            menu.clear()
            copy = menu.addAction("The Open Session, as It Is Now", partial(run, self.copy_open))
            copy.setEnabled(self.has_mix)
            menu.addAction("A Session File…", partial(run, self.choose))
            if none:
                menu.addAction(none, lambda: on_choice(SessionSource()))
            menu.popup(made.mapToGlobal(made.rect().bottomLeft()))

        made = button(text, offer, "Choose a session", "menu-down")
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        menu = QMenu(made)
        return made


def show_session(chooser: QToolButton, file: Path | None, otherwise: str) -> None:
    chooser.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    chooser.setMinimumWidth(90)
    missing = " (missing)" if file and not file.exists() else ""
    chooser.setText(plain_item(f"{file.stem}{missing}") if file else otherwise)
    chooser.setToolTip(plain_tip(str(file)) if file else "Choose a session")

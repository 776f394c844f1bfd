"""The files that a session has lost, and two ways to find them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import OPENED_SUFFIXES
from cupola.files.sessions.relinking import Links, find_below, find_with, missing_files, relinked
from cupola.files.sessions.session_file import layout_file
from cupola.progress import Progress
from cupola.ui import theme
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.listing import ListDialog
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.rooms.adding import FILES as ROOM_FILES
from cupola.ui.state.document import Document

_HOW = "Choose one, and the others are looked for beside and below it. Or search a folder."
_LAYOUTS = prompts.file_filter("Speaker layouts", OPENED_SUFFIXES)


class RelinkDialog(ListDialog):
    """Lists the missing files. What each search finds is used at once, as one undo step."""

    def __init__(self, document: Document, parent: QWidget, start: Path) -> None:
        super().__init__(parent, "Relink Missing Files", ("File", "State", "Folder"))
        self._document, self._start = document, start
        self._lost = missing_files(document.session)
        self._links: Links = {}
        self.choose = self.add_button("Choose the File…", self._choose_file)
        self.search = self.add_button("Search a Folder…", self._choose_folder)
        self.list.itemDoubleClicked.connect(self._choose_file)
        self._show()

    def _choose_file(self) -> None:
        session, first = self._document.session, self._lost[self.row]
        lost = self._links.get(first, first)
        kinds = _LAYOUTS if lost == layout_file(session) else prompts.AUDIO_FILES
        if any(bus.file == lost for bus in session.rooms):
            kinds = ROOM_FILES
        if session.video and session.video.file == lost:
            kinds = prompts.VIDEO_FILES
        if found := prompts.choose_file(self, f"Where Is {first.name}?", self._start, kinds):
            self._look(found.parent, partial(find_with, session, lost, found))

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Search a Folder", str(self._start)):
            self._look(Path(name), partial(find_below, self._document.session, Path(name)))

    def _look(self, folder: Path, search: Callable[[Progress], Links]) -> None:
        self._start = folder
        try:
            links = wait_for(self, f"Searching {folder}…", search)
        except CupolaError as error:
            prompts.show_error(self, "The search failed.", error)
            return
        if links is None:
            return
        self._document.edit("Relink files", relinked(self._document.session, links))
        for first in self._lost:
            if found := links.get(self._links.get(first, first)):
                self._links[first] = found
        self._show("" if links else f"No file in {folder} is a clear match. ")

    def _show(self, outcome: str = "") -> None:
        left = [index for index, file in enumerate(self._lost) if file not in self._links]
        rows = (
            (now.name, "Missing" if now is file else "Found", str(now.parent))
            for file in self._lost
            for now in [self._links.get(file, file)]
        )
        items = self.show_rows(rows, min(left, default=0))
        for index in left:
            items[index].setForeground(1, theme.WARNING)
        count = f"{len(left)} files are" if len(left) > 1 else "1 file is"
        done = "All have been found." if self._lost else "No file is missing."
        self.summary.setText(f"{outcome}{count} missing. {_HOW}" if left else done)
        self.choose.setEnabled(bool(self._lost))
        self.search.setEnabled(bool(left))

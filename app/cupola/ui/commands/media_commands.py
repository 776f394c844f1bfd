"""Finding a session's files again, and gathering them."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from cupola.errors import CupolaError
from cupola.files.disk.atomic import is_vacant
from cupola.files.disk.file_names import portable_names
from cupola.files.sessions.collecting import collect_session
from cupola.files.sessions.relinking import describe_links, find_beside, missing_files, relinked
from cupola.ui.commands.relink_dialog import RelinkDialog
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.state.document import Document
from cupola.ui.widgets.notices import Notices

_RELINK = "Relink files"


class MediaCommands:
    """Relink and Collect. `start` gives the folder that a file dialog begins in."""

    def __init__(
        self,
        document: Document,
        window: QWidget,
        notices: Notices,
        start: Callable[[], Path],
        open_path: Callable[[Path], object],
    ) -> None:
        self._document, self._window, self._notices = document, window, notices
        self._start, self._open_path = start, open_path
        document.changed.connect(self._withdraw_relinked)
        document.replacing.connect(lambda: notices.withdraw("collected"))

    def relink(self) -> None:
        RelinkDialog(self._document, self._window, self._start()).open()

    def relink_beside(self) -> None:
        """Relink to files beside the session, as an edit that can be undone or left unsaved."""
        document = self._document
        if document.path and (links := find_beside(document.session, document.path)):
            document.edit(_RELINK, relinked(document.session, links))
            document.replaced.emit()  # so that the views fit the audio that was found
            self._notices.tell("relinked", describe_links(links), [("Undo", document.undo)])

    def collect(self) -> None:
        self._document.interrupting.emit()
        session, title = self._document.session, self._document.title
        if missing_files(session):
            question = "Some files are missing, and must be found first. Look for them now?"
            yes, no = prompts.Answer.Yes, prompts.Answer.No
            if prompts.ask(self._window, question, yes | no, yes) == yes:
                self.relink()
            return
        caption = "Collect into a Folder"
        if not (
            name := QFileDialog.getExistingDirectory(self._window, caption, str(self._start()))
        ):
            return
        try:
            folder = _vacant_folder(Path(name), title)
            path = wait_for(
                self._window,
                f"Copying the session and its files to {folder}…",
                lambda progress: collect_session(session, folder, name=title, progress=progress),
            )
        except (CupolaError, OSError) as error:
            prompts.show_error(self._window, "Nothing was collected.", error)
            return
        if path:
            message = f"A copy of the session, with all its files, is in {folder}."
            self._notices.tell(
                "collected", message, [("Open the Copy", lambda: self._open_path(path))]
            )

    def _withdraw_relinked(self) -> None:
        if self._document.history.undo_label != _RELINK or not self._document.is_modified:
            self._notices.withdraw("relinked")


def _vacant_folder(chosen: Path, title: str) -> Path:
    """`chosen` if it is empty, or else a new folder in it."""
    if is_vacant(chosen):
        return chosen
    (name,) = portable_names([title])
    numbered = (chosen / (f"{name} {number}" if number > 1 else name) for number in count(1))
    return next(folder for folder in numbered if not folder.exists())

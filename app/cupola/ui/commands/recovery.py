"""Offers the work that was left behind, and brings it back."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cupola.errors import CupolaError
from cupola.files.disk.lock_files import FileLock
from cupola.files.disk.temporary_files import clear_abandoned_temporaries
from cupola.files.sessions.recovery import (
    AutosaveCopy,
    AutosaveOrigin,
    abandoned_autosaves,
    discard,
)
from cupola.files.sessions.session_file import BACKUP_SUFFIX, SUFFIX, backup_of, open_session
from cupola.ui.commands.autosave import Autosave, FileWatch
from cupola.ui.commands.recover_dialog import RecoverDialog, when
from cupola.ui.dialogs import prompts
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.notices import Notices

_FAILED = "The work could not be restored."


class Recovery:
    """Offers autosaved work in a notice, not a question, so that nobody decides in a hurry."""

    def __init__(
        self,
        studio: Studio,
        window: QWidget,
        notices: Notices,
        autosave: Autosave,
        watch: FileWatch,
        may_discard: Callable[[], bool],
    ) -> None:
        self._studio, self._window, self._notices = studio, window, notices
        self._autosave, self._watch, self._may_discard = autosave, watch, may_discard
        clear_abandoned_temporaries()
        self.announce()

    def announce(self) -> None:
        """Post a notice for the newest copy, or for the newest of the open session."""
        copies = [copy for copy in abandoned_autosaves() if not copy.origin.is_discarded]
        if not copies:
            self._notices.withdraw("recovered")
            return
        path = str(self._studio.document.path)
        copy = next((copy for copy in copies if copy.origin.path == path), copies[0])
        remedies = [
            ("Restore", partial(self.restore, copy)),
            ("Discard", partial(self._discard, copy)),
        ]
        message = f"Unsaved work on “{copy.origin.title}” was recovered, from {when(copy)}."
        if len(copies) > 1:
            message += f" There are {len(copies)} recovered sessions in all."
            remedies.append(("Show All…", partial(self.present)))
        self._notices.withdraw("recovered")  # another copy's may read the same
        self._notices.post("recovered", message, remedies)

    def present(self) -> None:
        backups = []
        if path := self._studio.document.path:
            with suppress(OSError):
                file, origin = backup_of(path), AutosaveOrigin(title=path.stem, path=str(path))
                backups.append(AutosaveCopy(file, origin, file.stat().st_mtime))
        dialog = RecoverDialog(self._window, backups, self.restore)
        dialog.rejected.connect(self.announce)
        dialog.open()

    def restore(self, copy: AutosaveCopy) -> None:
        if copy.file.suffix == BACKUP_SUFFIX:
            self.open_backup(copy.file, self._studio.document.path)
            return
        with ExitStack() as claimed:
            try:
                claim = claimed.enter_context(FileLock(copy.file))
                is_loaded = self._load(copy.file, copy.origin)
            except OSError:
                prompts.show_error(self._window, _FAILED, "Another window has it open.")
                is_loaded = False
            if is_loaded:
                self._studio.document.digest = copy.origin.digest
                claimed.pop_all()
                self._autosave.adopt(claim)
        self._watch.look()
        self.announce()

    def open_backup(self, file: Path, of: Path | None = None) -> None:
        """Open a backup. Saving then goes to the session that it is a backup of."""
        if self._load(file, AutosaveOrigin(path=str(of or file.with_suffix(SUFFIX).absolute()))):
            self._studio.document.mark_unsaved()

    def _load(self, file: Path, origin: AutosaveOrigin) -> bool:
        try:
            session = open_session(file)  # first, as a save would replace a backup
        except CupolaError as error:
            prompts.show_error(self._window, _FAILED, error)
            return False
        if not self._may_discard():
            return False
        self._studio.media.clear()
        self._studio.document.load(
            session, Path(origin.path) if origin.path else None, origin.title
        )
        return True

    def _discard(self, copy: AutosaveCopy) -> None:
        discard(copy)
        self.announce()

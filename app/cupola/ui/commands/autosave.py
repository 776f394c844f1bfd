"""Keeps a copy of whatever is unsaved, and notices when the saved file is changed from outside."""

import os
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from cupola.errors import FileError
from cupola.files.disk.lock_files import FileLock
from cupola.files.sessions.recovery import AutosaveOrigin, Autosaver
from cupola.ui.commands.saving import Saving
from cupola.ui.state.document import Document
from cupola.ui.state.parameters import Parameters
from cupola.ui.widgets.notices import Notices

_TAKE_MS = 1000


class Autosave(QObject):
    """Unsaved work that is closed or replaced is kept too, as discarded."""

    _reported = Signal(object)

    def __init__(self, document: Document, parameters: Parameters, notices: Notices) -> None:
        super().__init__(notices)
        self._document, self._parameters, self._notices = document, parameters, notices
        # A take grows while its control is held still, which makes no edit.
        self._taking = QTimer(self, interval=_TAKE_MS)
        self._taking.timeout.connect(self._follow_take)
        self._saver = Autosaver(self._reported.emit)
        self._reported.connect(self._show_fault)
        document.changed.connect(self._follow)
        document.replacing.connect(self._set_aside)

    def flush(self) -> None:
        self._follow_take()
        self._saver.flush()

    def adopt(self, claim: FileLock) -> None:
        """The document has just been loaded from the copy that is claimed."""
        self._saver.adopt(claim, self._document.session, self._origin())
        self._document.mark_unsaved()

    def close(self, is_discarded: bool) -> None:
        self._follow_take()
        self._saver.close(is_discarded)

    def _origin(self) -> AutosaveOrigin:
        document = self._document
        path = str(document.path.absolute()) if document.path else None
        return AutosaveOrigin(title=document.title, path=path, digest=document.digest)

    def _follow(self) -> None:
        if self._parameters.is_recording:
            if not self._taking.isActive():
                self._taking.start()
        elif self._document.is_modified:
            self._saver.keep(self._document.session, self._origin())
        else:
            self._saver.drop()

    def _follow_take(self) -> None:
        if self._parameters.is_recording:
            self._saver.keep(self._parameters.as_if_finished(), self._origin())
        elif self._taking.isActive():
            self._taking.stop()
            self._follow()

    def _set_aside(self) -> None:
        self._saver.release(is_discarded=True)

    def _show_fault(self, error: FileError | None) -> None:
        message = f"Autosave is not working, so save often. {error}." if error else None
        self._notices.post("autosave", message)


class FileWatch(QObject):
    """Looks at the session's file whenever the user comes back to the window."""

    def __init__(
        self,
        document: Document,
        saving: Saving,
        window: QWidget,
        notices: Notices,
        reload: Callable[[], object],
    ) -> None:
        super().__init__(window)
        self._document, self._notices, self._reload = document, notices, reload
        self._saving = saving
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate:
            self.look()
        return False

    def look(self) -> None:
        if self._saving.is_busy:  # the change would be our own
            return
        path = self._document.path
        if path is None or not self._document.is_changed_on_disk:
            self._notices.withdraw("overtaken")
            return
        if os.path.lexists(path):
            message = f"{path.name} has been changed by another program, or in another window."
            self._notices.post("overtaken", message, [("Open That Version", self._reload)])
        else:
            self._document.mark_unsaved()
            message = f"{path.name} has been moved or deleted. Save, to keep this session."
            self._notices.post("overtaken", message)

"""Work that can be had back: what was never saved, what was discarded, and the save before."""

from collections.abc import Callable, Sequence
from datetime import datetime

from PySide6.QtWidgets import QWidget

from cupola.files.sessions.recovery import KEPT_DAYS, AutosaveCopy, abandoned_autosaves, discard
from cupola.files.sessions.session_file import BACKUP_SUFFIX
from cupola.ui.dialogs.listing import ListDialog

_ABOUT = (
    "Restoring opens a copy as unsaved changes: no file changes until you save. "
    f"What is discarded stays here for {KEPT_DAYS} days."
)


class RecoverDialog(ListDialog):
    """Lists the copies that were left behind, and below them the `backups`."""

    def __init__(
        self,
        parent: QWidget,
        backups: Sequence[AutosaveCopy],
        restore: Callable[[AutosaveCopy], object],
    ) -> None:
        super().__init__(parent, "Recover Work", ("Session", "When", "What", "File"))
        self._backups, self._restore = backups, restore
        self._copies: list[AutosaveCopy] = []
        self.restore = self.add_button("Restore", self._restore_current)
        self.discard = self.add_button("Discard", self._discard_current)
        self.restore.setDefault(True)
        self.list.itemDoubleClicked.connect(self._restore_current)
        self.list.currentItemChanged.connect(self._enable)
        self._show()

    def _restore_current(self) -> None:
        copy = self._copies[self.row]
        self.accept()
        self._restore(copy)

    def _discard_current(self) -> None:
        discard(self._copies[self.row])
        self._show()

    def _show(self) -> None:
        autosaves = sorted(abandoned_autosaves(), key=lambda copy: copy.origin.is_discarded)
        self._copies = [*autosaves, *self._backups]
        self.show_rows(
            (copy.origin.title, when(copy), _kind(copy), copy.origin.path or "Never saved")
            for copy in self._copies
        )
        self.summary.setText(_ABOUT if self._copies else "There is nothing to recover.")
        self._enable()

    def _enable(self) -> None:
        copy = self._copies[self.row] if 0 <= self.row < len(self._copies) else None
        self.restore.setEnabled(copy is not None)
        self.discard.setEnabled(copy is not None and _kind(copy) == "Unsaved")


def when(copy: AutosaveCopy) -> str:
    moment = datetime.fromtimestamp(copy.time)
    day = "today" if moment.date() == datetime.now().date() else f"{moment.day} {moment:%b %Y}"
    return f"{day} at {moment:%H:%M}"


def _kind(copy: AutosaveCopy) -> str:
    if copy.file.suffix == BACKUP_SUFFIX:
        return "The save before"
    return "Discarded" if copy.origin.is_discarded else "Unsaved"

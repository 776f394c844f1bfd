"""Opening, pasting and saving a venue's layout."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from cupola.files.disk.file_names import safe_name
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.files.layouts.layout_file import OPENED_SUFFIXES, open_layout, parse_layout, save_layout
from cupola.progress import Progress
from cupola.ui.dialogs import prompts
from cupola.ui.speakers.opening import OpenLayoutDialog, Read
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.worker import Worker
from cupola.ui.widgets.notices import Notices

_KINDS = {".json": "IEM layout and decoder", ".csv": "Table"}
_UNCHANGED = "The layout stays as it was."


class VenueFiles:
    """Opens, pastes and saves layouts. None reaches the session until its preview is accepted."""

    def __init__(self, studio: Studio, window: QWidget, notices: Notices) -> None:
        self._model, self._document = studio.speakers, studio.document
        self._window, self._notices = window, notices
        self._last_folder: Path | None = None
        self._saver = Worker(window)
        self._saver.succeeded.connect(partial(notices.tell, "saved layout"))
        self._saver.failed.connect(partial(prompts.show_error, window, "The layout was not saved."))
        self._model.changed.connect(lambda: notices.withdraw("saved layout"))

    def open(self) -> None:
        kinds = prompts.file_filter("Speaker layouts", OPENED_SUFFIXES)
        if path := prompts.choose_file(self._window, "Open a Layout", self._folder(), kinds):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        self._last_folder = path.absolute().parent
        self._preview(path.name, partial(open_layout, path))

    def paste(self) -> None:
        if (text := QApplication.clipboard().text()).strip():
            self._preview("Pasted Cells", partial(parse_layout, text))
        else:
            advice = "First copy the speakers' cells in a spreadsheet, with their headings."
            prompts.show_error(self._window, _UNCHANGED, advice)

    def save(self, suffix: str) -> None:
        """Save in the background, since an optimised decoder may still have to be designed."""
        layout, session = self._model.layout, self._document.session
        start = self._folder() / f"{safe_name(layout.name or 'Layout')}{suffix}"
        kinds = prompts.file_filter(_KINDS[suffix], [suffix])
        if not (path := prompts.choose_target(self._window, "Save the Layout", start, kinds)):
            return
        self._last_folder = path.absolute().parent

        def write(_: Progress) -> str:
            if suffix != ".json":
                return " ".join([f"Saved {path.name}.", *save_layout(layout, path)])
            decoder = decoder_for(layout, session.order, session.decoding)
            caveats = save_layout(layout, path, decoder)
            return " ".join([f"Saved {path.name}, with its decoder.", *caveats])

        self._notices.withdraw("saved layout")
        self._saver.start(write, must_run=True)

    def _preview(self, source: str, read: Read) -> None:
        with prompts.showing_errors(self._window, _UNCHANGED):
            OpenLayoutDialog(self._model, self._window, source, read).open()

    def _folder(self) -> Path:
        session_file = self._document.path
        return self._last_folder or (session_file.parent if session_file else Path.home())

"""The library as the window sees it. Scans, searches and waveforms all run in the background."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.errors import CupolaError
from cupola.files.library.folders import add_folders, library_folders, remove_folders
from cupola.picture.library.index import DamagedIndexError
from cupola.picture.library.scanning import ScanReport, scan
from cupola.picture.library.searching import Sound, search
from cupola.picture.library.waveform import WaveformThumbnail, load_thumbnail
from cupola.progress import Progress
from cupola.ui.tasks.latest import Latest

MOST_SHOWN = 300

_REFRESH_MS = 1500
_SCREENFUL = 30
_THUMBNAILS_KEPT = 2000


class LibraryModel(QObject):
    """The folders and the sounds found. `report` is of the last scan that was finished."""

    changed = Signal()
    found = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.folders: list[Path] = []
        self.sounds: list[Sound] = []
        self.text = ""
        self.report: ScanReport | None = None
        self.problem: str | None = None
        self.scanner, self.searcher = Latest(self), Latest(self)
        self._refresh = QTimer(self, interval=_REFRESH_MS)  # a first scan may take an hour
        self._refresh.timeout.connect(lambda: self.look_for(self.text))
        self.scanner.succeeded.connect(self._end_scan)
        self.searcher.succeeded.connect(self._take_sounds)
        for worker in (self.scanner, self.searcher):
            worker.failed.connect(self._fail)

    def look_for(self, text: str) -> None:
        self.text = text
        self.searcher.start(partial(_searched, text))

    def add(self, folders: Iterable[Path]) -> None:
        self.rescan(partial(add_folders, folders))

    def remove(self, folder: Path) -> None:
        self.rescan(partial(remove_folders, [folder]))

    def rescan(self, first: Callable[[], None] = lambda: None) -> None:
        try:
            first()
            self.folders = library_folders()
        except CupolaError as error:
            self._fail(str(error))
            return
        self.problem = None
        self.scanner.start(scan)
        self._refresh.start()
        self.look_for(self.text)
        self.changed.emit()

    def cancel_scan(self) -> None:
        self.scanner.cancel()
        self._end_scan(None)

    def stop_refreshing(self) -> None:
        self._refresh.stop()

    def _end_scan(self, report: ScanReport | None) -> None:
        self.report = report
        self._refresh.stop()
        self.look_for(self.text)
        self.changed.emit()

    def _take_sounds(self, sounds: list[Sound] | None) -> None:
        self.sounds = sounds or []
        if sounds is None and self.report and self.report.sounds and not self.scanner.is_busy:
            self.rescan()
        self.found.emit()

    def _fail(self, cause: str) -> None:
        self.problem = cause
        self._refresh.stop()
        self.changed.emit()


def _searched(text: str, _progress: Progress) -> list[Sound] | None:
    """The matches, or None if the index is empty, as after damage that any search came upon."""
    try:
        return search(text, MOST_SHOWN) or ([] if search("", 1) else None)
    except DamagedIndexError:
        return None


class WaveformLoader(QObject):
    """Loads waveforms in the background, beginning with the one that was asked for last."""

    arrived = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._known: dict[Sound, WaveformThumbnail | None] = {}
        self._waiting: deque[Sound] = deque(maxlen=_SCREENFUL)
        self._reader = Latest(self)
        self._reader.succeeded.connect(self._store)

    def of(self, sound: Sound) -> WaveformThumbnail | None:
        if sound.online and sound not in self._known and sound not in self._waiting:
            self._waiting.append(sound)
            self._read_next()
        return self._known.get(sound)

    def _read_next(self) -> None:
        if self._waiting and not self._reader.is_busy:
            if len(self._known) > _THUMBNAILS_KEPT:
                self._known.clear()
            self._known[sound := self._waiting.pop()] = None
            self._reader.start(partial(_with_thumbnail, sound))

    def _store(self, result: tuple[Sound, WaveformThumbnail | None]) -> None:
        self._known[result[0]] = result[1]
        self._read_next()
        self.arrived.emit()


def _with_thumbnail(sound: Sound, progress: Progress) -> tuple[Sound, WaveformThumbnail | None]:
    try:
        return sound, load_thumbnail(sound.file, progress)
    except CupolaError:  # playing the sound says why
        return sound, None

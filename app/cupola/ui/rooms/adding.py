"""Recognises rooms in a drop, analyses them in the background, and adds them in one undo step."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES, probe
from cupola.progress import Progress, unheeded
from cupola.room.model import LONGEST_S, Room
from cupola.session.mixing.rooms import Source, add_room, make_first, set_room, set_source
from cupola.session.model import Session
from cupola.session.values import MAX_ROOMS
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.dialogs.prompts import Answer
from cupola.ui.state.rooms import SUFFIX
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.notices import Notices

FILES = prompts.file_filter("Impulse responses and rooms", [*AUDIO_SUFFIXES, SUFFIX])

_TOPIC = "room"
_FAILED = "The room could not be added."
_OVERRULE = "To overrule the guess, use “Read as”."
_MANY_FILES = 4 * MAX_ROOMS  # more than this are stems
_QUICK_SAMPLES = 2**21  # are judged before a progress dialog could be read
_LOSSY = ".m4a", ".mp4", ".aac", ".mp3"  # slow to probe, and no one keeps a response in them
_Placing = Callable[[Session, Source], tuple[Session, int]]
"""Puts a room in a session, and gives its index."""
_Opened = dict[Source, Room | CupolaError | None]
"""A preset cannot fail, and is None."""


class RoomAdding(QObject):
    """Adds and replaces the session's rooms. `start` gives the folder for a file dialog."""

    editor_wanted = Signal()

    def __init__(
        self, studio: Studio, window: QWidget, notices: Notices, start: Callable[[], Path]
    ) -> None:
        super().__init__(window)
        self.start = start
        self._document, self._model = studio.document, studio.rooms
        self._window, self._notices = window, notices
        self._waiting: dict[Source, _Placing] = {}
        self._work = Latest(self)
        self._work.succeeded.connect(self._finish)
        self._work.failed.connect(self._fail)
        self._document.replacing.connect(self.cancel)

    def find_rooms(self, paths: Sequence[Path]) -> list[Path] | None:
        """The saved rooms, and the responses that the user wants as rooms. None is Cancel."""
        saved = [path for path in paths if _is_saved(path) and path.is_file()]
        sizes = {path: _samples(path) for path in paths} if len(paths) <= _MANY_FILES else {}
        if not (likely := [path for path, samples in sizes.items() if samples]):
            return saved
        work = partial(_responses, likely)
        is_quick = sum(sizes.values()) < _QUICK_SAMPLES
        found = work() if is_quick else wait_for(self._window, "Looking at the audio…", work)
        if not found:
            return None if found is None else saved
        if len(found) == 1:
            text, plural = f"{found[0].name} looks like an impulse response.", ""
        else:
            text, plural = f"{len(found)} files look like impulse responses.", "s"
        yes, no = f"Use as Room{plural}", f"Add as Track{plural}"
        answer = prompts.either(self._window, text, yes, no, Answer.Yes)
        return {Answer.Yes: saved + found, Answer.No: saved}.get(answer)

    def add_as_main(self, files: Sequence[Path]) -> None:
        """Add rooms, of which the first becomes the main room."""
        self._load({f.absolute(): _last if place else _first for place, f in enumerate(files)})

    def add(self, source: Source | None = None) -> None:
        """Add a room from a file or a preset. With no source, a file is asked for."""
        if source := source or self._choose("Add a Room"):
            self._load({source: _last})

    def replace(self, source: Source | None = None) -> None:
        """Replace the selected room's source. It keeps its tracks, its return and its shaping."""
        if (bus := self._model.bus) and (source := source or self._choose("Replace the Room")):
            self._load({source: partial(_in_place_of, bus.name)})

    def cancel(self) -> None:
        self._work.cancel()
        self._waiting = {}
        self._notices.withdraw(_TOPIC)

    def close(self) -> None:
        self._work.close()

    def _choose(self, title: str) -> Path | None:
        return prompts.choose_file(self._window, title, self.start(), FILES)

    def _load(self, placings: dict[Source, _Placing]) -> None:
        """Open and place rooms. Responses take time, and a later one joins those that wait."""
        if any(isinstance(source, Path) and not _is_saved(source) for source in placings):
            self._waiting |= placings
            name = Path(next(iter(self._waiting))).name
            self._notices.post(_TOPIC, f"Analysing {name}…", [("Cancel", self.cancel)])
            self._work.start(partial(_opened, list(self._waiting)))
        elif placings:
            self._apply(placings, _opened(list(placings)))

    def _finish(self, opened: _Opened) -> None:
        waiting = self._waiting
        self.cancel()
        self._apply(waiting, opened)

    def _apply(self, placings: dict[Source, _Placing], opened: _Opened) -> None:
        before = session = self._document.session
        added: dict[str, Room | None] = {}
        faults = []
        for source, room in opened.items():
            try:
                if isinstance(room, CupolaError):
                    raise room
                session, index = placings[source](session, source)
            except CupolaError as error:
                faults.append(str(error))
                continue
            if room and _is_saved(Path(source)):
                session = set_room(session, index, method=room.method)
            added[session.rooms[index].name] = room
        is_new = len(session.rooms) > len(before.rooms)
        self._document.edit("Add room" if is_new else "Replace room", session)
        if added and self._document.session == session:
            self._present(*next(iter(added.items())))
        if faults:
            prompts.show_error(self._window, _FAILED, "\n\n".join(faults))

    def _present(self, name: str, room: Room | None) -> None:
        self._model.select([bus.name for bus in self._document.session.rooms].index(name))
        self.editor_wanted.emit()
        if room and room.notes and self._model.is_analysed:
            text = " ".join([f"“{name}” is now a room.", *room.notes, _OVERRULE])
            self._notices.tell(_TOPIC, text, holds=self._document.until_next_edit())

    def _fail(self, cause: str) -> None:
        self.cancel()
        prompts.show_error(self._window, _FAILED, cause)


def _is_saved(file: Path) -> bool:
    return file.suffix.lower() == SUFFIX


def _last(session: Session, source: Source) -> tuple[Session, int]:
    return add_room(session, source), len(session.rooms)


def _first(session: Session, source: Source) -> tuple[Session, int]:
    return make_first(*_last(session, source)), 0


def _in_place_of(name: str, session: Session, source: Source) -> tuple[Session, int]:
    """Put the source in the room of that name, or add it if that has gone in the meantime."""
    for index, bus in enumerate(session.rooms):
        if bus.name == name:
            return set_source(session, index, source), index
    return _last(session, source)


def _samples(path: Path) -> int:
    """The number of samples in all its channels, or 0 if its header rules out a response."""
    if path.suffix.lower() not in (*_LOSSY, SUFFIX) and path.is_file():
        with suppress(FileError):
            info = probe(path)
            if info.channels > 2 and info.seconds <= 2 * LONGEST_S:
                return info.channels * info.frames
    return 0


def _responses(files: Sequence[Path], progress: Progress = unheeded) -> list[Path]:
    from cupola.files.rooms.room_import import is_response

    found = []
    for done, file in enumerate(files):
        progress(done / len(files))
        found += [file] * is_response(file)
    return found


def _opened(sources: Sequence[Source], progress: Progress = unheeded) -> _Opened:
    """Each source's room, or its error. The parts of a split response are one room."""
    opened: _Opened = {}
    for done, source in enumerate(sources):
        progress(done / len(sources))
        if not isinstance(source, Path):
            opened[source] = None
            continue
        from cupola.files.rooms.room_import import open_room

        try:
            if (room := open_room(source)) not in opened.values():
                opened[source] = room
        except CupolaError as error:
            opened[source] = error
    return opened

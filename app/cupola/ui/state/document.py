"""The open session: its history, its file, and what is selected in it."""

from collections.abc import Callable, Iterable
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.files.sessions.recovery import digest_of
from cupola.files.sessions.validation import fault_of_edit
from cupola.session.edits import ClipKey, change_tracks, labelled
from cupola.session.history import History
from cupola.session.model import Clip, Session, Track

_Shape = tuple[tuple[str, str | None, int], ...]  # each track's name, colour and number of clips


class Document(QObject):
    """The open session. Views read `session`, and change it only through `edit`.

    `digest` is of the file at `path`, as it was when it was opened or saved.
    """

    changed = Signal()
    interrupting = Signal()  # before an undo, a redo, a save, or a renumbering of the tracks
    refused = Signal(str)  # why an edit was not made
    replaced = Signal()
    replacing = Signal()
    selection_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.digest: str | None = None
        self.title = "Untitled"
        self.selected_tracks: tuple[int, ...] = ()
        self.selected_clips: tuple[ClipKey, ...] = ()
        self.history = History(Session())
        self._saved: Session | None = self.session
        self._selections: dict[_Shape, tuple[tuple[int, ...], tuple[ClipKey, ...]]] = {}

    @property
    def session(self) -> Session:
        return self.history.session

    @property
    def is_modified(self) -> bool:
        return self.session != self._saved

    @property
    def has_media(self) -> bool:
        return bool(self.session.tracks) or self.session.video is not None

    @property
    def track(self) -> Track | None:
        """The track that was selected last."""
        return self.session.tracks[self.selected_tracks[-1]] if self.selected_tracks else None

    @property
    def clip(self) -> Clip | None:
        if not self.selected_clips:
            return None
        track, clip = self.selected_clips[-1]
        return self.session.tracks[track].clips[clip]

    @property
    def is_changed_on_disk(self) -> bool:
        """Whether something else has changed or removed the file."""
        return self.path is not None and digest_of(self.path) != self.digest

    def until_next_edit(self) -> Callable[[], bool]:
        """A test that passes while the session is as it is now."""
        now = self.session
        return lambda: self.session is now

    def load(self, session: Session, path: Path | None = None, title: str = "Untitled") -> None:
        self.interrupting.emit()
        self.replacing.emit()
        self.digest = digest_of(path) if path else None
        self.history = History(labelled(session))
        self._selections.clear()
        self.path, self.title = path, path.stem if path else title
        self._saved = self.session
        self.selected_tracks, self.selected_clips = (0,) if session.tracks else (), ()
        self.changed.emit()
        self.selection_changed.emit()
        self.replaced.emit()

    def mark_saved(self, session: Session, path: Path, digest: str | None) -> None:
        """Note that the file holds that version of the session, which need not be the latest."""
        self.path, self.title, self.digest, self._saved = path, path.stem, digest, session
        self.changed.emit()

    def mark_unsaved(self) -> None:
        """Note that no file holds this session, nor any that undo leads to."""
        self._saved = None
        self.changed.emit()

    def edit(self, label: str, session: Session, gesture: object = None) -> None:
        """Make one undo step, or part of the step of a `gesture` such as a drag.

        It is `refused` if the session could not be saved and opened again.
        """
        if fault := fault_of_edit(self.session, session):
            self.refused.emit(f"“{label}” was not done: {fault}.")
            return
        if [track.name for track in session.tracks] != [t.name for t in self.session.tracks]:
            before = self.session.tracks
            self.interrupting.emit()  # which may finish off a recording
            finished = dict(zip(map(id, before), self.session.tracks, strict=True))
            session = replace(session, tracks=tuple(finished.get(id(t), t) for t in session.tracks))
        self._move_in_history(lambda: self.history.record(label, session, gesture))

    def edit_selected(
        self, label: str, change: Callable[[Track], Track], gesture: object = None
    ) -> None:
        """Change each selected track, starting from how it was when the gesture began."""
        before = self.history.before(gesture)
        self.edit(label, change_tracks(before, self.selected_tracks, change), gesture)

    def undo(self) -> None:
        self.interrupting.emit()
        self._move_in_history(self.history.undo, recall=True)

    def redo(self) -> None:
        self.interrupting.emit()
        self._move_in_history(self.history.redo, recall=True)

    def select(self, tracks: Iterable[int] = (), clips: Iterable[ClipKey] = ()) -> None:
        """Select these alone. A clip brings its track with it."""
        there = self.session.tracks  # what a refused edit would have added is not
        keys = tuple((t, c) for t, c in clips if t < len(there) and c < len(there[t].clips))
        rows = (*tracks, *(track for track, _ in keys))
        indices = tuple(dict.fromkeys(row for row in rows if row < len(there)))
        if (indices, keys) != (self.selected_tracks, self.selected_clips):
            self.selected_tracks, self.selected_clips = indices, keys
            self.selection_changed.emit()

    def toggle_track(self, index: int) -> None:
        others = [track for track in self.selected_tracks if track != index]
        self.select(others if index in self.selected_tracks else [*others, index])

    def focus_track(self, index: int) -> None:
        """Select a track, and keep the selection if the track is part of it."""
        others = self.selected_tracks if index in self.selected_tracks else ()
        self.select([*(track for track in others if track != index), index])

    def _move_in_history(self, move: Callable[[], None], recall: bool = False) -> None:
        """Go to another version of the session, and keep the selection valid.

        A selection is indices, which mean other things once tracks or clips come, go or move.
        So undo and redo `recall` the selection that was last made in a session of that shape.
        """
        before, selection = self.session, (self.selected_tracks, self.selected_clips)
        move()
        if self.session is before:
            return
        was, shape = _shape(before), _shape(self.session)
        if shape != was:
            self._selections[was] = selection
            if recall:
                self.selected_tracks, self.selected_clips = self._selections.get(shape, ((), ()))
        tracks = self.session.tracks
        self.selected_tracks = tuple(i for i in self.selected_tracks if i < len(tracks))
        self.selected_clips = tuple(
            (track, clip)
            for track, clip in self.selected_clips
            if track < len(tracks) and clip < len(tracks[track].clips)
        )
        self.changed.emit()
        if selection != (self.selected_tracks, self.selected_clips):
            self.selection_changed.emit()


def _shape(session: Session) -> _Shape:
    return tuple((track.name, track.colour, len(track.clips)) for track in session.tracks)

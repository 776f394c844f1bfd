"""Which automation lanes are open, and which points are selected. Neither is in the session."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QObject, Signal

from cupola.session.automation.curves import ALL_PARAMETERS, OF_DIRECTIVITY, lane
from cupola.session.edits import with_tracks
from cupola.session.mixing.rooms import room_of
from cupola.session.model import Lane, Parameter, Track
from cupola.ui.editors.panner import parameters_in_use
from cupola.ui.state.studio import Studio

LaneKey = tuple[int, Parameter]
"""The index of a track, and one of its parameters."""


class Lanes(QObject):
    """The open lanes, and the selected `points` of the lane in `focus`, for Delete and Copy."""

    opened = Signal()
    selection_changed = Signal()
    recording_began = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.focus: LaneKey | None = None
        self.points: tuple[int, ...] = ()
        self._studio, self._document = studio, studio.document
        self._open: dict[int, set[Parameter]] = {}
        self._tracks = self._document.session.tracks
        self._recording: frozenset[LaneKey] = frozenset()
        self._document.changed.connect(self._follow_session)
        self._document.replaced.connect(self._close_all)
        self._document.selection_changed.connect(self.select)

    def track(self, key: LaneKey) -> Track:
        return self._document.session.tracks[key[0]]

    def lane(self, key: LaneKey) -> Lane:
        return lane(self.track(key), key[1])

    def offered(self, index: int) -> list[Parameter]:
        """The parameters that change the track's sound."""
        track = self._document.session.tracks[index]
        kinds = {channels > 2 for channels in self._studio.media.channels(track)} or {False}
        in_use = {p for is_bed in kinds for p in parameters_in_use(self._studio, track, is_bed)}
        if any(room_of(self._document.session, track, is_bed) is not None for is_bed in kinds):
            in_use.add("room_db")
        if track.directivity and "distance" in in_use:
            in_use.update(OF_DIRECTIVITY)
        return [parameter for parameter in ALL_PARAMETERS if parameter in in_use]

    def shown(self, index: int) -> list[Parameter]:
        wanted = self._open.get(index)
        return [each for each in self.offered(index) if each in wanted] if wanted else []

    def show(self, indices: Iterable[int], parameters: Sequence[Parameter], on: bool) -> None:
        for index in indices:
            others = self._open.get(index, set()) - set(parameters)
            self._open[index] = others | set(parameters) if on else others
        self._drop_hidden_focus()
        self.opened.emit()

    def toggle(self, indices: Sequence[int], parameters: Sequence[Parameter] = ()) -> None:
        """Toggle lanes as the last track needs: by default those with points, or else gain."""
        shown = self.shown(indices[-1])
        if parameters:
            missing = set(parameters) & set(self.offered(indices[-1])) - set(shown)
            self.show(indices, parameters, bool(missing))
        elif shown:
            self.show(indices, ALL_PARAMETERS, False)
        else:
            for index in indices:
                used = {each for each in self.offered(index) if self.lane((index, each))}
                self._open[index] = used or {"gain_db"}
            self.opened.emit()

    def select(self, focus: LaneKey | None = None, points: Iterable[int] = ()) -> None:
        if focus:
            self._document.select([focus[0]])
        if (chosen := (focus, tuple(points))) != (self.focus, self.points):
            self.focus, self.points = chosen
            self.selection_changed.emit()

    def settled(self, key: LaneKey) -> Track:
        """The track to base an edit on. Recording ends first, or it would write over the edit."""
        self._studio.parameters.finish()
        return self.track(key)

    def edit(self, label: str, key: LaneKey, track: Track, gesture: object = None) -> None:
        self._document.edit(label, with_tracks(self._document.session, {key[0]: track}), gesture)

    def _follow_session(self) -> None:
        before, self._tracks = self._tracks, self._document.session.tracks
        places = {index: _place(before, index, self._tracks) for index in self._open}
        self._open = {
            new: self._open[old] | _newly_used(before[old], self._tracks[new])
            for old, new in places.items()
            if new is not None and self._open[old]
        }
        recording = self._studio.parameters.recording
        begun, self._recording = recording - self._recording, recording
        for index, parameter in begun:
            self._open.setdefault(index, set()).add(parameter)
        if self.focus and places.get(self.focus[0]) != self.focus[0]:
            self.select()
        self._drop_hidden_focus()
        if (key := self.focus) and len(self.lane(key)) != len(lane(before[key[0]], key[1])):
            self.points = ()  # they would be other points now
            self.selection_changed.emit()
        self.opened.emit()
        if begun:
            self.recording_began.emit()

    def _drop_hidden_focus(self) -> None:
        if self.focus and self.focus[1] not in self.shown(self.focus[0]):
            self.select()

    def _close_all(self) -> None:
        self.show(list(self._open), ALL_PARAMETERS, False)


def _place(before: Sequence[Track], index: int, after: Sequence[Track]) -> int | None:
    """Where a track is after an edit. It is known by name and colour, or else by its place."""
    label = before[index].name, before[index].colour
    if index < len(after) and (after[index].name, after[index].colour) == label:
        return index
    found = (i for i, track in enumerate(after) if (track.name, track.colour) == label)
    return next(found, index if len(after) == len(before) else None)


def _newly_used(before: Track, after: Track) -> set[Parameter]:
    if before.automation is after.automation:
        return set()
    return {each for each in ALL_PARAMETERS if lane(after, each) and not lane(before, each)}

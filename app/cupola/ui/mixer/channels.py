"""What a strip stands for: a track, a group, a room or the master. Each has a look, and acts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import Qt

from cupola.session.automation.curves import is_automated, value_at
from cupola.session.mixing.groups import Switch, set_group, short_name, with_none_switched
from cupola.session.mixing.rooms import set_room
from cupola.session.mixing.strip_edits import set_master
from cupola.session.model import Group, RoomBus
from cupola.session.parts.processing import Compressor, Equaliser, Master
from cupola.ui import theme
from cupola.ui.editors.selection import rename_track, switch_track
from cupola.ui.editors.sends import destination
from cupola.ui.state.rooms import rename_room
from cupola.ui.state.studio import Studio
from cupola.ui.strip.reduction import track_reduction_db


class Send(NamedTuple):
    """A track's send to the room of that name."""

    room: str
    level_db: float
    is_automated: bool


class StripAppearance(NamedTuple):
    """All that a strip's picture depends on. Only a group is `linked` or not."""

    name: str
    colour: str
    gain_db: float
    is_automated: bool = False
    mute: bool = False
    solo: bool = False
    is_heard: bool = True
    is_selected: bool = False
    eq: Equaliser | None = None
    compressor: Compressor | None = None
    linked: bool | None = None
    master: Master | None = None
    send: Send | None = None
    is_room: bool = False


class Levels(NamedTuple):
    """The peak now and the highest so far, both linear, and the gain reduction."""

    peak: float
    held: float
    reduction_db: float = 0.0


@dataclass(frozen=True)
class TrackChannel:
    """A track's strip. Its fader and switches take the rest of the selection along."""

    studio: Studio
    index: int
    group: str | None

    @property
    def tracks(self) -> tuple[int, ...]:
        return (self.index,)

    @property
    def name(self) -> str:
        return self.studio.document.session.tracks[self.index].name

    @property
    def gain_db(self) -> float:
        track = self.studio.document.session.tracks[self.index]
        return value_at(track, "gain_db", self.studio.transport.position_s)

    @property
    def send(self) -> Send | None:
        session = self.studio.document.session
        track = session.tracks[self.index]
        if (room := destination(self.studio, track)) is None:
            return None
        level_db = round(value_at(track, "room_db", self.studio.transport.position_s), 1)
        return Send(session.rooms[room].name, level_db, is_automated(track, "room_db"))

    def appearance(self, heard: Sequence[bool]) -> StripAppearance:
        document = self.studio.document
        track = document.session.tracks[self.index]
        return StripAppearance(
            short_name(track), theme.track_colour(track).name(), round(self.gain_db, 1),
            is_automated(track, "gain_db"), track.mute, track.solo, heard[self.index],
            self.index in document.selected_tracks, track.eq, track.compressor, send=self.send,
        )  # fmt: skip

    def levels(self) -> Levels:
        meters, index = self.studio.transport.meters, self.index
        return Levels(
            meters.track(index), meters.track_held(index), track_reduction_db(meters, index)
        )

    def set_gain(self, decibels: float, drag: object = None) -> None:
        self.studio.parameters.set("gain_db", decibels, drag, None if drag else self.tracks)

    def set_send(self, decibels: float, drag: object = None) -> None:
        self.studio.parameters.set("room_db", decibels, drag, None if drag else self.tracks)

    def switch(self, switch: Switch, keys: Qt.KeyboardModifier) -> None:
        switch_track(self.studio.document, self.index, switch, keys)

    def rename(self, name: str) -> None:
        rename_track(self.studio.document, self.index, name)


@dataclass(frozen=True)
class GroupChannel:
    """A group's strip. It is no bus, so its meter shows the loudest of its `tracks`."""

    studio: Studio
    group: str
    tracks: tuple[int, ...]

    @property
    def name(self) -> str:
        return self.group

    @property
    def settings(self) -> Group:
        return next(g for g in self.studio.document.session.groups if g.name == self.group)

    @property
    def gain_db(self) -> float:
        return self.settings.gain_db

    def appearance(self, heard: Sequence[bool]) -> StripAppearance:
        own = self.settings
        return StripAppearance(
            own.name, theme.DIM.name(), own.gain_db, mute=own.mute, solo=own.solo,
            is_heard=any(heard[index] for index in self.tracks), linked=own.linked,
        )  # fmt: skip

    def levels(self) -> Levels:
        meters = self.studio.transport.meters
        return Levels(max(map(meters.track, self.tracks)), max(map(meters.track_held, self.tracks)))

    def set_gain(self, decibels: float, drag: object = None) -> None:
        self._set("Change group gain", drag, gain_db=decibels)

    def switch(self, switch: Switch, keys: Qt.KeyboardModifier) -> None:
        document, on = self.studio.document, not getattr(self.settings, switch)
        is_alone = keys & Qt.KeyboardModifier.ControlModifier
        session = with_none_switched(document.session, switch) if is_alone else document.session
        document.edit(f"{switch.title()} group", set_group(session, self.group, **{switch: on}))

    def toggle_link(self) -> None:
        self._set("Change group link", None, linked=not self.settings.linked)

    def rename(self, name: str) -> None:
        self._set("Rename group", None, name=name.strip())

    def _set(self, text: str, drag: object, /, **values: object) -> None:
        document = self.studio.document
        document.edit(text, set_group(document.session, self.group, **values), drag)


@dataclass(frozen=True)
class RoomChannel:
    """A room's return. Its meter shows its pressure."""

    studio: Studio
    index: int
    group: None = None
    tracks: tuple[int, ...] = ()

    @property
    def bus(self) -> RoomBus:
        return self.studio.document.session.rooms[self.index]

    @property
    def name(self) -> str:
        return self.bus.name

    @property
    def gain_db(self) -> float:
        return self.bus.gain_db

    def appearance(self, heard: Sequence[bool]) -> StripAppearance:
        bus, colour = self.bus, theme.ACCENT.name()
        return StripAppearance(
            bus.name, colour, bus.gain_db, mute=bus.mute, is_heard=not bus.mute, is_room=True
        )

    def levels(self) -> Levels:
        meters = self.studio.transport.meters
        return Levels(float(meters.rooms[self.index]), float(meters.rooms_held[self.index]))

    def set_gain(self, decibels: float, drag: object = None) -> None:
        self._set("Change room return", drag, gain_db=decibels)

    def toggle_mute(self) -> None:
        self._set("Mute room", None, mute=not self.bus.mute)

    def rename(self, name: str) -> None:
        rename_room(self.studio.document, self.index, name)

    def _set(self, text: str, drag: object, /, **values: object) -> None:
        document = self.studio.document
        document.edit(text, set_room(document.session, self.index, **values), drag)


@dataclass(frozen=True)
class MasterChannel:
    """The master's strip. It meters the loudest channel of the mix, before the monitor level."""

    studio: Studio
    group: None = None
    tracks: tuple[int, ...] = ()
    name: str = "Master"

    @property
    def gain_db(self) -> float:
        return self.studio.document.session.master.gain_db

    def appearance(self, heard: Sequence[bool]) -> StripAppearance:
        master = self.studio.document.session.master
        return StripAppearance(self.name, theme.TEXT.name(), master.gain_db, master=master)

    def levels(self) -> Levels:
        meters = self.studio.transport.meters
        return Levels(
            float(meters.mix[0]), float(meters.mix_held[0]), float(meters.master_db.sum())
        )

    def set_gain(self, decibels: float, drag: object = None) -> None:
        document = self.studio.document
        document.edit("Change master gain", set_master(document.session, gain_db=decibels), drag)


Channel = TrackChannel | GroupChannel | RoomChannel | MasterChannel


def channels(studio: Studio) -> list[Channel]:
    """The tracks in their order, with each group before the first of its own. Then the rooms."""
    session = studio.document.session
    waiting: dict[str | None, list[int]] = {group.name: [] for group in session.groups}
    for index, track in enumerate(session.tracks):
        waiting.get(track.group, []).append(index)
    found: list[Channel] = []
    for index, track in enumerate(session.tracks):
        if track.group and (members := waiting.pop(track.group, None)):
            found.append(GroupChannel(studio, track.group, tuple(members)))
        found.append(TrackChannel(studio, index, track.group))
    return [*found, *(RoomChannel(studio, index) for index in range(len(session.rooms)))]

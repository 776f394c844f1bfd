"""Rooms as they play. They outlive a snapshot, so a tail rings through edits, stops and seeks."""

import threading
from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import smooth_rise, to_gain
from cupola.errors import CupolaError
from cupola.live.meters import hold
from cupola.render.mixer import BLOCK
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Arrangement
from cupola.render.reverb.room_sends import RoomSend, send_channels, senders
from cupola.render.reverb.rooms import (
    RoomConvolver,
    RoomDesign,
    add_return,
    design_room,
    return_gain,
    room_problem,
)
from cupola.session.model import RoomBus, Session

_RISES = smooth_rise(np.linspace(0, 1, 4 * BLOCK, endpoint=False)).reshape(-1, BLOCK)


class LiveRoom:
    """One room bus, which the control thread sets by `follow` and a thread of its own designs.

    Until then it plays its last design, or none, and keeps what is sent to it.
    """

    def __init__(self, order: int, rate: int) -> None:
        self.bus = RoomBus()
        self.target_gain = self._gain = 0.0
        self._glide: list[Samples] = []
        self.convolver = RoomConvolver(order, rate, BLOCK)
        self.error: CupolaError | None = None
        self.is_designing = False
        self._order, self._rate = order, rate
        self._requested: tuple[RoomBus, int] | None = None
        self._lock = threading.Lock()
        self._silence = np.zeros((send_channels(order), BLOCK), np.float32)

    @property
    def is_heard(self) -> bool:
        return not self.convolver.is_idle and bool(self._glide or self._gain)

    def follow(self, bus: RoomBus, gain: float, reload: int) -> None:
        """Take up these settings. A new `reload` makes it look at its file again."""
        self.bus, self.target_gain = bus, gain
        target = replace(bus, name=RoomBus().name, gain_db=0.0, mute=False), reload
        with self._lock:
            is_new, self._requested = target != self._requested, target
            if is_new and not self.is_designing:
                self.is_designing = True
                threading.Thread(target=self._design, name="room", daemon=True).start()

    def process(self, send: Samples | None, is_fading_out: bool) -> Samples | None:
        """The room's sound field (channels, BLOCK), or None once it has rung out."""
        target = 0.0 if is_fading_out else self.target_gain
        if self.convolver.is_idle:
            self._gain, self._glide = target, []
            if send is None:
                return None
        if not self._glide and target != self._gain:
            self._glide, self._gain = list(self._gain + (target - self._gain) * _RISES), target
        field = self.convolver.process(self._silence if send is None else send)
        field *= self._glide.pop(0) if self._glide else np.float32(self._gain)
        return field

    def _design(self) -> None:
        """Design the latest request. The steps of a drag that come meanwhile are skipped."""
        done = None
        while True:
            with self._lock:
                if self._requested is None or self._requested == done:
                    self.is_designing = False
                    return
                done = self._requested
            try:
                design, self.error = design_room(done[0], self._order, self._rate, BLOCK), None
            except CupolaError as error:
                design, self.error = RoomDesign(), error
            self.convolver.set_design(design)


class LiveRooms:
    """All of a player's rooms. With `is_fading_out`, they do not wait for their tails."""

    def __init__(self, order: int, rate: int) -> None:
        self.is_fading_out = False
        self._order, self._rate = order, rate
        self._master_gain = 1.0
        self._present: list[LiveRoom] = []
        self._running: tuple[LiveRoom, ...] = ()  # with those that were removed, as they fade out

    @property
    def is_ringing(self) -> bool:
        """Whether any rings. A muted one counts too, or its tail would wait to be unmuted."""
        if self.is_fading_out:
            return any(room.is_heard for room in self._running)
        return not all(room.convolver.is_idle for room in self._running)

    @property
    def is_designing(self) -> bool:
        return any(room.is_designing for room in self._present)

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(
            room_problem(room.bus, error)
            for room in self._present
            if (error := room.error) and not room.bus.mute
        )

    def follow(self, session: Session, reload: int) -> None:
        """Take up the session's rooms. Each is known by its name, or if that is new, its index."""
        self._master_gain = float(to_gain(session.master.gain_db)) or 1.0
        named = {room.bus.name: room for room in self._present}
        names = {bus.name for bus in session.rooms}
        renamed = {i: room for i, room in enumerate(self._present) if room.bus.name not in names}
        self._present = [
            named.get(bus.name) or renamed.get(index) or LiveRoom(self._order, self._rate)
            for index, bus in enumerate(session.rooms)
        ]
        for room, bus in zip(self._present, session.rooms, strict=True):
            room.follow(bus, return_gain(session, bus), reload)
        self.sweep()

    def sweep(self) -> None:
        """Let go of the rooms that were removed and have faded out. Call it now and then."""
        removed = [room for room in self._running if room not in self._present]
        for room in removed:
            room.target_gain = 0.0
        fading = (room for room in removed if room.is_heard)
        self._running = (*self._present, *fading)

    def sends(self, session: Session, arrangement: Arrangement) -> dict[LiveRoom, RoomSend]:
        """The sends for a snapshot of the session that is being followed."""
        return {
            self._present[index]: RoomSend(parts, session, self._order, self._rate)
            for index, parts in senders(session, arrangement).items()
        }

    def add(
        self, sends: Mapping[LiveRoom, Samples], output: Output, bus: Samples, meter: Floats
    ) -> None:
        """Add the returns to the bus, and meter each W before the master's fader, like a track."""
        for index, room in enumerate(self._running):
            if (field := room.process(sends.get(room), self.is_fading_out)) is not None:
                add_return(field, output, bus)
                hold(meter[index:], np.abs(field[:1]).max(axis=1) / self._master_gain)

"""From a room's send to the sound field that it returns.

The early part turns with each source. A turn by an angle mixes only the two harmonics that have the
same order and degree m, by cos(m * angle) and sin(m * angle), and the send carries just those
weights. So each channel takes two filters, however many sources there are. The late part takes the
plain sum, and stays where it is.
"""

import math
import threading
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from cupola.arrays import Floats, Indices, Samples, read_only
from cupola.dsp import fourier
from cupola.dsp.levels import to_gain
from cupola.dsp.partitioned import SILENCE, Convolver, Partitions, partition
from cupola.dsp.zero_phase import Grid
from cupola.errors import CupolaError
from cupola.render.arrangement import Arrangement
from cupola.render.output import Output
from cupola.render.room_sends import Send, senders
from cupola.room.model import LONGEST_S, MAX_PRE_DELAY_MS, Room, Shaping
from cupola.room.synthesis import LONGEST_EARLY_S, rebuild
from cupola.session.model import RoomBus, Session
from cupola.spatial.grids import quadrature
from cupola.spatial.harmonics import (
    channel_count,
    channel_degrees,
    channel_orders,
    harmonics,
    max_re_weights,
)

LEVEL_DB = -10.0
"""An unedited room's pressure against that of a source at 1 m, for pink noise in `_LEVEL_HZ`."""

_LEVEL_HZ = 177.0, 5657.0  # the octaves from 250 Hz to 4 kHz
_MOST_BOOST_DB = 24.0  # a response with less room in it than this has only its noise to give
_STEREO_SIDE = 0.5  # the sine of the speakers' azimuth
_DESIGNING = threading.Lock()  # so that the stems' threads wait for one design, and share it


@dataclass(frozen=True, eq=False)
class RoomDesign:
    """For one order, rate and size of block. The default is no room."""

    early: Partitions = SILENCE
    late: Partitions = SILENCE


def design_room(bus: RoomBus, order: int, rate: int, block: int) -> RoomDesign:
    """It may take seconds. Raises CupolaError if the room's file is missing or broken."""
    with _DESIGNING:
        return _design(_opened(bus), bus.shaping, order, rate, block)


def return_gain(session: Session, bus: RoomBus) -> float:
    return 0.0 if bus.mute else float(to_gain(bus.gain_db) * to_gain(session.master.gain_db))


def room_problem(bus: RoomBus, error: CupolaError) -> str:
    return f"{str(error).rstrip('.')} (the room “{bus.name}”)"


class RoomConvolver:
    """Any thread may give it another design, which it fades to while it rings on."""

    def __init__(self, order: int, rate: int, block: int) -> None:
        self._shape = channel_count(order), block
        longest_s = LONGEST_S + MAX_PRE_DELAY_MS / 1000
        plain = np.zeros((self._shape[0], 1), np.intp)
        self._early = Convolver(_wiring(order), math.ceil(LONGEST_EARLY_S * rate) + 1, block)
        self._late = Convolver(plain, math.ceil(longest_s * rate) + 1, block)

    @property
    def is_idle(self) -> bool:
        return self._early.is_idle and self._late.is_idle

    def want(self, design: RoomDesign) -> None:
        self._early.wanted, self._late.wanted = design.early, design.late

    def process(self, send: Samples) -> Samples:
        field = np.zeros(self._shape, np.float32)
        self._early.add(send, field)
        self._late.add(send[:1], field)
        return field


def add_return(field: Samples, output: Output, bus: Samples) -> None:
    """The master compressor listens to its pressure, as it does to the tracks."""
    if output.target == "stereo":
        bus[output.feed_rows] += _to_stereo(output.order) @ field
    else:
        bus[output.ambisonic_rows] += field
    bus[-1] += field[0]


@cache
def _to_stereo(order: int) -> Samples:
    """Each direction is panned by how far to the side it is, and a diffuse field keeps its power.

    A decoder for two speakers plays most of the sphere from both, and would make a room narrow.
    """
    directions, areas = quadrature(32)
    angles = np.pi / 4 * (1 + np.clip(directions[:, 1] / _STEREO_SIDE, -1, 1))
    matrix = (np.array([np.sin(angles), np.cos(angles)]) * areas) @ harmonics(order, directions).T
    counts = 2 * channel_orders(order) + 1
    matrix *= counts * max_re_weights(order)[channel_orders(order)]
    return read_only((matrix / np.sqrt((matrix**2 / counts).sum())).astype(np.float32))


@dataclass(frozen=True)
class HeardRooms:
    """The `indices` of the rooms that sound, and for how many frames they ring after the clips.

    A room that cannot be opened is not among them, and is one of the `problems`.
    """

    indices: tuple[int, ...] = ()
    tail: int = 0
    problems: tuple[str, ...] = ()


def heard_rooms(session: Session, arrangement: Arrangement) -> HeardRooms:
    tails, problems, rate = {}, [], arrangement.rate
    for index in sorted(senders(session, arrangement)):
        if return_gain(session, bus := session.rooms[index]):
            try:
                with _DESIGNING:
                    tails[index] = _length(_opened(bus), bus.shaping, rate) + Grid(rate).reach
            except CupolaError as error:
                problems.append(room_problem(bus, error))
    return HeardRooms(tuple(tails), max(tails.values(), default=0), tuple(problems))


class Returns:
    """Some rooms of a session that does not change, at one order."""

    def __init__(
        self, session: Session, arrangement: Arrangement, heard: HeardRooms, order: int, block: int
    ) -> None:
        parts, rate = senders(session, arrangement), arrangement.rate
        self._rooms = []
        for index in heard.indices:
            bus, convolver = session.rooms[index], RoomConvolver(order, rate, block)
            convolver.want(design_room(bus, order, rate, block))
            gain = np.float32(return_gain(session, bus))
            self._rooms.append((Send(parts[index], session, order, rate), gain, convolver))

    def process(self, window: Samples, seconds: Floats) -> list[Samples]:
        """Each room's sound field."""
        return [
            convolver.process(send.process(window, seconds) * gain)
            for send, gain, convolver in self._rooms
        ]


def _opened(bus: RoomBus) -> Room:
    from cupola.files.room_import import open_room  # a mix with no room starts sooner without it

    return open_room(bus.file or bus.preset, bus.convention, bus.method)


@lru_cache(maxsize=4)
def _design(room: Room, shaping: Shaping, order: int, rate: int, block: int) -> RoomDesign:
    gain = np.float32(_levelling(room))
    _, early, late = rebuild(room, order, rate, shaping)
    orders, channels = channel_orders(order), np.arange(channel_count(order))
    signed = channels - orders * (orders + 1)  # negative for a sine harmonic
    crossed = early[channels - 2 * signed] * -np.sign(signed).astype(np.float32)[:, None]
    late *= gain
    return RoomDesign(
        partition(np.stack([early, crossed], axis=1) * gain, block), partition(late[:, None], block)
    )


def _wiring(order: int) -> Indices:
    """For each channel, the send's cosine and sine of its degree."""
    degrees = channel_degrees(order)
    return np.stack([np.maximum(2 * degrees - 1, 0), 2 * degrees], axis=1)


@lru_cache(maxsize=32)
def _length(room: Room, shaping: Shaping, rate: int) -> int:
    return int(rebuild(room, 1, rate, shaping).late.shape[1])


@lru_cache(maxsize=32)
def _levelling(room: Room) -> float:
    """The gain that brings it to `LEVEL_DB`, however far from the source it was measured."""
    _, early, late = rebuild(room, 1, room.rate)
    pressure = np.zeros(fourier.fast_size(late.shape[1]), np.float32)
    pressure[: late.shape[1]] = late[0]
    pressure[: early.shape[1]] += early[0]
    hertz = np.fft.rfftfreq(len(pressure), 1 / room.rate)
    band = (hertz >= _LEVEL_HZ[0]) & (hertz <= _LEVEL_HZ[1])
    power = np.average(np.abs(np.fft.rfft(pressure)[band]) ** 2, weights=1 / hertz[band])
    return float(to_gain(min(LEVEL_DB - 10 * math.log10(power + 1e-30), _MOST_BOOST_DB)))

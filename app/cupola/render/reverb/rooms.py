"""From a room's send to the sound field that it returns.

The early part turns with each source. Take the cosine and the sine harmonic of one order and degree
m as the two parts of a complex signal: a turn by an angle then multiplies it by exp(i * m * angle),
and the send carries just those weights. So each pair of channels takes one complex filter, however
many sources there are. The late part takes the plain sum, and stays where it is.

Analysis and synthesis are imported late, so that a mix with no room does not wait for them.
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
from cupola.dsp.zero_phase import FftGrid
from cupola.errors import CupolaError
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Arrangement
from cupola.render.reverb.room_sends import RoomSend, senders
from cupola.room.model import LONGEST_S, MAX_PRE_DELAY_MS, Room, Shaping
from cupola.session.model import RoomBus, Session
from cupola.spatial.ambisonics.harmonics import (
    channel_count,
    channel_degrees,
    channel_orders,
    harmonics,
    max_re_weights,
)
from cupola.spatial.grids import quadrature

LEVEL_DB = -10.0
"""An unedited room's pressure against that of a source at 1 m, for pink noise in `_LEVEL_HZ`."""

_LEVEL_HZ = 177.0, 5657.0  # the octaves from 250 Hz to 4 kHz
_MOST_BOOST_DB = 24.0  # a response with less room in it than this has only its noise to give
_MOST_SAMPLES = 10**8  # in all channels, which take about 2 GB to design
_STEREO_SIDE = 0.5  # the sine of the speakers' azimuth
_DESIGNING = threading.Lock()  # so that the stems' threads wait for one design, and share it


@dataclass(frozen=True, eq=False)
class RoomDesign:
    """A room's partitioned filters, for one order, rate and block size. The default is no room."""

    early: Partitions = SILENCE
    late: Partitions = SILENCE


def design_room(bus: RoomBus, order: int, rate: int, block: int) -> RoomDesign:
    """A bus's filters, which may take seconds. Raises CupolaError for a missing or broken file."""
    with _DESIGNING:
        return _design(_opened(bus), bus.shaping, order, rate, block)


def return_gain(session: Session, bus: RoomBus) -> float:
    return 0.0 if bus.mute else float(to_gain(bus.gain_db) * to_gain(session.master.gain_db))


def room_problem(bus: RoomBus, error: CupolaError) -> str:
    return f"{str(error).rstrip('.')} (the room “{bus.name}”)"


class RoomConvolver:
    """Convolves a send with a room. Any thread may set a new design, faded to as it rings on."""

    def __init__(self, order: int, rate: int, block: int) -> None:
        from cupola.room.synthesis import LONGEST_EARLY_S

        self._channels = channel_count(order)
        self._real, self._imaginary = _pairs(order)
        early = math.ceil(LONGEST_EARLY_S * rate) + 1
        late = math.ceil((LONGEST_S + MAX_PRE_DELAY_MS / 1000) * rate) + 1
        self._early = Convolver(channel_degrees(order)[self._real], early, block, np.complex64)
        self._late = Convolver(np.zeros(self._channels, np.intp), late, block, np.float32)

    @property
    def is_idle(self) -> bool:
        return self._early.is_idle and self._late.is_idle

    def set_design(self, design: RoomDesign) -> None:
        self._early.target, self._late.target = design.early, design.late

    def process(self, send: Samples) -> Samples:
        block = send.shape[1]
        circular = np.zeros((len(send) // 2 + 1, block), np.complex64)
        circular.real[0], circular.real[1:], circular.imag[1:] = send[0], send[1::2], send[2::2]
        self._early.add(circular, pairs := np.zeros((len(self._real), block), np.complex64))
        field = np.empty((self._channels + 1, block), np.float32)
        field[self._real], field[self._imaginary] = pairs.real, pairs.imag
        self._late.add(send[:1], field[:-1])
        return field[:-1]


def add_return(field: Samples, output: Output, bus: Samples) -> None:
    """Add a room's field to the bus, and its pressure to what the master compressor listens to."""
    if output.target == "stereo":
        bus[output.feed_rows] += _to_stereo(output.order) @ field
    else:
        bus[output.ambisonic_rows] += field
    bus[-1] += field[0]


@cache
def _to_stereo(order: int) -> Samples:
    """The matrix (2, channels) that pans each direction by how far to the side it is.

    A diffuse field keeps its power. A decoder for two speakers plays most of the sphere from both,
    and would make a room narrow.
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
                    length = _length(_opened(bus), bus.shaping, rate)
                    tails[index] = length + FftGrid(rate).lookahead
            except CupolaError as error:
                problems.append(room_problem(bus, error))
    return HeardRooms(tuple(tails), max(tails.values(), default=0), tuple(problems))


class RoomReturns:
    """Renders the rooms of a session that does not change, at one order."""

    def __init__(
        self, session: Session, arrangement: Arrangement, heard: HeardRooms, order: int, block: int
    ) -> None:
        parts, rate = senders(session, arrangement), arrangement.rate
        self._rooms = []
        for index in heard.indices:
            bus, convolver = session.rooms[index], RoomConvolver(order, rate, block)
            convolver.set_design(design_room(bus, order, rate, block))
            gain = np.float32(return_gain(session, bus))
            self._rooms.append((RoomSend(parts[index], session, order, rate), gain, convolver))

    def process(self, window: Samples, seconds: Floats) -> list[Samples]:
        """Each room's sound field."""
        return [
            convolver.process(send.process(window, seconds) * gain)
            for send, gain, convolver in self._rooms
        ]


def _opened(bus: RoomBus) -> Room:
    from cupola.files.rooms.room_import import open_room

    return open_room(bus.file or bus.preset, bus.convention, bus.method)


def _rebuilt(room: Room, order: int, rate: int, shaping: Shaping) -> tuple[Samples, Samples]:
    from cupola.room.synthesis import rebuild

    _, early, late = rebuild(room, order, rate, shaping)
    return early, late


@lru_cache(maxsize=4)
def _design(room: Room, shaping: Shaping, order: int, rate: int, block: int) -> RoomDesign:
    _check_size(room, shaping, order, rate)
    early, late = _rebuilt(room, order, rate, shaping)
    gain, (real, imaginary) = np.float32(_levelling(room)), _pairs(order)
    early = np.pad(early * gain, [(0, 1), (0, 0)])
    late *= gain
    return RoomDesign(
        partition(early[real] + np.complex64(1j) * early[imaginary], block, one_input=False),
        partition(late, block, one_input=True),
    )


def _check_size(room: Room, shaping: Shaping, order: int, rate: int) -> None:
    most_s = _MOST_SAMPLES / channel_count(order) / rate
    if most_s < LONGEST_S and (seconds := _length(room, shaping, rate) / rate) > most_s:
        raise CupolaError(
            f"The room rings for {seconds:.0f} s, and the limit at this order and sample rate is "
            f"{most_s:.0f} s. Shorten its decay, or lower the order."
        )


def _pairs(order: int) -> Indices:
    """The channels (2, pairs) that are the real and the imaginary parts.

    Those of degree 0 do not turn, and pair up with each other. An odd one out is paired with a
    spare channel after the last.
    """
    middles = [n * (n + 1) for n in range(order + 1)]
    turning = [
        (middle + m, middle - m) for n, middle in enumerate(middles) for m in range(1, n + 1)
    ]
    still = zip(middles[::2], [*middles[1::2], channel_count(order)], strict=False)
    return np.transpose([*still, *turning])


@lru_cache(maxsize=32)
def _length(room: Room, shaping: Shaping, rate: int) -> int:
    return int(_rebuilt(room, 1, rate, shaping)[1].shape[1])


@lru_cache(maxsize=32)
def _levelling(room: Room) -> float:
    """The gain that brings it to `LEVEL_DB`, however far from the source it was measured."""
    early, late = _rebuilt(room, 1, room.rate, Shaping())
    pressure = np.zeros(fourier.fast_size(late.shape[1]), np.float32)
    pressure[: late.shape[1]] = late[0]
    pressure[: early.shape[1]] += early[0]
    hertz = np.fft.rfftfreq(len(pressure), 1 / room.rate)
    band = (hertz >= _LEVEL_HZ[0]) & (hertz <= _LEVEL_HZ[1])
    power = np.average(np.abs(np.fft.rfft(pressure)[band]) ** 2, weights=1 / hertz[band])
    return float(to_gain(min(LEVEL_DB - 10 * math.log10(power + 1e-30), _MOST_BOOST_DB)))

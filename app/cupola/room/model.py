"""A room, and the user's edits to it.

Times are from the arrival of the direct sound, and levels are against it. Directions are turned
so that it comes from azimuth 0. Stored signals begin `LEAD_S` before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Final, Literal, get_args

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import smooth_rise
from cupola.schema import Value

Method = Literal["combined", "sirr", "rsao", "convolution"]
METHODS: tuple[Method, ...] = get_args(Method)
InputConvention = Literal["fuma", "sn3d", "n3d"]
CONVENTIONS: tuple[InputConvention, ...] = get_args(InputConvention)
PRESETS: Final = ("studio", "chamber", "hall", "church")

LEAD_S = 0.005
DIRECT_S = 0.002
"""By when the direct sound has faded into the room's."""
HANDOVER_S = 0.005
"""The length of the crossfade from the early part to the late."""
LONGEST_S = 30.0
MAX_REFLECTIONS = 24
MAX_PRE_DELAY_MS = 250.0
DECAY_RANGE = (0.25, 4.0)
OCTAVES_HZ = (125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0)
DIFFUSENESS_STEP_S = 0.002

_Scale = Annotated[float, Meta(ge=DECAY_RANGE[0], le=DECAY_RANGE[1])]
_Gain = Annotated[float, Meta(ge=-1000, le=24)]
_Azimuth = Annotated[float, Meta(ge=-360, le=360)]
_Elevation = Annotated[float, Meta(ge=-90, le=90)]
_Figures = Annotated[
    tuple[Annotated[float, Meta(ge=-1000, le=1000)] | None, ...],
    Meta(min_length=len(OCTAVES_HZ), max_length=len(OCTAVES_HZ)),
]


class ReflectionEdit(Value, frozen=True, kw_only=True):
    """A change to `Room.reflections[index]`. An angle that is None stays as it was measured."""

    index: Annotated[int, Meta(ge=0, lt=MAX_REFLECTIONS)]
    gain_db: _Gain = 0.0
    delay_ms: Annotated[float, Meta(ge=-100, le=100)] = 0.0
    azimuth: _Azimuth | None = None
    elevation: _Elevation | None = None
    mute: bool = False


class Shaping(Value, frozen=True, kw_only=True):
    """Edits to a room, which work under every method. The default changes nothing.

    `decay` multiplies the reverberation time. `low_decay` multiplies it again up to 250 Hz, and
    `high_decay` from 4 kHz; neither touches 1 kHz.
    """

    decay: _Scale = 1.0
    low_decay: _Scale = 1.0
    high_decay: _Scale = 1.0
    pre_delay_ms: Annotated[float, Meta(ge=0, le=MAX_PRE_DELAY_MS)] = 0.0
    early_db: _Gain = 0.0
    late_db: _Gain = 0.0
    reflections: Annotated[tuple[ReflectionEdit, ...], Meta(max_length=MAX_REFLECTIONS)] = ()


UNSHAPED = Shaping()


class Reflection(Value, frozen=True, kw_only=True):
    """One arrival. RSAO renders it through the all-pole filter 1 / (1 + Σ lpc[k] z^-(k + 1))."""

    time_s: Annotated[float, Meta(ge=0, le=0.5)]
    level_db: Annotated[float, Meta(ge=-200, le=60)]
    azimuth: _Azimuth
    elevation: _Elevation
    inverted: bool = False
    lpc: Annotated[tuple[Annotated[float, Meta(ge=-100, le=100)], ...], Meta(max_length=8)] = ()


class Measures(Value, frozen=True, kw_only=True):
    """ISO 3382's figures for each of `OCTAVES_HZ`. None where the response does not tell."""

    rt60_s: _Figures
    edt_s: _Figures
    c50_db: _Figures
    lateral_fraction: _Figures
    iacc: _Figures

    def means(self) -> dict[str, float | None]:
        """Over the octaves, by the name of the field."""
        known = {
            name: [value for value in getattr(self, name) if value is not None]
            for name in self.__struct_fields__
        }
        return {name: sum(own) / len(own) if own else None for name, own in known.items()}


class Origin(Value, frozen=True, kw_only=True):
    """How the room lay in its file: the direct sound's frame, gain and azimuth, and the length.

    `w_gain_db` is by how much W was louder than `convention` has it, if that was corrected.
    """

    convention: InputConvention
    onset: Annotated[int, Meta(ge=0, le=2**25)]
    frames: Annotated[int, Meta(ge=1, le=2**25)]
    gain: Annotated[float, Meta(ge=1e-15, le=1e15)]
    azimuth: _Azimuth
    w_gain_db: Annotated[float, Meta(ge=-100, le=100)] = 0.0


@dataclass(frozen=True, eq=False)
class Decay:
    """W's power `levels_db` (bands, segments) on the grid of `room.bands`, without its noise.

    Each band was measured until `limits_s`, and from there falls by 60 dB in `late_rt60_s`.
    """

    levels_db: Floats
    limits_s: Floats
    late_rt60_s: Floats


@dataclass(frozen=True, eq=False)
class Room:
    """A room as one method describes it: all that is needed to rebuild it, and to draw it.

    `signals` (channels, frames) is what the method keeps of the measurement: every channel for
    convolution, W for SIRR, W's beginning for combined, and no frames for RSAO. `tiles` is SIRR's
    azimuth, elevation and diffuseness (3, steps, bands), and `balance` the gains of its diffuse
    sound (early and late, Y Z X, bands of `room.bands`). `diffuseness` has a value every
    `DIFFUSENESS_STEP_S`. `notes` say what was assumed or corrected.
    """

    name: str
    method: Method
    rate: int
    origin: Origin
    direct: Reflection
    reflections: tuple[Reflection, ...]
    mixing_time_s: float
    measured: Measures
    diffuseness: Floats
    decay: Decay
    signals: Samples
    tiles: NDArray[np.uint8]
    balance: Floats
    notes: tuple[str, ...] = ()


def lead_frames(rate: int) -> int:
    return round(LEAD_S * rate)


def times_of(frames: int, rate: int) -> Floats:
    """The time of each frame of a stored signal."""
    return (np.arange(frames) - lead_frames(rate)) / rate


def direct_window(times: Floats, arrivals_s: Sequence[float] | Floats = ()) -> Samples:
    """The window that cuts the direct sound out. It closes sooner if a reflection has arrived."""
    end_s = min([DIRECT_S, *(0.8 * time_s for time_s in arrivals_s)])
    return smooth_rise(2 * (1 - times / end_s))


def early_end_s(mixing_time_s: float, reflections: Sequence[Reflection]) -> float:
    """Where the late part takes over: at the mixing time, or after the last distinct reflection."""
    return max([mixing_time_s, *(reflection.time_s + 0.0015 for reflection in reflections)])


def to_length(signals: Samples, frames: int) -> Samples:
    """A copy, cut or padded to a length."""
    result = np.zeros((*signals.shape[:-1], frames), np.float32)
    result[..., : signals.shape[-1]] = signals[..., :frames]
    return result

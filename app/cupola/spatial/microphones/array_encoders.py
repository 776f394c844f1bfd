"""From a microphone array's channels to AmbiX: a matrix, and then a filter for each mode."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, Indices, Samples, Spectra
from cupola.dsp.levels import to_decibels
from cupola.errors import CupolaError
from cupola.spatial.ambisonics import transforms
from cupola.spatial.ambisonics.harmonics import channel_degrees, channel_orders, harmonics, order_of
from cupola.spatial.coordinates import local_axes, normalised, to_vectors
from cupola.spatial.microphones.array_model import ArrayModel, aliasing_hz, equalisers
from cupola.spatial.microphones.microphone import MAX_RING, Microphone, Mounting

_HIGHEST_ORDER = 10
_WORST_CONDITION = 5.0
_FILTER_S = 0.17  # the first order of a sphere fades in at a few tens of hertz
_NO_LIMIT_DB = 60.0
_MID_SIDE_ARC = np.radians(np.arange(1, 61))
_SIDES = {
    "F": (1, 0, 0), "B": (-1, 0, 0), "L": (0, 1, 0), "R": (0, -1, 0), "U": (0, 0, 1),
    "D": (0, 0, -1),
}  # fmt: skip
# Where the microphone's own front, left and top point.
_MOUNTINGS: dict[Mounting, Floats] = {
    "upright": np.eye(3),
    "inverted": np.diag([1.0, -1, -1]),
    "endfire": np.array([[0.0, 0, -1], [0, 1, 0], [1, 0, 0]]),
}


@dataclass(frozen=True, eq=False)
class Encoder:
    """An array's `matrix` (AmbiX channels, inputs), and where its `capsules` (inputs, 3) point.

    With a `model`, each channel is then equalised for its one of `modes`. Directions hold up to
    `aliasing_hz`. A plane wave comes out `level_db` louder than it went in.
    """

    matrix: Floats
    capsules: Floats
    aliasing_hz: float = np.inf
    model: ArrayModel | None = None
    modes: Indices | None = None
    max_boost_db: float = _NO_LIMIT_DB
    level_db: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def order(self) -> int:
        return order_of(len(self.matrix)) or 0

    def taps(self, rate: int) -> Samples:
        """The filters (channels, length), which delay by half of that length, rounded down."""
        if self.model is None:
            return np.ones((len(self.matrix), 1), np.float32)
        length = 2 ** round(np.log2(_FILTER_S * rate))
        pulses = np.fft.irfft(self._equalisers(np.fft.rfftfreq(length, 1 / rate)))
        taper = np.sin(np.pi / 2 * np.minimum(2 * np.bartlett(length + 1)[:-1], 1)) ** 2
        return np.asarray((np.fft.fftshift(pulses, -1) * taper)[self.modes], np.float32)

    def presence(self, hertz: Floats) -> Floats:
        """How much (order + 1, hertz) of each order of a plane wave comes through, up to 1."""
        if self.model is None:
            return np.ones((self.order + 1, len(hertz)))
        strengths = self.model.strengths(self.order + 1, self.model.kr(hertz))
        return np.abs(self._equalisers(hertz) * strengths)

    def _equalisers(self, hertz: Floats) -> Spectra:
        assert self.model
        assert self.modes is not None
        return equalisers(self.model, self.matrix, self.modes, hertz, self.max_boost_db)


@lru_cache(maxsize=8)
def design_encoder(microphone: Microphone, inputs: int) -> Encoder:
    """The encoder for a recording of so many channels. Raises CupolaError if they do not fit."""
    design = {
        "tetrahedral": _tetrahedron, "ring": _ring, "sphere": _sphere, "mid_side": _mid_side,
        "ambisonic": _ambisonic,
    }  # fmt: skip
    return design[microphone.kind](microphone, inputs)


def usual_inputs(microphone: Microphone) -> int:
    """How many channels to expect, before there is a recording."""
    counts = {"ring": microphone.count or 8, "sphere": len(microphone.capsules), "mid_side": 2}
    return counts.get(microphone.kind, 4)


def _tetrahedron(microphone: Microphone, inputs: int) -> Encoder:
    _require(inputs, 4, "A-format")
    if not 0.1 <= microphone.pattern <= 0.9:
        raise CupolaError("A-format needs capsules between omni and figure-8, such as cardioids.")
    capsules = _corners(microphone.capsule_order) @ _axes(microphone)
    model = ArrayModel("open", capsules, microphone.radius, microphone.pattern)
    matrix, modes = _spherical_matrix(capsules, 1), channel_orders(1)
    limit = aliasing_hz(model, matrix, 1, microphone.equalise)
    if microphone.equalise and microphone.radius:
        return Encoder(matrix, capsules, limit, model, modes)
    coincident = np.array([microphone.pattern, (1 - microphone.pattern) / 3])
    return Encoder(matrix / coincident[modes, None], capsules, limit)


def _corners(capsule_order: str) -> Floats:
    names = re.findall(r"[^\W\d_]+", capsule_order.upper())
    corners = np.array([np.sum([_SIDES.get(c, (9, 9, 9)) for c in name], 0) for name in names])
    if corners.shape != (4, 3) or not np.array_equal(corners @ corners.T, 4 * np.eye(4) - 1):
        raise CupolaError(
            f'The capsule order "{capsule_order}" is not the four corners of a tetrahedron, such '
            "as FLU,FRD,BLD,BRU: front or back, left or right, and up or down."
        )
    return normalised(corners.astype(float))


def _sphere(microphone: Microphone, inputs: int) -> Encoder:
    if not microphone.capsules:
        raise CupolaError("A rigid sphere needs a table of its capsules' directions.")
    if microphone.radius < 0.002:
        raise CupolaError("A rigid sphere needs a radius of 2 mm or more.")
    _require(inputs, len(microphone.capsules), "This sphere")
    capsules = to_vectors(*np.array(microphone.capsules, float).T) @ _axes(microphone)
    if not (highest := _highest_order(capsules)):
        raise CupolaError(
            "These capsules do not surround the centre, so they yield no Ambisonics. "
            "It takes four or more that are not in one plane; for a circle, choose a ring."
        )
    order = _chosen_order(microphone, highest)
    model = ArrayModel("rigid", capsules, microphone.radius, 1.0)
    # Solved at the highest order, so that what is left out does not fold into what is kept.
    matrix = _spherical_matrix(capsules, highest)[: len(channel_orders(order))]
    limit = aliasing_hz(model, matrix, highest, True)
    return Encoder(matrix, capsules, limit, model, channel_orders(order), microphone.max_boost_db)


def _highest_order(capsules: Floats) -> int:
    """The highest order whose harmonics the capsules tell well apart."""
    for order in range(1, _HIGHEST_ORDER + 1):
        sampled = harmonics(order, capsules).T * np.sqrt(2 * channel_orders(order) + 1)
        values = np.linalg.svd(sampled, compute_uv=False)
        if len(values) < sampled.shape[1] or values[0] > _WORST_CONDITION * values[-1]:
            return order - 1
    return _HIGHEST_ORDER


def _spherical_matrix(capsules: Floats, order: int) -> Floats:
    return np.linalg.pinv(harmonics(order, capsules).T * (2 * channel_orders(order) + 1))


def _ring(microphone: Microphone, inputs: int) -> Encoder:
    """A ring's encoder (Piller, 2023, section 3.5). The field is taken to lie on the horizon."""
    _require(inputs, microphone.count or inputs, "This ring")
    if not 3 <= inputs <= MAX_RING:
        raise CupolaError(f"A ring has 3 to {MAX_RING} microphones, not {inputs}.")
    steps = np.arange(inputs) * (-360 if microphone.clockwise else 360) / inputs
    capsules = to_vectors(microphone.rotation + steps, 0)
    highest = min((inputs - 1) // 2, _HIGHEST_ORDER)
    order, pattern = _chosen_order(microphone, highest), microphone.pattern
    model = ArrayModel("ring", capsules, microphone.radius, pattern)
    summed = harmonics(order, capsules)
    is_summed = microphone.method == "summation"
    is_equalised = microphone.equalise and not is_summed
    # Evenly spaced, the circular harmonics are orthogonal, so least squares only scales the sum.
    matrix = summed if is_summed else summed / inputs
    limit = aliasing_hz(model, matrix, highest, is_equalised)
    notes = ["A ring hears no height: all sound is put on the horizon."]
    if not limit:
        notes.append(
            "Like this, these capsules give no true direction. "
            "Choose least squares with equalisation, and give the ring's radius."
        )
    if is_equalised:
        modes, boost = channel_degrees(order), microphone.max_boost_db
        return Encoder(matrix, capsules, limit, model, modes, boost, notes=tuple(notes))
    level_db = to_decibels(inputs * max(pattern, 1 - pattern)) if is_summed else 0.0
    return Encoder(matrix, capsules, limit, level_db=level_db, notes=tuple(notes))


def _mid_side(microphone: Microphone, inputs: int) -> Encoder:
    """The encoder of mid, side with its positive lobe to the left, and perhaps a rear mid."""
    if inputs not in (2, 3):
        raise CupolaError(f"Mid/side has 2 channels, or 3 with a rear mid, not {inputs}.")
    pattern, matrix = microphone.pattern, np.zeros((4, inputs))
    matrix[1, 1] = 1
    if inputs == 2:
        matrix[[0, 3], 0] = 1, _frontal_gain(pattern)
        note = "Mid/side hears neither height nor front from back. Directions hold within ±60°."
    elif 0.1 <= pattern <= 0.9:
        matrix[0, ::2], matrix[3, ::2] = 0.5 / pattern, np.array([0.5, -0.5]) / (1 - pattern)
        note = "Double mid/side hears no height: all sound is put on the horizon."
    else:
        raise CupolaError(
            "Double mid/side needs mids between omni and figure-8, such as cardioids."
        )
    axes = local_axes(microphone.rotation, 0)
    capsules = to_vectors([0, 90, 180][:inputs], 0) @ axes
    return Encoder(transforms.axes_matrix(1, axes) @ matrix, capsules, notes=(note,))


def _frontal_gain(pattern: float) -> float:
    """The share of the mid in X that keeps the worst direction truest, as it also serves as W."""
    gains = np.linspace(0.5, 1, 101)
    mid = pattern + (1 - pattern) * np.cos(_MID_SIDE_ARC)
    errors = np.arctan2(np.sin(_MID_SIDE_ARC), gains[:, None] * mid) - _MID_SIDE_ARC
    return float(gains[np.abs(errors).max(axis=1).argmin()])


def _ambisonic(microphone: Microphone, inputs: int) -> Encoder:
    convention = microphone.convention or "sn3d"
    if convention == "fuma" and inputs not in transforms.FUMA_CHANNELS:
        raise CupolaError(f"FuMa has 3 to 9, 11 or 16 channels, not {inputs}.")
    if convention != "fuma" and not 0 < (order_of(inputs) or 0) <= _HIGHEST_ORDER:
        raise CupolaError(f"Ambisonics has 4, 9, 16… up to 121 channels, not {inputs}.")
    matrix = transforms.to_ambix("ambix" if convention == "sn3d" else convention, inputs)
    if microphone.rotation or microphone.mounting != "upright":
        matrix = transforms.axes_matrix(order_of(len(matrix)) or 0, _axes(microphone)) @ matrix
    return Encoder(matrix, np.zeros((0, 3)))


def _axes(microphone: Microphone) -> Floats:
    return _MOUNTINGS[microphone.mounting] @ local_axes(microphone.rotation, 0)


def _chosen_order(microphone: Microphone, highest: int) -> int:
    if (order := microphone.order or highest) > highest:
        raise CupolaError(f"This array yields order {highest} at most, not {order}.")
    return order


def _require(inputs: int, expected: int, what: str) -> None:
    if inputs != expected:
        raise CupolaError(f"{what} has {expected} channels, and the recording has {inputs}.")

"""Messages about sources, from ADM-OSC, SpatGRIS and IEM's MultiEncoder, in one vocabulary.

The fields are ADM-OSC's: `x` is to the right and `y` ahead, and they and `dist` are in units of
the object's `dmax`. But `gain_db` and `spread` are the track's own.
"""

import math
import re
from collections.abc import Sequence

from cupola.dsp.levels import to_decibels
from cupola.live.osc.packets import Argument, UnusableError, clamped, numbers
from cupola.phrases import printable
from cupola.session.values import MAX_DISTANCE

Fields = dict[str, float | str]

PACKED = {"aed": ("azim", "elev", "dist"), "xy": ("x", "y"), "xyz": ("x", "y", "z")}
_ADM_RANGES = {
    "azim": (-180, 180), "elev": (-90, 90), "dist": (0, 1), "x": (-1, 1), "y": (-1, 1),
    "z": (-1, 1), "w": (0, 1), "gain": (0, math.inf), "mute": (0, 1), "dref": (0, 1),
    "dmax": (0.01, MAX_DISTANCE),
}  # fmt: skip
ADM_NAMES = frozenset((*PACKED, *_ADM_RANGES, "name"))
_LONGEST_NAME = 128
_GRIS_CUBE, _GRIS_RADIUS = 1.66, 3.0
_MULTI_ENCODER = re.compile(r"(azimuth|elevation|gain|mute|solo)([0-9]{1,4})")


def from_adm(name: str, arguments: Sequence[Argument]) -> Fields:
    """The fields of an ADM-OSC message, whose `name` is one of `ADM_NAMES`."""
    if name == "name":
        return {"name": _name(arguments)}
    if name == "dref":
        raise UnusableError("the distance within which a source grows no louder is fixed")
    names = PACKED.get(name, (name,))
    values = {
        each: clamped(value, *_ADM_RANGES[each])
        for each, value in zip(names, numbers(arguments, len(names)), strict=True)
    }
    if name == "gain":
        return {"gain_db": to_decibels(values[name])}
    return {"spread": 360 * values[name]} if name == "w" else dict(values)


def from_spatgris(arguments: Sequence[Argument]) -> tuple[int, Fields]:
    """The source's number, from 1, and what is said of it."""
    arguments = _with_keyword(arguments)
    if len(arguments) < 2 or arguments[0] not in ("deg", "pol", "car", "clr", "alg"):
        raise UnusableError(
            "it takes 7 numbers, or deg, pol, car, clr or alg and a source's number"
        )
    kind, rest, (number,) = arguments[0], arguments[2:], numbers(arguments[1:2], 1)
    if not number.is_integer():
        raise UnusableError("a source's number is whole")
    if kind == "clr":
        return int(number), {"azim": 0.0, "elev": 0.0, "dist": 1.0, "spread": 0.0}
    if kind == "alg":
        if list(rest) not in (["dome"], ["cube"]):
            raise UnusableError("alg takes dome or cube")
        return int(number), {"dome": float(rest[0] == "dome")}
    *place, across, upwards = numbers(rest, 5)
    fields: Fields = {"spread": 360 * clamped(max(across, upwards), 0, 1)}
    if kind == "car":
        x, y, z = (clamped(value, -_GRIS_CUBE, _GRIS_CUBE) for value in place)
        return int(number), fields | {"x": x, "y": y, "z": z}
    turn = 360 if kind == "deg" else math.tau
    clockwise, elevation = (math.remainder(angle, turn) * 360 / turn for angle in place[:2])
    radius = clamped(place[2], -_GRIS_RADIUS, _GRIS_RADIUS)
    if abs(elevation) > 90:  # over the top
        clockwise, elevation = clockwise + 180, math.copysign(180, elevation) - elevation
    if radius < 0:
        clockwise, elevation = clockwise + 180, -elevation
    return int(number), fields | {"azim": -clockwise, "elev": elevation, "dist": abs(radius)}


def from_multi_encoder(name: str, arguments: Sequence[Argument]) -> tuple[int, Fields]:
    """The source's number, from 1 as in the plug-in's window, and its field. Addresses use 0."""
    if not (match := _MULTI_ENCODER.fullmatch(name)):
        raise UnusableError("an unknown address")
    field, low, high = {
        "azimuth": ("azim", -180, 180),
        "elevation": ("elev", -90, 90),
        "gain": ("gain_db", -60, 10),
    }.get(match[1], (match[1], 0, 1))
    return int(match[2]) + 1, {field: clamped(numbers(arguments, 1)[0], low, high)}


def _with_keyword(arguments: Sequence[Argument]) -> Sequence[Argument]:
    """SpatGRIS's older messages, which count sources from 0, in its newer form.

    ControlGRIS sends the one of seven numbers for a dome, where SpatGRIS uses neither of the last
    two, the distance and the gain (its sg_OscInput.cpp and sg_MainComponent.cpp).
    """
    if len(arguments) == 2 and arguments[0] == "reset":
        return "clr", numbers(arguments[1:], 1)[0] + 1
    if len(arguments) != 7 or (isinstance(arguments[0], str) and arguments[0].isalpha()):
        return arguments
    index, clockwise, colatitude, across, upwards, _, _ = numbers(arguments, 7)
    return "pol", index + 1, clockwise, math.pi / 2 - colatitude, 1.0, across / 2, upwards * 2


def _name(arguments: Sequence[Argument]) -> str:
    text = arguments[0] if len(arguments) == 1 else None
    if not isinstance(text, str) or not (name := printable(text).strip()[:_LONGEST_NAME]):
        raise UnusableError("it takes a name")
    return name

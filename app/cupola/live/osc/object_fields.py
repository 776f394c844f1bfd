"""What an object's fields mean for its track, and what its track answers to a query."""

import math
from dataclasses import dataclass

from cupola.dsp.levels import to_gain
from cupola.live.osc.objects import PACKED, Fields
from cupola.live.osc.packets import Argument, clamped
from cupola.phrases import printable
from cupola.session.automation.curves import PLACE, limited, value_at
from cupola.session.model import Parameter, Track
from cupola.spatial.coordinates import wrapped

_POLAR, _CARTESIAN = PACKED["aed"], PACKED["xyz"]
_NO_LOUDER_M = 0.5


@dataclass
class ObjectFields:
    """What a sender has said of an object, and a track has no place for.

    `dmax` is the metres of a distance of 1. On a `dome`, the distance is always 1.
    """

    dmax: float
    dome: bool = False

    def values(self, track: Track, seconds: float, fields: Fields) -> dict[Parameter, float]:
        """The parameters that `fields` set. A coordinate that they leave out stays as it is."""
        received = {name: value for name, value in fields.items() if not isinstance(value, str)}
        place, moved = self._place(track, seconds), set()
        for name, value in received.items():
            if name in _POLAR:
                place[name] = value
                place |= _cartesian(*(place[each] for each in _POLAR))
                moved.add(name)
            elif name in _CARTESIAN:
                place[name] = value
                place |= _polar(place)
                moved.update(_POLAR)
        if received.get("dmax", self.dmax) != self.dmax:
            self.dmax = received["dmax"]
            moved.add("dist")
        self.dome = bool(received.get("dome", self.dome))
        if self.dome and (moved or "dome" in received):
            place["dist"] = 1.0
            moved.add("dist")
        polar = wrapped(place["azim"]), place["elev"], place["dist"] * self.dmax
        values = {p: v for p, v, name in zip(PLACE, polar, _POLAR, strict=True) if name in moved}
        values |= {name: received[name] for name in ("gain_db", "spread") if name in received}
        return {name: round(limited(name, value), 3) + 0.0 for name, value in values.items()}

    def answer(self, track: Track, seconds: float, name: str) -> tuple[Argument, ...]:
        """The answer to ADM-OSC's query of that name, within ADM-OSC's ranges."""
        place = self._place(track, seconds)
        known: dict[str, Argument] = {
            **{each: clamped(place[each], -1.0, 1.0) for each in ("dist", *_CARTESIAN)},
            "azim": place["azim"],
            "elev": place["elev"],
            "w": value_at(track, "spread", seconds) / 360,
            "gain": float(to_gain(value_at(track, "gain_db", seconds))),
            "mute": int(track.mute),
            "name": printable(track.name)[:128],
            "dmax": float(self.dmax),
            "dref": min(_NO_LOUDER_M / self.dmax, 1.0),
        }
        return tuple(known[each] for each in PACKED.get(name, (name,)))

    def _place(self, track: Track, seconds: float) -> dict[str, float]:
        azimuth, elevation, metres = (float(value_at(track, name, seconds)) for name in PLACE)
        polar = wrapped(azimuth), elevation, metres / self.dmax
        return dict(zip(_POLAR, polar, strict=True)) | _cartesian(*polar)


def _cartesian(azimuth: float, elevation: float, distance: float) -> dict[str, float]:
    turn, rise = math.radians(azimuth), math.radians(elevation)
    level = distance * math.cos(rise)
    return {
        "x": -level * math.sin(turn),
        "y": level * math.cos(turn),
        "z": distance * math.sin(rise),
    }


def _polar(place: dict[str, float]) -> dict[str, float]:
    """The polar fields, without an angle that has no meaning, overhead or at the centre."""
    x, y, z = (place[name] for name in _CARTESIAN)
    polar = {"dist": math.hypot(x, y, z)}
    if (level := math.hypot(x, y)) > 1e-9:
        polar["azim"] = -math.degrees(math.atan2(x, y))
    if polar["dist"] > 1e-9:
        polar["elev"] = math.degrees(math.atan2(z, level))
    return polar

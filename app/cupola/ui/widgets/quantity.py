"""Numbers with units: how each is written, read back, and laid along a slider."""

import math
import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from cupola.dsp.levels import SILENT_DB
from cupola.phrases import with_minus
from cupola.session.model import Parameter
from cupola.session.values import MAX_DISTANCE, MAX_GAIN_DB, MAX_SECONDS

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+|inf))\s*(.*)")


@dataclass(frozen=True)
class Quantity:
    """A kind of number, with its unit and its range.

    Typing may reach `limits`. A slider passes through `stops`, evenly spaced from its left.
    """

    unit: str
    limits: tuple[float, float]
    default: float = 0.0
    stops: tuple[float, ...] = ()
    decimals: int = 1
    step: float = 1.0
    other_units: dict[str, float] = field(default_factory=dict)
    as_clock: bool = False

    def text(self, value: float) -> str:
        if self.as_clock:
            return clock(value, self.decimals)
        if self.unit == "dB" and value <= SILENT_DB:
            return "−∞ dB"
        number = with_minus(f"{round(value, self.decimals) + 0.0:.{self.decimals}f}")
        return f"{number}{'' if self.unit in ('°', '', ':1') else ' '}{self.unit}"

    def parse(self, text: str) -> float | None:
        """What was typed, within the limits. The unit may be left out; a comma is a point."""
        typed = text.strip().lower().replace("−", "-").replace(",", ".").replace("∞", "inf")
        if self.unit == "s" and ":" in typed:
            value = _from_clock(typed)
        elif match := _NUMBER.fullmatch(typed):
            scale = {"": 1.0, self.unit.lower(): 1.0, **self.other_units}.get(match[2])
            is_sane = match[1] == "-inf" or math.isfinite(float(match[1]))
            value = float(match[1]) * scale if scale and is_sane else None
        else:
            value = None
        return None if value is None else self.limited(value)

    def limited(self, value: float) -> float:
        return min(max(value, self.limits[0]), self.limits[1])

    def travel(self, value: float) -> float:
        """Where along a slider, from 0 to 1, the value lies."""
        stops = self.stops or self.limits
        passed = (min(max((value - a) / (b - a), 0), 1) for a, b in pairwise(stops))
        return sum(passed) / (len(stops) - 1)

    def value(self, travel: float) -> float:
        stops = self.stops or self.limits
        place = min(max(travel, 0), 1) * (len(stops) - 1)
        index = min(int(place), len(stops) - 2)
        exact = stops[index] + (stops[index + 1] - stops[index]) * (place - index)
        return self.limited(round(exact, self.decimals))


def clock(seconds: float, decimals: int = 3) -> str:
    """A time written as 1:05.250, with hours where there are any."""
    minutes, rest = divmod(round(seconds, decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    lead = f"{hours}:{minutes:02}" if hours else str(minutes)
    return f"{lead}:{rest:0{decimals + 2 + bool(decimals)}.{decimals}f}"


def _from_clock(text: str) -> float | None:
    if not re.fullmatch(r"(\d+:){1,2}\d+\.?\d*", text):
        return None
    return sum(float(part) * 60.0**place for place, part in enumerate(reversed(text.split(":"))))


_DEGREES = {"deg": 1.0}
_FADER = (SILENT_DB, -48, -36, -27, -20, -15, -10, -6, -3, 0, 4, 8, 12)

TIME = Quantity("s", (0, MAX_SECONDS), decimals=3, step=0.1, other_units={"ms": 1e-3, "min": 60})
MOMENT = replace(TIME, as_clock=True)
GAIN = Quantity("dB", (SILENT_DB, MAX_GAIN_DB), stops=_FADER, step=0.5)
MONITOR_LEVEL = Quantity("dB", (SILENT_DB, 12), stops=_FADER)
AZIMUTH = Quantity("°", (-3600, 3600), stops=(180, -180), other_units=_DEGREES)
ELEVATION = Quantity("°", (-90, 90), other_units=_DEGREES)
WIDTH = Quantity("°", (-360, 360), 60, (0, 90, 180, 360), other_units=_DEGREES)
DISTANCE = Quantity(
    "m", (0, MAX_DISTANCE), 1, (0, 0.5, 1, 2, 4, 8, 20), 2, 0.1, {"cm": 0.01, "ft": 0.3048}
)
SHARE = Quantity("", (0, 1), 1, decimals=2, step=0.05, other_units={"%": 0.01})
FREQUENCY = Quantity(
    "Hz", (20, 20_000), 1000, tuple(20 * 2**n for n in range(11)), 0, 10, {"k": 1e3, "khz": 1e3}
)

PARAMETERS: dict[Parameter, tuple[str, Quantity]] = {
    "gain_db": ("Gain", GAIN),
    "azimuth": ("Azimuth", AZIMUTH),
    "elevation": ("Elevation", ELEVATION),
    "distance": ("Distance", DISTANCE),
    "width": ("Width", WIDTH),
    "spread": ("Spread", Quantity("°", (0, 360), other_units=_DEGREES)),
    "yaw": ("Yaw", AZIMUTH),
    "pitch": ("Pitch", ELEVATION),
    "sharpness": ("Sharpness", Quantity("", (1, 10), 3, decimals=2, step=0.25)),
    "amount": ("Amount", SHARE),
    "phase": ("Pan phase", Quantity("°", AZIMUTH.limits, 0, AZIMUTH.stops, 1, 15, _DEGREES)),
    "lfe_db": ("LFE send", Quantity("dB", GAIN.limits, SILENT_DB, _FADER, step=0.5)),
    "room_db": ("Room send", GAIN),
}

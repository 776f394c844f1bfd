"""One audioChannelFormat as it is read: its audioBlockFormats, and what of them is lost."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cupola.files.adm import common
from cupola.files.adm.common import Kind, SpeakerPosition
from cupola.session.parts.cartesian import (
    ANY_DISTANCE,
    MAX_EXCLUDED_ZONES,
    PLAIN,
    CartesianBlock,
    ExcludedZone,
)
from cupola.session.values import MAX_SECONDS

_TIME = re.compile(r"(\d\d?):(\d\d?):(\d\d?)(?:\.(\d{0,20})(?:S([1-9]\d{0,8}))?)?", re.ASCII)
_SAMPLES = re.compile(r"(\d{1,15})S([1-9]\d{0,8})", re.ASCII)
_LARGEST = 1e9
_LFE_HZ = 200
LOST_UNLESS_ZERO = {
    "diffuse": "diffuseness",
    "objectDivergence": "divergence",
    "channelLock": "locking to the nearest speaker",
    "screenRef": "screen references",
    "depth": "depth",
    "nfcRefDist": "near-field reference distances",
}
_ABSENT = Element("absent")
_ABSENT.text = "0"
_FOLLOWED_IN_THE_CUBE = {"objectDivergence", "channelLock", "depth"}
_ZONE_RANGES = {"X": 1, "Y": 1, "Z": 1, "Azimuth": 180, "Elevation": 90}


class AdmError(ValueError):
    """What is wrong with a file's metadata, in words that follow a colon."""


class Block(NamedTuple):
    """An object's state. `place` is azimuth, elevation and distance, or X, Y and Z.

    A time that is not given is NaN. The move to it takes `ramp` seconds, or all of the block.
    """

    rtime: float
    duration: float
    ramp: float
    is_cartesian: bool
    place_0: float
    place_1: float
    place_2: float
    extent: float
    gain: float


@dataclass
class Channel:
    """An audioChannelFormat. Its `kind` says whether `blocks`, `position` or `harmonic` counts.

    `settings` has one for each Cartesian block, with no times.
    """

    name: str
    kind: Kind
    blocks: list[Block] = field(default_factory=list)
    settings: list[CartesianBlock] = field(default_factory=list)
    position: SpeakerPosition = field(default_factory=SpeakerPosition)
    harmonic: int | None = None
    normalisation: str = ""
    gain: float = 1.0
    head_locked: bool = False
    lost: set[str] = field(default_factory=set)
    _count: int = 0

    def add_block(self, block: Element) -> None:
        parts: dict[str, list[Element]] = {}
        for child in block:
            parts.setdefault(child.tag, []).append(child)
        in_cube = self.kind == "Objects" and self._place(parts)[0]
        for tag in parts.keys() & LOST_UNLESS_ZERO.keys():
            if number(parts[tag][0]) and not (in_cube and tag in _FOLLOWED_IN_THE_CUBE):
                self.lost.add(LOST_UNLESS_ZERO[tag])
        if not in_cube and any(len(zones) for zones in parts.get("zoneExclusion", ())):
            self.lost.add("excluded zones")
        if "headLocked" in parts:
            self.head_locked |= bool(number(parts["headLocked"][0]))
        gain = linear_gain(parts["gain"][0]) if "gain" in parts else 1.0
        self._count += 1
        if self.kind == "Objects":
            self.blocks.append(self._state(block, parts, gain))
        elif self._count > 1:
            self.lost.add("changes to a bed over time")
        else:
            self.gain = gain
            if self.kind == "DirectSpeakers":
                self.position = self._speaker(parts)
            elif self.kind == "HOA":
                self._read_harmonic(block)

    def finish(self, element: Element) -> None:
        if not self._count and self.kind != "Binaural":
            raise AdmError(f"the channel “{self.name}” has no audioBlockFormat")
        if 0 < len(self.settings) < len(self.blocks):
            self.lost.add("room-centred panning, where only some blocks are Cartesian")
        for limit in element.iterfind("frequency"):
            if limit.get("typeDefinition") == "lowPass" and number(limit) <= _LFE_HZ:
                self.position = common.LFE
            else:
                self.lost.add("frequency limits")

    def _state(self, block: Element, parts: dict[str, list[Element]], gain: float) -> Block:
        is_cartesian, place = self._place(parts)
        ramp = math.inf
        if "jumpPosition" in parts and number(jump := parts["jumpPosition"][0]):
            length = jump.get("interpolationLength", "0")
            is_plain = ":" not in length and "S" not in length
            ramp = max(_finite(length, "interpolationLength"), 0) if is_plain else seconds(length)
        sizes = [
            abs(number(parts[k][0])) if k in parts else 0 for k in ("width", "height", "depth")
        ]
        if is_cartesian:
            sizes = [min(size, 1) for size in sizes]
            extent = 360 * max(sizes)
            self.settings.append(_settings(parts, sizes))
        else:
            extent = min(math.hypot(*sizes[:2]) / 2**0.5, 360)
            if sizes[0] != sizes[1]:
                self.lost.add("the shape of an extent (it is round)")
        # Serial ADM has other names for them.
        rtime = seconds(block.get("rtime", block.get("lstart")))
        duration = seconds(block.get("duration", block.get("lduration")))
        return Block(rtime, duration, ramp, is_cartesian, *place, extent, gain)

    def _place(self, parts: dict[str, list[Element]]) -> tuple[bool, tuple[float, float, float]]:
        given = {}
        for position in parts.get("position", ()):
            if not position.get("bound"):
                given[position.get("coordinate")] = number(position)
            if position.get("screenEdgeLock"):
                self.lost.add("locking to a screen's edge")
        if "X" in given and "Y" in given:
            x, y, z = (min(max(given.get(axis, 0), -1), 1) for axis in "XYZ")
            return True, (x, y, z)
        if "azimuth" not in given:
            raise AdmError(f"a block of “{self.name}” has no position")
        elevation = min(max(given.get("elevation", 0), -90), 90)
        return False, (given["azimuth"], elevation, max(given.get("distance", 1), 0))

    def _speaker(self, parts: dict[str, list[Element]]) -> SpeakerPosition:
        labels = [text(label) for label in parts.get("speakerLabel", ())]
        position = next(filter(None, map(common.labelled_position, labels)), None)
        is_cartesian = any(each.get("coordinate") == "X" for each in parts.get("position", ()))
        if is_cartesian and position != common.LFE:
            if any(each.get("bound") for each in parts["position"]):
                self.lost.add("the bounds of a Cartesian speaker")
            # A renderer knows the ITU's labels, and goes by the position of any other.
            is_room_centric = any(label.startswith("RC_") for label in labels)
            labelled = common.usual_place(position) if position and not is_room_centric else None
            return common.cube_position(labelled or self._place(parts)[1])
        if position is None:
            _, (azimuth, elevation, _) = self._place(parts)
            position = SpeakerPosition(round(azimuth, 4), round(elevation, 4))
        positions = parts.get("position", ())
        bounds = {(each.get("coordinate"), each.get("bound")): number(each) for each in positions}
        low, high = (bounds.get(("azimuth", end), position.azimuth) for end in ("min", "max"))
        # As a renderer does on any standard layout, take a speaker that the bounds allow.
        standard = (common.SPEAKERS[n] for name in common.PACKS for n in common.pack_channels(name))
        allowed = [s for s in standard if s[1:] == position[1:] and low <= s.azimuth <= high]
        return min(allowed, key=lambda each: abs(each.azimuth - position.azimuth), default=position)

    def _read_harmonic(self, block: Element) -> None:
        order, degree = (int(number(block.find(tag), math.inf, tag)) for tag in ("order", "degree"))
        if abs(degree) > order:
            raise AdmError(f"“{self.name}” has degree {degree} at order {order}")
        self.harmonic = order * (order + 1) + degree
        self.normalisation = text(block.find("normalization"))


def _settings(parts: dict[str, list[Element]], sizes: list[float]) -> CartesianBlock:
    lock, divergence, exclusion = (
        parts.get(tag, [_ABSENT])[0] for tag in ("channelLock", "objectDivergence", "zoneExclusion")
    )
    if len(exclusion) > MAX_EXCLUDED_ZONES:
        raise AdmError(f"a block has over {MAX_EXCLUDED_ZONES} excluded zones")
    width, height, depth = (round(size / max(sizes), 5) if any(sizes) else 1.0 for size in sizes)
    share = min(max(number(divergence), 0), 1)
    settings = CartesianBlock(
        shape=(width, height, depth),
        channel_lock=_distance(lock, "maxDistance", ANY_DISTANCE) if number(lock) else None,
        divergence=share,
        divergence_range=_distance(divergence, "positionRange", 0) if share else 0,
        excluded=tuple(map(_zone, exclusion)),
    )
    return PLAIN if settings == PLAIN else settings  # one object for a million blocks


def _distance(element: Element, name: str, default: float) -> float:
    return min(abs(_finite(element.get(name, str(default)), name)), ANY_DISTANCE)


def _zone(zone: Element) -> ExcludedZone:
    def bound(name: str, default: float) -> float:
        return _finite(zone.get(name, str(default)), name)

    ranges = {
        name.lower(): (bound(f"min{name}", -most), bound(f"max{name}", most))
        for name, most in _ZONE_RANGES.items()
    }
    return ExcludedZone(**ranges)


def text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def number(element: Element | None, default: float = 0.0, name: str = "") -> float:
    """An element's number. With an infinite `default`, the element must be there."""
    if element is not None:
        return _finite(element.text or "", element.tag)
    if math.isinf(default):
        raise AdmError(f"a block has no {name}")
    return default


def linear_gain(element: Element) -> float:
    if element.get("gainUnit") != "dB":
        return number(element)
    return 0.0 if text(element).lower() == "-inf" else 10 ** (min(number(element), 200) / 20)


def seconds(time: str | None) -> float:
    """The seconds in 00:01:02.5, 00:01:02.24000S48000 or 3000000S48000, or NaN for no time."""
    if time is None:
        return math.nan
    if clock := _TIME.fullmatch(time := time.strip()):
        hours, minutes, whole, digits, rate = clock.groups()
        fraction = int(digits or 0) / (int(rate) if rate else 10 ** len(digits or ""))
        value = int(hours) * 3600 + int(minutes) * 60 + int(whole) + fraction
    elif samples := _SAMPLES.fullmatch(time):
        value = int(samples[1]) / int(samples[2])
    else:
        raise AdmError(f"“{time[:40]}” is not a time")
    return min(float(value), MAX_SECONDS)


def _finite(digits: str, name: str) -> float:
    try:
        value = float(digits)
    except ValueError:
        value = {"true": 1, "false": 0}.get(digits.strip(), math.nan)
    if not abs(value) <= _LARGEST:
        raise AdmError(f"the {name} “{digits.strip()[:40]}” is not a usable number")
    return value

"""The common definitions (ITU-R BS.2094), which a file may use without spelling them out."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from cupola.phrases import listed
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts.layout import Speaker
from cupola.spatial.panners.allocentric import Place, cube_places
from cupola.spatial.panners.cube import from_cube

Kind = Literal["DirectSpeakers", "Matrix", "Objects", "HOA", "Binaural"]
TYPE_LABELS: dict[Kind, str] = {
    "DirectSpeakers": "0001", "Matrix": "0002", "Objects": "0003", "HOA": "0004", "Binaural": "0005"
}  # fmt: skip
OWN_CHUNK = b"cpla"
"""Holds what the ADM has no word for, so that Cupola plays its own files as they were mixed."""


class SpeakerPosition(NamedTuple):
    """Where a channel's speaker is. An LFE channel has no place.

    A room-centred one has its place in the `cube`, and the direction that stands for that.
    """

    azimuth: float = 0.0
    elevation: float = 0.0
    is_lfe: bool = False
    cube: Place | None = None


LFE = SpeakerPosition(is_lfe=True)

# In the order of their IDs, from AC_00010001.
_LABELS = (
    "M+030", "M-030", "M+000", "LFE", "M+110", "M-110", "M+022", "M-022", "M+180", "M+090",
    "M-090", "T+000", "U+030", "U+000", "U-030", "U+110", "U+180", "U-110", "U+090", "U-090",
    "B+000", "B+045", "B-045", "M+060", "M-060", "M+135_Diff", "M-135_Diff", "M+135", "M-135",
    "U+135", "U-135", "LFEL", "LFER", "U+045", "U-045", "M+SC", "M-SC", "M+045", "M-045", "UH+180",
)  # fmt: skip
_LAYERS = {"B": -30.0, "M": 0.0, "U": 30.0, "UH": 45.0, "T": 90.0}
_ODD_AZIMUTHS = {"022": 22.5, "SC": 15.0}
_ROOM_CENTRIC = {
    "RC_L": "M+030", "RC_R": "M-030", "RC_C": "M+000", "RC_Ls": "M+110", "RC_Rs": "M-110",
    "RC_Lss": "M+090", "RC_Rss": "M-090", "RC_Lrs": "M+135", "RC_Rrs": "M-135",
    "RC_Lts": "U+090", "RC_Rts": "U-090",
}  # fmt: skip

PACKS = {
    "3.0": (0x0A, "01 02 03"),
    "5.0": (0x0C, "01 02 03 05 06"),
    "5.1": (0x03, "01 02 03 04 05 06"),
    "5.1.2": (0x04, "01 02 03 04 05 06 0d 0f"),
    "7.1": (0x0F, "01 02 03 04 0a 0b 1c 1d"),
    "5.1.4": (0x05, "01 02 03 04 05 06 0d 0f 10 12"),
    "4+5+1": (0x10, "01 02 03 04 05 06 0d 0f 10 12 15"),
    "3+7+0": (0x07, "03 01 02 22 23 0a 0b 1c 1d 28 20 21"),
    "7.1.4": (0x17, "01 02 03 04 0a 0b 1c 1d 22 23 1e 1f"),
    "9.1.4": (0x08, "01 02 03 04 0a 0b 1c 1d 22 23 1e 1f 24 25"),
    "22.2": (0x09, "18 19 03 20 1c 1d 01 02 09 21 0a 0b 22 23 0e 0c 1e 1f 13 14 11 15 16 17"),
}
"""For each of our layout presets that has one: its pack, and the channel for each output."""

_NAMED = 4
HIGHEST_HOA_PACK = 6
NORMALISATIONS = ("SN3D", "N3D", "FuMa")


def cube_position(place: Iterable[float]) -> SpeakerPosition:
    x, y, z = (round(min(max(float(each), -1), 1), 4) + 0.0 for each in place)
    azimuth, elevation, _ = np.ravel(from_cube(*np.array([[x], [y], [z]]))).round(5).tolist()
    return SpeakerPosition(azimuth, elevation, cube=(x, y, z))


def labelled_position(label: str) -> SpeakerPosition | None:
    """The place of a speakerLabel such as "M+030" or "urn:itu:bs:2051:0:speaker:LFE1"."""
    name = label.rpartition(":")[2]
    if "LFE" in name.upper():
        return LFE
    match = re.fullmatch(r"(B|M|UH|U|T)([+-])([0-9]{3}|SC)(_Diff)?", _ROOM_CENTRIC.get(name, name))
    if not match:
        return None
    azimuth = _ODD_AZIMUTHS.get(match[3]) or float(match[3])
    return SpeakerPosition(azimuth if match[2] == "+" else -azimuth, _LAYERS[match[1]])


SPEAKERS = {n: found for n, label in enumerate(_LABELS, 1) if (found := labelled_position(label))}


def speaker_label(number: int) -> str:
    return _LABELS[number - 1]


def speaker_number(position: SpeakerPosition) -> int | None:
    """The common channel at that very place. Those that follow a screen's edge have none."""
    if position.cube:
        return None
    azimuth = round(wrapped(position.azimuth), 2) if abs(position.elevation) < 89.99 else 0.0
    place = LFE if position.is_lfe else SpeakerPosition(azimuth, round(position.elevation, 2))
    plain = (n for n in SPEAKERS if not speaker_label(n).endswith(("SC", "Diff")))
    return next((number for number in plain if SPEAKERS[number] == place), None)


def some(names: Iterable[str]) -> str:
    """The first few names, for a warning."""
    return listed(dict.fromkeys(names), _NAMED + 1)


def pack_channels(preset: str) -> list[int]:
    return list(bytes.fromhex(PACKS[preset][1]))


def pack_positions(preset: str) -> tuple[SpeakerPosition, ...]:
    return tuple(SPEAKERS[number] for number in pack_channels(preset))


def speaker_position(speaker: Speaker) -> SpeakerPosition:
    is_lfe = speaker.role == "subwoofer"
    return LFE if is_lfe else SpeakerPosition(speaker.azimuth, speaker.elevation)


@cache
def in_cube(positions: tuple[SpeakerPosition, ...]) -> tuple[SpeakerPosition, ...]:
    """A layout's speakers as room-centred ones, or none if it is not shaped like a room."""
    speakers = [Speaker(0, each.azimuth, each.elevation) for each in positions if not each.is_lfe]
    if (places := cube_places(speakers)) is None:
        return ()
    return tuple(each if each.is_lfe else cube_position(places.pop(0)) for each in positions)


def usual_place(position: SpeakerPosition) -> Place | None:
    """Where in the cube the standard layouts have a common channel's speaker."""
    packs = (positions for positions in map(pack_positions, PACKS) if position in positions)
    return next((in_cube(positions)[positions.index(position)].cube for positions in packs), None)

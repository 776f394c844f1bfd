"""The formats that a bed can be given by name, and what each is called."""

from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import get_args

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.channels.speaker_labels import LAYOUTS, speakers_of
from cupola.files.layouts.layout_file import is_preset, load_layout, presets
from cupola.files.layouts.presets import preset
from cupola.phrases import counted
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.bed_format import A_FORMAT, BedFormat
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.ambisonics.transforms import FUMA_CHANNELS, Convention
from cupola.spatial.layouts.layout import Layout, Speaker

CONVENTIONS: tuple[Convention, ...] = get_args(Convention)
HEAD_LOCKED_SUFFIX = "+stereo"
CAPSULES = "FLU", "FRD", "BLD", "BRU"

_FIELDS = (*CONVENTIONS, f"ambix{HEAD_LOCKED_SUFFIX}", f"n3d{HEAD_LOCKED_SUFFIX}", A_FORMAT)
_TITLES = {"ambix": "AmbiX", "n3d": "N3D", "fuma": "FuMa"}


def is_known_format(name: str) -> bool:
    return name.lower() in ("auto", *_FIELDS, *LAYOUTS) or is_preset(name)


def format_key(name: str) -> str:
    """A format's name as `formats_for` spells it."""
    return preset(name).key if is_preset(name) else name.lower()


@cache
def formats_for(channels: int) -> tuple[str, ...]:
    """The names of the formats that have this many channels."""

    def conventions(count: int) -> tuple[str, ...]:
        return ("ambix", "n3d") if 0 < (order_of(max(count, 0)) or 0) <= MAX_ORDER else ()

    names = (
        *conventions(channels),
        *(("fuma",) if channels in FUMA_CHANNELS else ()),
        *(name + HEAD_LOCKED_SUFFIX for name in conventions(channels - 2)),
        *((A_FORMAT,) if channels == len(CAPSULES) else ()),
        *(name for name, labels in LAYOUTS.items() if len(labels.split()) == channels),
        *(name for name, layout in presets().items() if layout.outputs == channels),
    )
    return tuple(dict.fromkeys(names))


@cache
def named_bed(name: str) -> BedFormat:
    """The bed of a name from `formats_for`, with its channels in their usual order."""
    if name == A_FORMAT:
        return a_format()
    if name in _FIELDS:
        convention = name.removesuffix(HEAD_LOCKED_SUFFIX)
        return BedFormat(convention, head_locked=convention != name)
    if is_preset(name):
        return BedFormat(name, _outputs(preset(name).layout))
    return BedFormat(name, speakers_of(LAYOUTS[name].split()))


def format_name(bed: BedFormat) -> str:
    """The name that gives a bed of this kind, or "" if none does."""
    return bed.name + HEAD_LOCKED_SUFFIX * bed.head_locked


def layout_bed(layout: Layout) -> BedFormat:
    """The bed in which each channel is for the layout's output of that number."""
    return speaker_bed(_outputs(layout))


def layout_from_file(path: Path, channels: int) -> Layout:
    """A venue's file as the layout of a bed, with nothing but its places.

    Gaps in its outputs are closed, and its subwoofers left out, if that gives the right count.
    """
    venue = load_layout(path)
    wired = sorted(venue.wired, key=lambda speaker: speaker.channel)
    for speakers in (_outputs(venue), wired, [s for s in wired if s.role == "main"]):
        if len(speakers) == channels:
            members = (
                Speaker(number, s.azimuth, s.elevation, name=s.name, role=s.role)
                for number, s in enumerate(speakers, 1)
                if s
            )
            return Layout(venue.name or path.stem, tuple(members))
    raise FileError(path, f"has {counted(len(wired), 'speaker')}, and the bed {channels} channels")


def bed_layout(bed: BedFormat) -> Layout:
    """The layout whose outputs are the channels of a bed for speakers, in turn."""
    numbered = (replace(s, channel=number) for number, s in enumerate(bed.speakers, 1) if s)
    return Layout(bed_title(bed, len(bed.speakers)), tuple(numbered))


@lru_cache(maxsize=64)
def speaker_bed(speakers: tuple[Speaker | None, ...]) -> BedFormat:
    """The bed of these speakers, with the name and outputs of any format that has the same."""
    for name in formats_for(len(speakers)):
        left = list(named_bed(name).speakers)
        if sorted(map(_place, left)) == sorted(places := list(map(_place, speakers))):
            own = (left.pop(list(map(_place, left)).index(place)) for place in places)
            return BedFormat(name, tuple(own))
    return BedFormat("", speakers)


def a_format() -> BedFormat:
    """The plain matrix for four cardioids at one point, which has no equaliser."""
    signs = np.array([[1 if way in capsule else -1 for capsule in CAPSULES] for way in "LUF"])
    return BedFormat(A_FORMAT, adaptor=as_matrix(np.vstack([[0.5] * 4, signs * 0.75**0.5])))


def as_matrix(adaptor: Floats) -> tuple[tuple[float, ...], ...]:
    """An adaptor matrix as a bed keeps it: empty if it changes nothing."""
    return (
        () if np.array_equal(adaptor, np.eye(len(adaptor))) else tuple(map(tuple, adaptor.tolist()))
    )


def bed_title(bed: BedFormat, channels: int) -> str:
    """A bed's title, such as "AmbiX, order 3", "7.1.2" or "Dome 24"."""
    if bed.name == A_FORMAT:
        return "A-format"
    if bed.is_ambisonic:
        order = order_of(len(bed.adaptor) or channels - 2 * bed.head_locked)
        pair = " + head-locked stereo" * bed.head_locked
        return f"{_TITLES[bed.name]}, {f'order {order}' if order else 'mixed order'}{pair}"
    if bed.name:
        return preset(bed.name).layout.name if is_preset(bed.name) else _capitalised(bed.name)
    return _counted([speaker for speaker in bed.speakers if speaker])


def _capitalised(name: str) -> str:
    return name.upper() if name.isalpha() else name.replace("-", " ").title()


def _counted(speakers: Sequence[Speaker]) -> str:
    """A title that counts ear-level speakers, subwoofers and heights, and names unusual ones."""
    if not all(speaker.name[:1].isalpha() for speaker in speakers):
        return f"{len(speakers)} speakers"
    subwoofers = sum(speaker.role == "subwoofer" for speaker in speakers)
    above = sum(speaker.role != "subwoofer" and speaker.elevation > 15 for speaker in speakers)
    title = f"{len(speakers) - subwoofers - above}.{subwoofers}" + (f".{above}" if above else "")
    unusual = [s.name for s in speakers if s.name not in LAYOUTS.get(title, s.name).split()]
    return f"{title} with {' '.join(unusual[-2:])}" if unusual else title


def _outputs(layout: Layout) -> tuple[Speaker | None, ...]:
    return tuple(map(layout.on_output, range(1, layout.outputs + 1)))


def _place(speaker: Speaker | None) -> tuple[float, ...]:
    if speaker is None or speaker.role == "subwoofer":
        return (-1.0,) if speaker else ()
    return round(speaker.azimuth % 360, 1) % 360, round(speaker.elevation, 1)

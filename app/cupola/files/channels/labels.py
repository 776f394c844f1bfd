"""Channel labels, to which every format's declaration is brought, and the beds that they make.

A label names a speaker ("Ls", or "+110/+0" by its direction), an Ambisonic component ("ACN 3",
"N3D 3" or "X"), a capsule of A-format ("FLU"), or an ear. Any other text is a track's name.
"""

import os
import re
from collections.abc import Sequence

import numpy as np

from cupola.files.channels.bed_formats import CAPSULES, a_format, as_matrix, speaker_bed
from cupola.files.channels.speaker_labels import place_label, speakers_of, standard_label
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.bed_format import A_FORMAT, BedFormat
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.ambisonics.transforms import FUMA_CHANNELS, Convention
from cupola.spatial.layouts.layout import Speaker

UNUSED = "unused"
"""A channel that is known to be silent. An empty label is one of which nothing is known."""
HEAD_LOCKED = "head-locked L", "head-locked R"
BINAURAL = "binaural L", "binaural R"

_IN_ACN_ORDER = "WYZX", "WYZXVTRSU", "WYZXVTRSUQOMKLNP"  # which FuMa never has
_COMPONENT = re.compile(r"(acn|n3d)[ _.]?(\d{1,3})(?:\D.*)?", re.I)


def ambisonic_labels(convention: Convention, channels: int) -> tuple[str, ...]:
    if convention == "fuma":
        return tuple(FUMA_CHANNELS[channels])
    return tuple(f"{'N3D' if convention == 'n3d' else 'ACN'} {n}" for n in range(channels))


def speaker_labels(speakers: Sequence[Speaker | None]) -> tuple[str, ...]:
    """Label speakers by their directions, which need no company to be understood."""

    def label(number: int, speaker: Speaker | None) -> str:
        if speaker is None:
            return UNUSED
        if speaker.role == "subwoofer":
            return f"LFE{number}"
        is_over = abs(speaker.elevation) > 90
        elevation = np.copysign(180, speaker.elevation) - speaker.elevation
        azimuth = (speaker.azimuth + 180 * is_over + 180) % 360 - 180
        return place_label(azimuth, float(elevation) if is_over else speaker.elevation)

    return tuple(label(number, speaker) for number, speaker in enumerate(speakers, 1))


def bed_of(labels: Sequence[str]) -> BedFormat | None:
    """The one bed that the labelled channels make, or None. They may share a first word."""
    prefix = re.sub(r"[^ _.-]*$", "", os.path.commonprefix(list(labels)))  # noqa: RUF071
    for own in dict.fromkeys([tuple(labels), tuple(label[len(prefix) :] for label in labels)]):
        if bed := _field(own) or _capsules(own) or _speakers(own):
            return bed
    return None


def is_label(text: str) -> bool:
    """Whether the text could name a channel of a bed."""
    is_letter = len(text) == 1 and text.upper() in FUMA_CHANNELS[max(FUMA_CHANNELS)]
    is_capsule = sorted(text.upper()) in map(sorted, CAPSULES)
    is_component = is_letter or is_capsule or text in HEAD_LOCKED or _COMPONENT.fullmatch(text)
    return bool(is_component or standard_label(text))


def _field(labels: Sequence[str]) -> BedFormat | None:
    is_head_locked = tuple(labels[-2:]) == HEAD_LOCKED
    own = labels[:-2] if is_head_locked else labels
    given = [label for label in own if label not in ("", UNUSED)]
    letters = "".join(given).upper() if all(len(label) == 1 for label in given) else ""
    parts = [match for label in given if (match := _COMPONENT.fullmatch(label))]
    if letters in _IN_ACN_ORDER:
        name, rows, size = "ambix", list(range(len(letters))), len(letters)
    elif sorted(letters) == sorted(names := FUMA_CHANNELS.get(len(given), "?")):
        name, rows, size = "fuma", [names.index(letter) for letter in letters], len(names)
    elif len(parts) == len(given) > 2:
        name = "n3d" if parts[0][1].lower() == "n3d" else "ambix"
        rows = [int(part[2]) for part in parts]
        if min(rows) == 1 and max(rows) == len(rows):  # counted from 1
            rows = [row - 1 for row in rows]
        size = channel_count(int(max(rows) ** 0.5))
    else:
        return None
    if len(set(rows)) < len(rows) or 0 not in rows or size > channel_count(MAX_ORDER):
        return None
    adaptor = np.zeros((size, len(own)))
    adaptor[rows, [index for index, label in enumerate(own) if label in given]] = 1
    return BedFormat(name, adaptor=as_matrix(adaptor), head_locked=is_head_locked)


def _capsules(labels: Sequence[str]) -> BedFormat | None:
    corners = [sorted(capsule) for capsule in CAPSULES]
    given = [sorted(label.upper()) for label in labels]
    if sorted(given) != sorted(corners):
        return None
    adaptor = np.array(a_format().adaptor)[:, [corners.index(corner) for corner in given]]
    return BedFormat(A_FORMAT, adaptor=as_matrix(adaptor))


def _speakers(labels: Sequence[str]) -> BedFormat | None:
    speakers = labelled_speakers(labels)
    return speaker_bed(speakers) if speakers and len(speakers) > 2 else None


def labelled_speakers(labels: Sequence[str]) -> tuple[Speaker | None, ...] | None:
    """The speakers of labels, or None unless each is a speaker of its own or is unlabelled."""
    if {"l", "lf"} <= {label.lower() for label in labels}:  # as older Pro Tools calls the LFE
        labels = ["LFE" if label.lower() == "lf" else label for label in labels]
    standard = [standard_label(label) for label in labels]
    known = [label for label in standard if label]
    named = [label for label in known if "/" not in label]
    if len(known) < sum(label not in ("", UNUSED) for label in labels):
        return None
    return speakers_of(standard) if known and len(set(named)) == len(named) else None

"""The chna and axml chunks for a list of items, whose channels follow each other in the file."""

import json
import math
import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from xml.sax.saxutils import quoteattr

import numpy as np

from cupola.arrays import Floats
from cupola.files.adm import common
from cupola.files.adm.common import TYPE_LABELS, Kind, SpeakerPosition
from cupola.files.layouts.layout_file import is_preset
from cupola.session.model import Session
from cupola.session.parts.cartesian import ANY_DISTANCE, CartesianBlock, ExcludedZone
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.coordinates import wrapped

_FIRST_OWN = 0x1001  # the IDs below it belong to the common definitions
_TICKS_PER_S = 100_000  # whole ticks add up exactly, so that each block ends where the next begins
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True, eq=False)
class ObjectChannel:
    """An object's channel. `path` has rows of seconds, azimuth, elevation, distance and extent.

    A Cartesian one has rows of seconds, X, Y, Z and size, and `settings` for each row.
    """

    name: str
    path: Floats
    head_locked: bool = False
    settings: Sequence[CartesianBlock] = ()


@dataclass(frozen=True)
class AudioObject:
    """An audioObject. Its `channels` are objects, speakers, or ACN numbers of SN3D harmonics.

    Speakers that are just those of a layout `preset` name it.
    """

    name: str
    channels: Sequence[ObjectChannel] | Sequence[SpeakerPosition] | range
    preset: str = ""
    is_ambisonic: bool = False

    @property
    def kind(self) -> Kind:
        if isinstance(self.channels, range):
            return "HOA"
        return "Objects" if isinstance(self.channels[0], ObjectChannel) else "DirectSpeakers"


def adm_chunks(
    items: Sequence[AudioObject], gains: Floats, seconds: float, bits: int, session: Session
) -> dict[bytes, bytes]:
    """The chunks of these objects. `gains` has one for each channel, and counts for objects."""
    writer = _Writer(gains, math.ceil(round(seconds * _TICKS_PER_S, 3)), session.sample_rate, bits)
    ids = [f"AO_{_FIRST_OWN + index:04X}" for index in range(len(items))]
    for object_id, item in zip(ids, items, strict=True):
        writer.add(object_id, item)
    layout = session.layout
    own = {
        "order": session.order,
        "layout": layout if isinstance(layout, str) and is_preset(layout) else None,
        "ambisonic": [each for each, item in zip(ids, items, strict=True) if item.is_ambisonic],
    }
    return {
        b"chna": struct.pack("<HH", len(writer.chna), len(writer.chna)) + b"".join(writer.chna),
        b"axml": writer.document("Mix", ids),
        common.OWN_CHUNK: json.dumps(own).encode(),
    }


class _Writer:
    """Writes the ADM elements of objects, and gathers their rows of `chna`."""

    def __init__(self, gains: Floats, ticks: int, rate: int, bits: int) -> None:
        self.chna: list[bytes] = []
        self._gains, self._ticks = gains, ticks
        self._sampling = {"sampleRate": str(rate), "bitDepth": str(bits)}
        self._packs, self._channels = count(_FIRST_OWN), count(_FIRST_OWN)
        names = "Object", "PackFormat", "ChannelFormat", "StreamFormat", "TrackFormat", "TrackUID"
        self._sections: dict[str, list[str]] = {name: [] for name in names}

    def add(self, object_id: str, item: AudioObject) -> None:
        label, first = TYPE_LABELS[item.kind], len(self.chna)
        if item.preset in common.PACKS:
            numbers = common.pack_channels(item.preset)
        else:
            numbers = [self._channel(item, index) for index in range(len(item.channels))]
        channels = [f"{label}{number:04X}" for number in numbers]
        pack = f"AP_{label}{self._pack(item, channels):04X}"
        uids = [f"ATU_{first + 1 + index:08X}" for index in range(len(channels))]
        for uid, channel in zip(uids, channels, strict=True):
            track = f"AT_{channel}_01"
            self.chna.append(
                struct.pack("<H38s", len(self.chna) + 1, (uid + track + pack).encode())
            )
            links = _refs("TrackFormatID", [track]) + _refs("PackFormatID", [pack])
            self._sections["TrackUID"].append(
                _element("TrackUID", links, UID=uid, **self._sampling)
            )
        links = _refs("PackFormatID", [pack]) + _refs("TrackUID", uids)
        times = {"start": _time(0), "duration": _time(self._ticks)}
        self._define("Object", object_id, item.name, links, **times)

    def document(self, title: str, objects: list[str]) -> bytes:
        times = {"start": _time(0), "end": _time(self._ticks)}
        parts = [
            '<?xml version="1.0" encoding="UTF-8"?>\n',
            '<ebuCoreMain xmlns="urn:ebu:metadata-schema:ebuCore_2017"><coreMetadata><format>\n',
            '<audioFormatExtended version="ITU-R_BS.2076-2">\n',
            _named("Programme", "APR_1001", title, _refs("ContentID", ["ACO_1001"]), **times),
            _named("Content", "ACO_1001", title, _refs("ObjectID", objects)),
            *(element for section in self._sections.values() for element in section),
            "</audioFormatExtended>\n</format></coreMetadata></ebuCoreMain>\n",
        ]
        return "".join(parts).encode()

    def _pack(self, item: AudioObject, channels: list[str]) -> int:
        if item.preset in common.PACKS:
            return common.PACKS[item.preset][0]
        if (
            item.kind == "HOA"
            and (order := order_of(len(channels)) or 0) <= common.HIGHEST_HOA_PACK
        ):
            return order
        number, links = next(self._packs), _refs("ChannelFormatID", [f"AC_{c}" for c in channels])
        pack = f"AP_{TYPE_LABELS[item.kind]}{number:04X}"
        self._define("PackFormat", pack, item.name, links, **_typed(item.kind))
        return number

    def _channel(self, item: AudioObject, index: int) -> int:
        """A channel's number. It is defined here, unless it is a common one."""
        channel, row = item.channels[index], len(self.chna) + index
        if isinstance(channel, int):
            return channel + 1
        # A pack may name a channel only once.
        if isinstance(channel, SpeakerPosition):
            known = common.speaker_number(channel)
            if known and list(item.channels).count(channel) == 1:
                return known
        number = next(self._channels)
        key = f"{TYPE_LABELS[item.kind]}{number:04X}"
        if isinstance(channel, ObjectChannel):
            name, content = channel.name, "".join(self._blocks(key, channel, self._gains[row]))
        else:
            name, content = f"{item.name} {index + 1}", _speaker(key, channel)
        self._define("ChannelFormat", f"AC_{key}", name, content, **_typed(item.kind))
        pcm = {"formatLabel": "0001", "formatDefinition": "PCM"}
        links = _refs("ChannelFormatID", [f"AC_{key}"]) + _refs("TrackFormatID", [f"AT_{key}_01"])
        self._define("StreamFormat", f"AS_{key}", name, links, **pcm)
        links = _refs("StreamFormatID", [f"AS_{key}"])
        self._define("TrackFormat", f"AT_{key}_01", name, links, **pcm)
        return number

    def _blocks(self, key: str, channel: ObjectChannel, gain: float) -> Iterator[str]:
        """Write a path's blocks. Values count at a block's end, so the first has no length."""
        path = channel.path
        ends = np.minimum(np.rint(path[:, 0] * _TICKS_PER_S), self._ticks).astype(int).tolist()
        ends[-1] = self._ticks
        always = f"<gain>{gain:.6f}</gain>" if gain != 1 else ""
        always += "<headLocked>1</headLocked>" if channel.head_locked else ""
        start = 0
        for index, (_, *place, extent) in enumerate(path.tolist()):
            if channel.settings:
                state = _cartesian(place, extent, channel.settings[index])
            else:
                size = f"<width>{extent:.3f}</width><height>{extent:.3f}</height>" if extent else ""
                state = _position(*place) + size
            yield (
                f'  <audioBlockFormat audioBlockFormatID="AB_{key}_{index + 1:08X}" '
                f'rtime="{_time(start)}" duration="{_time(ends[index] - start)}">'
                f"{state}{always}</audioBlockFormat>\n"
            )
            start = ends[index]

    def _define(self, kind: str, element_id: str, name: str, content: str, **more: str) -> None:
        self._sections[kind].append(_named(kind, element_id, name, content, **more))


def _speaker(key: str, position: SpeakerPosition) -> str:
    label = "<speakerLabel>LFE1</speakerLabel>" if position.is_lfe else ""
    place = _position(position.azimuth, -30 if position.is_lfe else position.elevation, 1)
    place = _in_cube(position.cube) if position.cube else place
    block = _element("BlockFormat", f"  {label}{place}\n", audioBlockFormatID=f"AB_{key}_00000001")
    low_pass = '<frequency typeDefinition="lowPass">120</frequency>\n'
    return block + low_pass if position.is_lfe else block


def _position(azimuth: float, elevation: float, distance: float) -> str:
    return (
        f'<position coordinate="azimuth">{wrapped(azimuth):.4f}</position>'
        f'<position coordinate="elevation">{elevation:.4f}</position>'
    ) + (f'<position coordinate="distance">{distance:.5f}</position>' if distance != 1 else "")


def _in_cube(place: Sequence[float]) -> str:
    pairs = zip("XYZ", place, strict=True)
    return "".join(f'<position coordinate="{axis}">{value:.5f}</position>' for axis, value in pairs)


def _cartesian(place: Sequence[float], size: float, settings: CartesianBlock) -> str:
    parts = ["<cartesian>1</cartesian>", _in_cube(place)]
    if size:
        shares = zip(("width", "height", "depth"), settings.shape, strict=True)
        parts += [f"<{tag}>{size * share:.5f}</{tag}>" for tag, share in shares]
    if (reach := settings.channel_lock) is not None:
        limit = f' maxDistance="{reach:.5f}"' if reach < ANY_DISTANCE else ""
        parts.append(f"<channelLock{limit}>1</channelLock>")
    if settings.divergence:
        parts.append(
            f'<objectDivergence positionRange="{settings.divergence_range:.5f}">'
            f"{settings.divergence:.5f}</objectDivergence>"
        )
    if settings.excluded:
        parts += ["<zoneExclusion>", *map(_zone, settings.excluded), "</zoneExclusion>"]
    return "".join(parts)


def _zone(zone: ExcludedZone) -> str:
    ranges = {"X": zone.x, "Y": zone.y, "Z": zone.z}
    if zone != ExcludedZone(x=zone.x, y=zone.y, z=zone.z):
        ranges = {"Azimuth": zone.azimuth, "Elevation": zone.elevation}
    bounds = (f'min{name}="{low:f}" max{name}="{high:f}"' for name, (low, high) in ranges.items())
    return f"<zone {' '.join(bounds)}/>"


def _time(ticks: int) -> str:
    seconds, fraction = divmod(ticks, _TICKS_PER_S)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:05}"


def _typed(kind: Kind) -> dict[str, str]:
    return {"typeLabel": TYPE_LABELS[kind], "typeDefinition": kind}


def _refs(kind: str, ids: Sequence[str]) -> str:
    return "".join(f"  <audio{kind}Ref>{each}</audio{kind}Ref>\n" for each in ids)


def _named(kind: str, element_id: str, name: str, content: str, **more: str) -> str:
    identity = {f"audio{kind}ID": element_id, f"audio{kind}Name": name}
    return _element(kind, content, **identity, **more)


def _element(kind: str, content: str, **attributes: str) -> str:
    pairs = (f"{key}={quoteattr(_NOT_IN_XML.sub('�', text))}" for key, text in attributes.items())
    return f"<audio{kind} {' '.join(pairs)}>\n{content}</audio{kind}>\n"

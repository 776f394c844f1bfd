"""Core Audio's channel layout, which CAF, AIFF and QuickTime files carry.

The numbers are those of Apple's CoreAudioBaseTypes.h.
"""

import math
import struct

from cupola.files.channels.labels import BINAURAL, UNUSED, ambisonic_labels
from cupola.files.channels.speaker_labels import MASK_BITS, mask_labels, place_label

_HEADER = struct.Struct(">III")
_DESCRIPTION = struct.Struct(">IIfff")
_BY_DESCRIPTIONS, _BY_BITMAP = 0, 1
_BINAURAL, _B_FORMAT, _ACN_SN3D, _ACN_N3D = 106, 107, 190, 191
_USE_COORDINATES, _RECTANGULAR, _SPHERICAL = 100, 1, 2

_TAGS = {
    104: "Mid Side", 108: "L R Ls Rs", 109: "+72/+0 -72/+0 +144/+0 -144/+0 C",
    110: "+60/+0 -60/+0 +120/+0 -120/+0 C Cs",
    111: "+45/+0 -45/+0 +135/+0 -135/+0 C Cs +90/+0 -90/+0", 112: "L R Ls Rs Ltf Rtf Ltr Rtr",
    113: "L R C", 114: "C L R", 115: "L R C Cs", 116: "C L R Cs", 117: "L R C Ls Rs",
    118: "L R Ls Rs C", 119: "L C R Ls Rs", 120: "C L R Ls Rs", 121: "L R C LFE Ls Rs",
    122: "L R Ls Rs C LFE", 123: "L C R Ls Rs LFE", 124: "C L R Ls Rs LFE",
    125: "L R C LFE Ls Rs Cs", 126: "L R C LFE Ls Rs Lc Rc", 127: "C Lc Rc L R Ls Rs LFE",
    128: "L R C LFE Ls Rs Lrs Rrs", 129: "L R Ls Rs C LFE Lc Rc", 130: "L R C LFE Ls Rs Lt Rt",
    131: "L R Cs", 132: "L R Ls Rs", 133: "L R LFE", 134: "L R LFE Cs", 135: "L R LFE Ls Rs",
    136: "L R C LFE", 137: "L R C LFE Cs", 138: "L R Ls Rs LFE", 139: "L R Ls Rs C Cs",
    140: "L R Ls Rs C Lrs Rrs", 141: "C L R Ls Rs Cs", 142: "C L R Ls Rs Cs LFE",
    143: "C L R Ls Rs Lrs Rrs", 144: "C L R Ls Rs Lrs Rrs Cs",
    145: "L R C Ctf Lss Rss Ls Rs Ltf Rtf Lw Rw +180/+0 Cs LFE LFE2", 148: "L R Ls Rs C Lc Rc",
    150: "L C R", 151: "L C R Cs", 152: "L C R LFE", 153: "L R Cs LFE", 154: "L C R Cs LFE",
    155: "L C R Ls Rs Cs", 156: "L C R Ls Rs Lrs Rrs", 157: "L C R Ls Rs LFE Cs",
    158: "L C R Ls Rs LFE Ts", 159: "L C R Ls Rs LFE Ctf", 160: "L C R Ls Rs LFE Lrs Rrs",
    161: "L C R Ls Rs LFE Lc Rc", 162: "L C R Ls Rs LFE Lss Rss", 163: "L C R Ls Rs LFE Lw Rw",
    164: "L C R Ls Rs LFE Ltf Rtf", 165: "L C R Ls Rs LFE Cs Ts", 166: "L C R Ls Rs LFE Cs Ctf",
    167: "L C R Ls Rs LFE Ts Ctf", 168: "C L R LFE", 169: "C L R Cs LFE", 170: "Lc Rc L R Ls Rs",
    171: "C L R Lrs Rrs Ts", 172: "C Cs L R Lrs Rrs", 173: "Lc Rc L R Ls Rs LFE",
    174: "C L R Lrs Rrs Ts LFE", 175: "C Cs L R Lrs Rrs LFE", 176: "Lc C Rc L R Ls Rs",
    177: "Lc C Rc L R Ls Rs LFE", 178: "Lc Rc L R Ls Rs Lrs Rrs", 179: "Lc C Rc L R Ls Cs Rs",
    180: "Lc Rc L R Ls Rs Lrs Rrs LFE", 181: "Lc C Rc L R Ls Cs Rs LFE", 182: "C L R Ls Rs LFE Cs",
    183: "C L R Ls Rs Lrs Rrs LFE", 184: "C L R Ls Rs LFE Ltf Rtf", 185: "L R Lrs Rrs",
    186: "L R C Lrs Rrs", 187: "L R C LFE Lrs Rrs", 188: "L R C LFE Cs Ls Rs",
    189: "L R C LFE Lrs Rrs Ls Rs", 192: "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ltr Rtr",
    193: "L R C LFE Ls Rs Lrs Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr", 194: "L R C LFE Ls Rs Ltm Rtm",
    195: "L R C LFE Ls Rs Ltf Rtf Ltr Rtr", 196: "L R C LFE Ls Rs Lrs Rrs Ltm Rtm",
    197: "L R Cs C", 198: "L R Ls Rs Cs C", 199: "L R Ls Rs Cs C LFE", 200: "L C R Ls Cs Rs LFE",
    201: "L R Ls Rs Lrs Rrs C LFE", 202: "L R Lrs Rrs Ls Rs C LFE Ltf Rtf Ltr Rtr",
    203: "L R Lrs Rrs Ls Rs C LFE Ltf Rtf Ltm Rtm Ltr Rtr",
    204: "L R C LFE Lrs Rrs Lc Rc Cs LFE2 Lss Rss Ltf Rtf Ctf Ts Ltr Rtr Ltm Rtm Ctr Cbf Lbf Rbf",
    205: "L R C LFE Ls Rs Ltf Rtf", 206: "L R C LFE Lrs Rrs LFE2 Lss Rss Ltf Rtf Ctr",
    207: "L R C LFE Ls Rs Ltf Rtf Ltr Rtr", 208: "L R C LFE Ls Rs Ltf Rtf Ctf Ltr Rtr Ts",
    209: "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ctf Ltr Rtr Ts",
    210: "L R C LFE Lrs Rrs Lss Rss Ltf Rtf Ltr Rtr",
    211: "L R C LFE Lrs Rrs Lss Rss Ltf Rtf Ltr Rtr Lc Rc", 212: "L C R Lrs Rrs",
    213: "L C R Lrs Rrs LFE", 214: "L C R Ls Rs Cs LFE", 215: "L C R Ls Rs Lrs Rrs LFE",
    216: "L R Lrs Rrs C", 217: "L R Lrs Rrs C LFE", 218: "L R Ls Rs C Cs LFE",
    219: "L R Lrs Rrs Ls Rs C LFE",
}  # fmt: skip
_LABELS = dict(enumerate((UNUSED, *MASK_BITS))) | {
    5: "Ls", 6: "Rs", 33: "Lrs", 34: "Rrs", 35: "Lw", 36: "Rw", 37: "LFE2", 38: "Lt", 39: "Rt",
    42: "C", 44: "Cs", 46: "Ltf", 47: "Ctf", 48: "Rtf", 49: "Ltm", 50: "Ts", 51: "Rtm", 52: "Ltr",
    53: "Ctr", 54: "Rtr", 55: "Lss", 56: "Rss", 57: "Lbf", 58: "Rbf", 59: "Cbf", 60: "Ltr",
    61: "Rtr", 62: "LFE3", 63: "Lrs", 64: "Rrs", 65: "Lc", 66: "Rc", 200: "W", 201: "X", 202: "Y",
    203: "Z", 204: "Mid", 205: "Side", 208: BINAURAL[0], 209: BINAURAL[1],
}  # fmt: skip
_HIGH_BITS = {21: "Ltm", 23: "Rtm", 24: "Ltr", 25: "Ctr", 26: "Rtr"}  # beyond those of a WAV mask
_COMPONENTS = {2: "ACN", 3: "N3D"}  # by the upper half of a label, whose lower half is the ACN


def layout_labels(layout: bytes, channels: int) -> list[str]:
    """The labels that an AudioChannelLayout gives. It gives none for discrete channels."""
    if len(layout) < _HEADER.size:
        return []
    tag, bitmap, described = _HEADER.unpack_from(layout)
    kind = tag >> 16
    if kind == _BY_DESCRIPTIONS:
        size = min(described, (len(layout) - _HEADER.size) // _DESCRIPTION.size) * _DESCRIPTION.size
        descriptions = _DESCRIPTION.iter_unpack(layout[_HEADER.size : _HEADER.size + size])
        return [_described(*description) for description in descriptions]
    if kind == _BY_BITMAP:
        high = [label for bit, label in _HIGH_BITS.items() if bitmap >> bit & 1]
        return mask_labels(bitmap) + high
    if kind in (_ACN_SN3D, _ACN_N3D):
        return list(ambisonic_labels("n3d" if kind == _ACN_N3D else "ambix", channels))
    special = {_BINAURAL: list(BINAURAL), _B_FORMAT: list("WXYZ")}
    return special.get(kind) or _TAGS.get(kind, "").split()


def layout_for(labels: tuple[str, ...], mask: int) -> bytes | None:
    """The AudioChannelLayout that says as much, where a tag or a bitmap can."""
    for kind in (_BINAURAL, _B_FORMAT, _ACN_SN3D, _ACN_N3D):
        layout = _HEADER.pack(kind << 16 | len(labels), 0, 0)
        if tuple(layout_labels(layout, len(labels))) == labels:
            return layout
    return _HEADER.pack(_BY_BITMAP << 16, mask, 0) if mask else None


def _described(label: int, flags: int, first: float, second: float, third: float) -> str:
    """The label of a description. Apple's azimuth is clockwise, and its axes right, front, up."""
    if label >> 16 in _COMPONENTS:
        return f"{_COMPONENTS[label >> 16]} {label & 0xFFFF}"
    if label == _USE_COORDINATES and math.isfinite(first + second + third):
        if flags & _SPHERICAL and abs(first) <= 360 and abs(second) <= 90:
            return place_label(-first, second)
        if flags & _RECTANGULAR:
            angles = math.atan2(-first, second), math.atan2(third, math.hypot(first, second))
            return place_label(*map(math.degrees, angles))
    return _LABELS.get(label, "")

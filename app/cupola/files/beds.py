"""What the channels of a file with more than two of them are."""

import struct
from pathlib import Path
from typing import get_args

from cupola.errors import FileError
from cupola.files.layout_file import is_preset, load_layout, presets
from cupola.files.presets import preset
from cupola.session.values import MAX_ORDER
from cupola.spatial.bed_format import BedFormat
from cupola.spatial.fields import FUMA_CHANNELS, Convention
from cupola.spatial.harmonics import order_of

CONVENTIONS: tuple[Convention, ...] = get_args(Convention)

_USUAL_LAYOUTS = {
    3: "3.0",
    5: "5.0",
    6: "5.1",
    8: "7.1",
    10: "5.1.4",
    12: "7.1.4",
    14: "9.1.4",
    24: "22.2",
}
# The output that each channel is for, where a format does not keep the ITU's order.
_VORBIS_ORDER = {
    "3.0": (1, 3, 2),
    "5.0": (1, 3, 2, 4, 5),
    "5.1": (1, 3, 2, 5, 6, 4),
    "7.1": (1, 3, 2, 5, 6, 7, 8, 4),
}
_REAR_PAIR_FIRST = (1, 2, 3, 4, 7, 8, 5, 6, 9, 10, 11, 12)
_REAR_AND_SIDE_MASK = 0x630
_TOP_FRONT_MASK = 0x5000
_EXTENSIBLE = 0xFFFE


def is_known(name: str) -> bool:
    return name in ("auto", *CONVENTIONS) or is_preset(name)


def formats_for(channels: int) -> list[str]:
    """Those that have this many channels."""
    is_whole_order = 0 < (order_of(channels) or 0) <= MAX_ORDER
    return [
        *(("ambix", "n3d") if is_whole_order else ()),
        *(("fuma",) if channels in FUMA_CHANNELS else ()),
        *(name for name, layout in presets().items() if layout.outputs == channels),
    ]


def bed_format(file: Path, channels: int, wanted: str = "auto") -> BedFormat:
    """With "auto", an .amb file is FuMa, 4, 9, 16… channels are AmbiX, and 6 are 5.1."""
    possible, name = formats_for(channels), wanted.lower()
    if not possible:
        raise FileError(
            file,
            f"has {channels} channels; a clip is mono, stereo, Ambisonic of order 1 to "
            f"{MAX_ORDER} (4, 9, 16… channels), or a bed such as 5.1 or 7.1.4",
        )
    if name == "auto":
        marked = "fuma" if file.suffix.lower() == ".amb" else ""
        if channels == 8 and _mask(_head(file)) & _TOP_FRONT_MASK:
            marked = "5.1.2"
        guesses = (marked, "ambix", _USUAL_LAYOUTS.get(channels, ""))
        if not (name := next((guess for guess in guesses if guess in possible), "")):
            raise FileError(
                file,
                f"has {channels} channels, which is no usual format; if it is "
                f"{' or '.join(possible)}, give that as the track's bed format",
            )
    elif is_preset(name):
        name = preset(name).key
    if name not in possible:
        raise FileError(
            file, f"has {channels} channels, so it is not {wanted}; it can be {', '.join(possible)}"
        )
    if name in CONVENTIONS:
        return BedFormat(name)
    return BedFormat(name, tuple(map(load_layout(name).on_output, _outputs(file, name))))


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(4096)
    except OSError as error:
        raise FileError(file, error) from error


def _outputs(file: Path, name: str) -> tuple[int, ...]:
    channels, head = load_layout(name).outputs, _head(file)
    if head.startswith(b"OggS") and name in _VORBIS_ORDER:
        return _VORBIS_ORDER[name]
    if name in ("7.1", "7.1.4") and _has_rear_pair_first(head):
        return _REAR_PAIR_FIRST[:channels]
    return tuple(range(1, channels + 1))


def _has_rear_pair_first(head: bytes) -> bool:
    """FLAC and MP4 always do. A WAV file does if its channel mask names both pairs."""
    if head.startswith(b"fLaC") or head[4:8] == b"ftyp":
        return True
    return _mask(head) & _REAR_AND_SIDE_MASK == _REAR_AND_SIDE_MASK


def _mask(head: bytes) -> int:
    chunk = head.partition(b"fmt ")[2]
    if head[8:12] != b"WAVE" or len(chunk) < 28:
        return 0
    tag, mask = struct.unpack_from("<4xH18xI", chunk)
    return int(mask) if tag == _EXTENSIBLE else 0

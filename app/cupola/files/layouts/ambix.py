"""Decoder presets of the ambix plug-ins (.config), which hold a matrix and no positions."""

import math
import re
from pathlib import Path

import numpy as np

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.layouts.reading import LoadedLayout, as_rows, checked_layout, parsed_number
from cupola.spatial.ambisonics.harmonics import channel_count, channel_orders
from cupola.spatial.ambisonics.transforms import to_ambix
from cupola.spatial.decoders.speaker_estimation import estimated_speakers
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Matrix

_MAX_ORDER, _MAX_FUMA_ORDER = 10, 3


def is_ambix(text: str) -> bool:
    return bool(re.search(r"^[ \t]*#DECODERMATRIX", text, re.M))


def read_ambix(path: Path, text: str) -> LoadedLayout:
    settings = {
        words[0].lower(): words[1] for _, words in _block(path, text, "GLOBAL") if words[1:]
    }
    rows, notes = _for_ambix(path, _rows(path, text), settings), list[str]()
    speakers = estimated_speakers(path, range(1, len(rows) + 1), rows, notes)
    channels = tuple(speaker.channel for speaker in speakers if speaker.role == "main")
    matrix = Matrix(channels=channels, rows=as_rows(rows[np.array(channels) - 1]))
    layout = Layout(path.stem, speakers, matrix=matrix, estimated=True)
    return LoadedLayout(checked_layout(path, layout), tuple(notes))


def _block(path: Path, text: str, name: str) -> list[tuple[int, list[str]]]:
    """The number and the words of each line from #`name` to #END."""
    lines: list[tuple[int, list[str]]] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if lines is None:
            lines = [] if line.startswith(f"#{name}") else None
        elif line.startswith("#END"):
            return lines
        elif words := line.partition("//")[0].split():
            lines.append((number, words))
    if lines is not None:
        raise FileError(path, f"ends inside #{name}, before its #END: is it cut short?")
    return []


def _rows(path: Path, text: str) -> Floats:
    """The matrix (speakers, channels of a whole order), in the file's own convention."""
    lines = _block(path, text, "DECODERMATRIX")
    width = max((len(words) for _, words in lines), default=0)
    if not (len(lines) <= MAX_OUTPUTS and 1 < width <= channel_count(_MAX_ORDER)):
        limits = f"up to {MAX_OUTPUTS} rows, of order 1 to {_MAX_ORDER}"
        raise FileError(path, f"#DECODERMATRIX must have {limits}, with spaces between values")
    rows = np.zeros((len(lines), channel_count(math.isqrt(width - 1))))
    for row, (number, words) in zip(rows, lines, strict=True):
        if len(words) != width:
            raise FileError(path, f"line {number} has {len(words)} values; others have {width}")
        row[:width] = [parsed_number(path, f"line {number}", w.rstrip(",")) for w in words]
    return rows


def _for_ambix(path: Path, rows: Floats, settings: dict[str, str]) -> Floats:
    """The matrix for ACN and SN3D, with the gain and the mirrors of #GLOBAL in it."""

    def choice(key: str, *choices: str) -> str:
        if (word := settings.get(key, choices[0]).lower()) not in choices:
            raise FileError(path, f'{key} is "{word[:40]}"; expected {" or ".join(choices)}')
        return word

    count = rows.shape[1]
    sequence = choice("/coeff_seq", "acn", "fuma", "sid")
    scale = choice("/coeff_scale", "sn3d", "n3d", "fuma")
    if "fuma" in (sequence, scale) and count > channel_count(_MAX_FUMA_ORDER):
        raise FileError(path, f"is FuMa, which ends at order {_MAX_FUMA_ORDER}")
    orders = channel_orders(math.isqrt(count) - 1)
    degrees = np.arange(count) - orders * (orders + 1)
    if sequence == "fuma":
        rows = rows[:, to_ambix("fuma", count).argmax(axis=1)]
    elif sequence == "sid":
        rows = rows[:, orders**2 + 2 * (orders - np.abs(degrees)) + (degrees < 0)]
    if scale != "sn3d":
        rows = rows / to_ambix("n3d" if scale == "n3d" else "fuma", count).sum(axis=1)
    for key, is_negated in (
        ("/flip", degrees < 0),
        ("/flop", (degrees + (degrees < 0)) % 2),
        ("/flap", (orders + degrees) % 2),
        ("/invert_condon_shortley", degrees % 2),
    ):
        if choice(key, "0", "1") == "1":
            rows = np.where(is_negated, -rows, rows)
    return rows * parsed_number(path, "/dec_mat_gain", settings.get("/dec_mat_gain", "1"))

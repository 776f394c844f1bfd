"""Decoder presets of AmbDec, version 3, with OpenAL Soft's fourth order."""

import math
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.layouts.reading import (
    LoadedLayout,
    as_rows,
    checked_count,
    checked_layout,
    checked_speaker,
)
from cupola.spatial.ambisonics.harmonics import channel_count, channel_orders
from cupola.spatial.ambisonics.transforms import to_ambix
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Matrix, Speaker

_MAX_ORDER = 4


class _Line(NamedTuple):
    """A line's number and its words."""

    number: int
    words: list[str]


def is_ambdec(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(/dec/\w+|/speakers/\{|add_spkr\s)", text, re.M))


def read_ambdec(path: Path, text: str) -> LoadedLayout:
    preset, notes = _Preset(path, text), list[str]()
    preset.choice("/version", "3")
    speakers = preset.speakers(notes)
    channels = tuple(speaker.channel for speaker in speakers)
    if preset.choice("/dec/freq_bands", "1", "2") == "1":
        matrix = Matrix(channels=channels, rows=as_rows(preset.band("/matrix/", len(speakers))))
    else:
        tilt = 10 ** (preset.option("/opt/xover_ratio", 0.0, -60, 60) / 40)
        matrix = Matrix(
            channels=channels,
            rows=as_rows(preset.band("/hfmatrix/", len(speakers)) * tilt),
            low_rows=as_rows(preset.band("/lfmatrix/", len(speakers)) / tilt),
            crossover_hz=preset.option("/opt/xover_freq", 400.0, 20, 5000),
        )
    delay, level = (preset.is_on(f"/opt/{kind}_comp") for kind in ("delay", "level"))
    layout = Layout(path.stem, speakers, align=delay or level, matrix=matrix)
    if delay != level:
        layout = _half_aligned(layout, delay)
    if preset.is_on("/opt/nfeff_comp"):
        notes.append("It asks for near-field compensation, which is a choice of the decoding.")
    return LoadedLayout(checked_layout(path, layout), tuple(notes))


def _half_aligned(layout: Layout, by_delay: bool) -> Layout:
    """Turn alignment by delay or level alone into trims, as ours is both together."""
    gains, delays_s = layout.alignment()
    members = tuple(
        Speaker(
            *(s.channel, s.azimuth, s.elevation, s.distance, s.name),
            gain_db=0.0 if by_delay else round(20 * math.log10(gains[s.channel - 1]), 4),
            delay_ms=round(1000 * float(delays_s[s.channel - 1]), 4) if by_delay else 0.0,
        )
        for s in layout.members
    )
    return Layout(layout.name, members, matrix=layout.matrix)


class _Preset:
    """The settings and the blocks of one file."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._settings: dict[str, _Line] = {}
        self._blocks: dict[str, list[_Line]] = {}
        block = None
        for number, content in enumerate(text.split("\n"), 1):
            key, *words = _words(content) or [""]
            if key == "/end":
                break
            if key.endswith("/{"):
                block = self._blocks[key[:-1]] = []
            elif key == "/}":
                block = None
            elif key.startswith("/"):
                self._settings[key] = _Line(number, words)
            elif key and block is not None:
                block.append(_Line(number, [key, *words]))
        if block is not None:
            raise FileError(path, 'ends inside a block, before its "/}": is it cut short?')

    def choice(self, key: str, *choices: str) -> str:
        line = self._setting(key)
        if (word := line.words[0].lower()) not in choices:
            raise self._error(line, f"{key} is {word}; expected {' or '.join(choices)}")
        return word

    def is_on(self, key: str) -> bool:
        return key in self._settings and self._setting(key).words[0].lower() not in ("off", "none")

    def option(self, key: str, default: float, least: float, most: float) -> float:
        if key not in self._settings:
            return default
        line = self._setting(key)
        if not least <= (value := self._numbers(line, line.words[:1])[0]) <= most:
            raise self._error(line, f"{key} is not from {least:g} to {most:g}")
        return value

    def speakers(self, notes: list[str]) -> tuple[Speaker, ...]:
        lines = self._lines("/speakers/", "add_spkr")
        checked_count(self._path, len(lines))
        if (count := self.option("/dec/speakers", len(lines), 1, MAX_OUTPUTS)) != len(lines):
            raise FileError(self._path, f"/dec/speakers is {count:g}, but {len(lines)} are listed")
        channels = _ports(lines)
        if not channels:
            channels = list(range(1, len(lines) + 1))
            if any(line.words[4:] for line in lines):
                notes.append("Its connections give no output numbers, so they count from 1.")
        speakers = []
        for channel, line in zip(channels, lines, strict=True):
            if len(line.words) < 4:
                raise self._error(line, "add_spkr needs a name, metres, azimuth and elevation")
            metres, azimuth, elevation = self._numbers(line, line.words[1:4])
            speaker = Speaker(channel, azimuth, elevation, metres or 1.0, line.words[0])
            speakers.append(checked_speaker(self._path, f"line {line.number}", speaker))
        return tuple(speakers)

    def band(self, block: str, speakers: int) -> Floats:
        """The matrix (speakers, AmbiX channels), with the gains of the orders in it."""
        used = self._mask()
        order = max(math.isqrt(used[-1]), 1)
        rows = self._lines(block, "add_row")
        if len(rows) != speakers:
            raise FileError(self._path, f"{block} has {len(rows)} rows for {speakers} speakers")
        matrix = np.zeros((speakers, channel_count(order)))
        for row, line in zip(matrix, rows, strict=True):
            if len(line.words) != len(used):
                raise self._error(line, f"has {len(line.words)} values; the mask has {len(used)}")
            row[used] = self._numbers(line, line.words)
        for line in self._lines(block, "order_gain")[-1:]:
            if len(line.words) <= order:
                raise self._error(line, f"order_gain needs {order + 1} values")
            matrix *= np.array(self._numbers(line, line.words))[channel_orders(order)]
        return matrix * self._scale(order)

    def _mask(self) -> list[int]:
        line = self._setting("/dec/chan_mask")
        mask = int(line.words[0], 16) if re.fullmatch(r"(?i)(0x)?[\da-f]+", line.words[0]) else 0
        if not 0 < mask < 2 ** channel_count(_MAX_ORDER):
            raise self._error(line, f"expected a hexadecimal mask, of up to order {_MAX_ORDER}")
        return [channel for channel in range(mask.bit_length()) if mask >> channel & 1]

    def _scale(self, order: int) -> Floats:
        """How much stronger than AmbiX each channel is that the coefficients expect.

        /opt/input_scale only tells AmbDec what it is fed, and we always feed AmbiX.
        """
        scale = self.choice("/dec/coeff_scale", "sn3d", "n3d", "fuma", "fmset")
        if scale in ("fuma", "fmset") and order > 3:
            raise FileError(self._path, "is of order 4, for which there is no FuMa scaling")
        if scale == "sn3d":
            return np.ones(channel_count(order))
        weakening = to_ambix("n3d" if scale == "n3d" else "fuma", channel_count(order))
        gains: Floats = 1 / weakening.sum(axis=1)
        return gains

    def _setting(self, key: str) -> _Line:
        if not (line := self._settings.get(key)) or not line.words:
            raise FileError(self._path, f"has no {key}")
        return line

    def _lines(self, block: str, command: str) -> list[_Line]:
        if block not in self._blocks:
            raise FileError(self._path, f"has no block {block}{{")
        return [_Line(n, words[1:]) for n, words in self._blocks[block] if words[0] == command]

    def _numbers(self, line: _Line, words: list[str]) -> list[float]:
        for word in words:
            if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?", word[:64]):
                raise self._error(line, f'"{word[:40]}" is not a number')
        return [float(word[:64].replace(",", ".")) for word in words]

    def _error(self, line: _Line, cause: str) -> FileError:
        return FileError(self._path, f"line {line.number}: {cause}")


def _words(line: str) -> list[str]:
    if '"' in line:
        try:
            return shlex.split(line, comments=True)
        except ValueError:
            pass  # an apostrophe in a description, most likely
    return re.split(r"(?:^|\s)#", line)[0].split()


def _ports(lines: list[_Line]) -> list[int]:
    """The outputs, if the connections are one device's numbered ports: system:playback_3."""
    ports = [re.fullmatch(r"(.*\D|)(\d{1,3})", " ".join(line.words[4:])) for line in lines]
    numbers = [int(port[2]) for port in ports if port and 1 <= int(port[2]) <= MAX_OUTPUTS]
    is_one_device = len({port[1] for port in ports if port}) == 1
    return numbers if is_one_device and len(set(numbers)) == len(lines) else []

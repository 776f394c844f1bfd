"""A room from wherever it is: a preset, a `.room` file, or a recorded impulse response."""

import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from cupola.arrays import Samples
from cupola.bundle import DEFAULT_HRTF
from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import AudioReader, probe
from cupola.files.channels.split_files import parts_of, whole_name
from cupola.files.disk.file_names import valid_unicode
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.headphones.sofa import read_sofa
from cupola.files.identification.identify import identify
from cupola.files.rooms.room_file import (
    MAX_CHANNELS,
    MAX_SAMPLES,
    RATE_RANGE,
    is_room_file,
    read_room,
)
from cupola.phrases import counted
from cupola.room import presets
from cupola.room.analysis import analyse
from cupola.room.capture import Capture, NoResponseError, capture
from cupola.room.conventions import possible
from cupola.room.model import (
    CONVENTIONS,
    METHODS,
    PRESETS,
    UNSHAPED,
    InputConvention,
    Method,
    Room,
    Shaping,
)
from cupola.room.plot_data import RoomPlotData, make_plot_data
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.binaural.magls import design_magls

_LONGEST_FILE_S = 120.0
_CONVENTIONS: dict[str, InputConvention] = {"ambix": "sn3d", "n3d": "n3d", "fuma": "fuma"}
_Parts = tuple[tuple[Path, Stamp], ...]


def open_room(
    source: str | os.PathLike[str],
    convention: InputConvention | None = None,
    method: Method = "combined",
) -> Room:
    """The room of a preset's name, a `.room` file, or an Ambisonic impulse response.

    A response's `convention` is guessed unless it is given. A `.room` file keeps the method that
    it was made with. The same arguments give the same object until the file changes.
    """
    for value, choices in ((method, METHODS), (convention or CONVENTIONS[0], CONVENTIONS)):
        if value not in choices:
            raise CupolaError(f'"{value}" is not one of {", ".join(choices)}.')
    if isinstance(source, str) and source in PRESETS:
        return _preset(source, method)
    path = Path(source).absolute()
    stamp = stamp_of(path)
    if is_room_file(path):
        return _saved(path, stamp)
    return _analysed(tuple((p, stamp_of(p)) for p in response_files(path)), convention, method)


def is_response(path: Path) -> bool:
    """Whether `open_room` would take this audio file. It costs a fraction of the analysis."""
    try:
        _captured(response_files(path), None)
    except FileError:
        return False
    return True


def room_plot_data(room: Room, shaping: Shaping = UNSHAPED) -> RoomPlotData:
    """What the editor draws, with the IACC of the default head. It is not instant."""
    return make_plot_data(room, shaping, _default_binaural_filters(room.rate))


def response_files(path: Path) -> list[Path]:
    """The file alone, or all the parts of a response that is split as `x_01-08ch`, `x_09-16ch`."""
    return parts_of(path, "response")


@lru_cache(maxsize=8)
def _preset(name: str, method: Method) -> Room:
    field = presets.simulate(presets.SHOEBOXES[name])
    captured = capture(field, presets.RATE, "sn3d")
    return analyse(captured, method, name.title(), _default_binaural_filters(presets.RATE))


@lru_cache(maxsize=8)
def _saved(path: Path, stamp: Stamp) -> Room:
    """The room in a file. `stamp` is here to key the cache."""
    return read_room(path)


@lru_cache(maxsize=12)
def _analysed(parts: _Parts, convention: InputConvention | None, method: Method) -> Room:
    path = parts[0][0]
    captured = _captured([part for part, _ in parts], convention)
    ears = _default_binaural_filters(captured.rate)
    return analyse(captured, method, valid_unicode(whole_name(path)), ears)


def _captured(paths: list[Path], convention: InputConvention | None) -> Capture:
    path, infos = paths[0], [probe(part) for part in paths]
    rate, frames = infos[0].rate, max(info.frames for info in infos)
    channels = sum(info.channels for info in infos)
    if any(info.rate != rate for info in infos):
        raise FileError(path, "has another sample rate than the other parts of its response")
    declared = _declared_field(path) if len(paths) == 1 else None
    adapted = None
    if declared and not convention:
        adapted = declared if declared.adaptor or declared.head_locked else None
        convention = "sn3d" if adapted else _CONVENTIONS[declared.name]
    if not (adapted or (declared and declared.name == convention == "fuma")):  # of a mixed order
        _check_channels(path, channels, convention)
    if not RATE_RANGE[0] <= rate <= RATE_RANGE[1]:
        raise FileError(path, f"has a rate of {rate} Hz; a room needs from 8 to 768 kHz")
    if frames > min(_LONGEST_FILE_S * rate, MAX_SAMPLES // max(channels, 4)):
        raise FileError(path, f"lasts {frames / rate:.0f} s, too long for an impulse response")
    recording, flaws = [], []
    for part in paths:
        with AudioReader(part, rate) as reader:
            recording.append(reader.read(0, frames))
        if reader.flaw:
            flaws.append(f"It {reader.flaw}.")
    signals = np.vstack(recording)
    if adapted:
        signals = adapted.to_ambix(channels).astype(np.float32) @ signals
    try:
        captured = capture(signals, rate, convention, path.name)
    except NoResponseError as error:
        raise FileError(path, str(error)) from error
    return replace(captured, notes=(*captured.notes, *flaws[:1]))


def _declared_field(path: Path) -> BedFormat | None:
    """The Ambisonic format that a file declares. A response has better clues than a guess."""
    identity = identify(path)
    is_declared = identity.bed and identity.bed.is_ambisonic and not identity.is_guess
    return identity.bed if is_declared else None


def _check_channels(path: Path, channels: int, convention: InputConvention | None) -> None:
    if not order_of(channels) or channels > MAX_CHANNELS:
        raise FileError(
            path,
            f"has {counted(channels, 'channel')}, but a room needs an Ambisonic "
            f"response: 4 channels (B-format), or 9, 16, 25 and so on up to {MAX_CHANNELS}",
        )
    if convention and convention not in possible(channels):
        raise FileError(path, f"has {channels} channels, but FuMa has 16 at most")


@lru_cache(maxsize=4)
def _default_binaural_filters(rate: int) -> Samples:
    return design_magls(read_sofa(DEFAULT_HRTF), 1, rate).taps

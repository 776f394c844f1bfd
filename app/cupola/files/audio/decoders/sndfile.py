"""Decoding through libsndfile: WAV and its kin, AIFF, CAF, FLAC and Ogg.

MP3 is left to FFmpeg. libsndfile 1.2 guesses the length of a file with no Xing header and stops
there, loses the bit reservoir when it seeks, and lets mpg123 write to standard error.
"""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.decoders import opus
from cupola.files.audio.decoders.interface import AudioInfo, ProbedSource, damaged
from cupola.files.containers import ogg
from cupola.files.containers.bw64 import AsRf64
from cupola.files.containers.chunks import chunk_size
from cupola.files.disk.os_errors import blamed_on

# Given content that it does not know, libsndfile goes by the suffix and plays anything as noise.
_SIGNATURE = re.compile(
    rb"(RIFF|RIFX|RF64|BW64)....WAVE|FORM....AIF[FC]|riff|caff|fLaC|OggS|\.snd|dns\.|NIST_1A",
    re.DOTALL,
)
_MPEG_IN_WAV = re.compile(rb"RIFF.*?fmt .\0\0\0[\x50\x55]\0", re.DOTALL)
_SAMPLE_BYTES = {
    "PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4,
    "DOUBLE": 8,
}  # fmt: skip
_SYSTEM_ERROR = 2
_UNKNOWN_LENGTH = 2**62
_SKIP_FRAMES = 16_384
_VORBIS_LONGEST_BLOCK = 8192


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    """A SoundFile that does not seek after every read, which makes FLAC search the file anew."""

    def __init__(self, path: Path) -> None:
        self._file_object = AsRf64.of(path)
        # As bytes, a name that is not valid UTF-8 still opens.
        name = str(path) if sys.platform == "win32" else os.fsencode(path)
        try:
            super().__init__(self._file_object or name)
        except BaseException as error:
            self.close()
            if isinstance(error, soundfile.LibsndfileError) and error.code == _SYSTEM_ERROR:
                with blamed_on(path):  # libsndfile does not say why, as in too many open files
                    path.open("rb").close()
            raise

    def close(self) -> None:
        super().close()
        if self._file_object:
            self._file_object.close()

    def seekable(self) -> bool:
        return False

    def can_seek(self) -> bool:
        return bool(super().seekable())


@dataclass(frozen=True)
class SndfileSource:
    """A file that libsndfile reads well."""

    path: Path
    info: AudioInfo
    seek_limit: int
    """The furthest frame that libsndfile can be trusted to seek to."""
    intact: int
    """How many frames come before any known damage."""

    def open(self) -> "_Decoder":
        return _Decoder(self)


def examine(path: Path, head: bytes) -> ProbedSource | None:
    """Measure a file that begins with `head`. None if it is better tried with FFmpeg."""
    if not _SIGNATURE.match(head) or _MPEG_IN_WAV.match(head):
        return None
    if opus.needs_own_mapping(ogg.first_packet(head)):
        return None
    try:
        file = _Stream(path)
    except (soundfile.SoundFileError, TypeError):  # TypeError: a name that ends in .raw
        return None
    with file:
        if file.subtype.startswith("MPEG") or not file.can_seek():
            return None
        if not 0 < file.frames < _UNKNOWN_LENGTH:
            return None
        stated = _wave64_length(path, file) if file.format == "W64" else file.frames
        frames = _flac_length(path, stated) if file.format == "FLAC" else stated
        info = AudioInfo(file.samplerate, file.channels, frames)
        if file.format == "OGG":
            source = _examine_ogg(path, head, info, is_vorbis=file.subtype == "VORBIS")
        else:
            source = SndfileSource(path, info, seek_limit=frames, intact=frames)
        return ProbedSource(source, stated / file.samplerate) if source else None


def _examine_ogg(
    path: Path, head: bytes, info: AudioInfo, *, is_vorbis: bool
) -> SndfileSource | None:
    pages = ogg.read_pages(path)
    seconds = ogg.exact_seconds(pages, head)
    if seconds is None:
        return None
    if pages.followed_by == "damage":
        intact = int(seconds * info.rate)  # libsndfile would skip the hole and play on, early
    elif pages.followed_by == "nothing" and abs(seconds * info.rate - info.frames) < 1:
        intact = info.frames
    else:
        return None
    # A seek in Vorbis counts back from the end of a page, and the last page's end is trimmed.
    seek_limit = max(0, pages.ends[-2] - _VORBIS_LONGEST_BLOCK) if is_vorbis else intact
    return SndfileSource(path, info, seek_limit, intact)


def _wave64_length(path: Path, file: _Stream) -> int:
    """The frames in the data chunk. Libsndfile would play later markers or iXML as sound."""
    frame_bytes = file.channels * _SAMPLE_BYTES.get(file.subtype, 0)
    stated = chunk_size(path, b"data") // frame_bytes if frame_bytes else 0
    return int(min(stated or file.frames, file.frames))


def _flac_length(path: Path, declared: int) -> int:
    """The frames that are really there. The header of a truncated file promises them all."""

    def holds(frames: int) -> bool:
        try:
            with _Stream(path) as file:  # a failed seek spoils the decoder
                file.seek(frames - 1)
                return len(file.read(1, "float32")) == 1
        except soundfile.SoundFileError:
            return False

    if holds(declared):
        return declared
    present, absent = 0, declared
    while absent - present > 1:
        middle = (present + absent) // 2
        present, absent = (middle, absent) if holds(middle) else (present, middle)
    return present


class _Decoder:
    """The `AudioDecoder` of a `SndfileSource`."""

    def __init__(self, source: SndfileSource) -> None:
        self._path = source.path
        self._info = source.info
        self._seek_limit = source.seek_limit
        self._intact = source.intact
        self._file = self._open()
        self._position: int | None = 0  # None after an error

    def decode(self, start: int, frames: int) -> Samples:
        interleaved = np.empty((frames, self._info.channels), np.float32)
        wanted, got = min(frames, self._info.frames - start), 0
        if wanted > 0:
            if start + wanted > self._intact:
                raise damaged(self._path, max(0, self._intact) / self._info.rate)
            try:
                if start != self._position:
                    self._seek(start)
                got = self._file.buffer_read_into(interleaved[:wanted], "float32")
            except soundfile.SoundFileError as error:
                self._position = None
                raise damaged(self._path, start / self._info.rate) from error
            self._position = start + wanted
        interleaved[got:] = 0
        return np.ascontiguousarray(interleaved.T)

    def close(self) -> None:
        self._file.close()

    def _open(self) -> _Stream:
        try:
            return _Stream(self._path)
        except soundfile.SoundFileError as error:
            raise FileError(self._path, "can no longer be opened") from error

    def _rewind(self) -> None:
        fresh = self._open()
        self._file.close()
        self._file = fresh
        self._position = 0

    def _seek(self, target: int) -> None:
        if self._position is None:
            self._rewind()
        if self._file.format == "OGG":
            self._seek_in_ogg(target)
        else:
            self._file.seek(target)

    def _seek_in_ogg(self, target: int) -> None:
        """Decode up to a target that is near, and seek to any other in a fresh file.

        In a Vorbis file that it has read from, libsndfile 1.2 gets a short seek forwards wrong.
        """
        position = self._position
        if position is None or not 0 <= target - position <= self._info.rate:
            self._rewind()
            position = min(target, self._seek_limit)
            if position:
                self._file.seek(position)
        scratch = np.empty((_SKIP_FRAMES, self._info.channels), np.float32)
        for at in range(position, target, _SKIP_FRAMES):
            if not self._file.buffer_read_into(scratch[: target - at], "float32"):
                break

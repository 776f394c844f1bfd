"""Opus's channel mapping families (RFC 7845), and the demixing of family 3 (RFC 8486).

Neither FFmpeg nor libsndfile knows family 3. Its streams are decoded as unrelated channels, under
a header of family 255, and its matrix then turns them into Ambisonics.
"""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.decoders.interface import AudioDecoder, AudioInfo, AudioSource

_MAGIC = b"OpusHead"
# What comes before the channel count, the count, what follows it, and the family.
_FIELDS = struct.Struct("<9sB8sB")
_DEMIXED, _DISCRETE = 3, 255
_MAPPED_BY_TABLE = (0, 1, 2, _DISCRETE)


@dataclass(frozen=True, eq=False)
class Demixing:
    """How to decode family 3.

    `header` makes a decoder give the coded channels. `matrix` is (channels, coded channels).
    """

    header: bytes
    matrix: Samples


def needs_own_mapping(header: bytes) -> bool:
    """Whether this is an Opus identification header that the decoders would misread."""
    if not header.startswith(_MAGIC) or len(header) < _FIELDS.size:
        return False
    return _FIELDS.unpack_from(header)[-1] not in _MAPPED_BY_TABLE


def demixing_of(path: Path, header: bytes) -> Demixing | None:
    """The demixing of family 3, or None for another. Raises FileError for an undefined family."""
    if not needs_own_mapping(header):
        return None
    before, channels, after, family = _FIELDS.unpack_from(header)
    if family != _DEMIXED:
        cause = f"is Opus of channel mapping family {family}; only 0 to 3 and 255 are defined"
        raise FileError(path, cause)
    counts, gains = header[_FIELDS.size :][:2], header[_FIELDS.size + 2 :]
    coded = sum(counts)  # the streams, and once more those that are stereo
    if not (0 < coded <= 255 and 0 < 2 * channels * coded <= len(gains) and counts[1] <= counts[0]):
        cause = "is Opus of channel mapping family 3, and its demixing matrix is lost or damaged"
        raise FileError(path, cause)
    columns = np.frombuffer(gains, "<i2", channels * coded).reshape(coded, channels)
    discrete = _FIELDS.pack(before, coded, after, _DISCRETE) + counts + bytes(range(coded))
    return Demixing(discrete, (columns.T / 2**15).astype(np.float32))


@dataclass(frozen=True, eq=False)
class DemixedSource:
    """The Ambisonic channels of a stream whose `coded` channels another source gives."""

    coded: AudioSource
    matrix: Samples

    @property
    def info(self) -> AudioInfo:
        return replace(self.coded.info, channels=len(self.matrix))

    def open(self) -> AudioDecoder:
        return _Decoder(self.coded.open(), self.matrix)


class _Decoder:
    """The `AudioDecoder` of a `DemixedSource`."""

    def __init__(self, coded: AudioDecoder, matrix: Samples) -> None:
        self._coded, self._matrix = coded, matrix

    def decode(self, start: int, frames: int) -> Samples:
        return self._matrix @ self._coded.decode(start, frames)

    def close(self) -> None:
        self._coded.close()

"""What an export is asked to make. These values are also the schema of a saved preset."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from cupola.schema import Value
from cupola.session.model import Session
from cupola.session.values import MAX_ORDER
from cupola.spatial.decoders.decoding import Method
from cupola.spatial.layouts.layout import Layout

Kind = Literal["ambix", "n3d", "fuma", "binaural", "speakers", "stereo", "adm"]
KINDS: tuple[Kind, ...] = get_args(Kind)
AMBISONIC_KINDS = ("ambix", "n3d", "fuma")

FileFormat = Literal["wav", "caf", "flac", "w64", "rf64", "amb", "mp4", "mov"]
FILE_FORMATS: tuple[FileFormat, ...] = get_args(FileFormat)

VIDEO_FORMATS: tuple[FileFormat, ...] = ("mp4", "mov")
"""These hold the session's picture too, with sound of one of `VIDEO_KINDS`."""
VIDEO_KINDS = ("ambix", "binaural")
VIDEO_RATE = 48_000
MP4_BITS_PER_S = {2: 320_000, 4: 512_000}
"""By the number of channels."""

Stems = Literal["track", "group"]
Bits = Literal[16, 24, 32]

MAX_FUMA_ORDER = 3


class Delivery(Value, frozen=True, kw_only=True):
    """One target of an export: its master, its stems, or both. None is the session's own value.

    32 `bits` are float. With both `loudness_lufs` and `true_peak_db`, the peak is a ceiling.
    With `rooms_apart`, the stems are dry, and each room is a stem of its own.
    """

    to: Kind = "ambix"
    master: bool = True
    stems: Stems | None = None
    rooms_apart: bool = False
    order: Annotated[int, Meta(ge=1, le=MAX_ORDER)] | None = None
    layout: str | Layout | None = None
    decoder: Method | None = None
    hrtf: str | None = None
    virtual_speakers: bool = False
    head_locked: bool = False
    mono_files: bool = False
    wav_order: bool = False
    format: FileFormat | None = None
    bits: Bits | None = None
    sample_rate: Annotated[int, Meta(ge=8000, le=384_000)] | None = None
    loudness_lufs: Annotated[float, Meta(ge=-60, le=0)] | None = None
    true_peak_db: Annotated[float, Meta(ge=-60, le=0)] | None = None

    def order_in(self, session: Session) -> int:
        highest = MAX_FUMA_ORDER if self.to == "fuma" else MAX_ORDER
        if self.is_video and self.to == "ambix":
            highest = 1
        return self.order or min(session.order, highest)

    @property
    def is_video(self) -> bool:
        return self.format in VIDEO_FORMATS

    @property
    def uses_speakers(self) -> bool:
        return self.to == "speakers" or (self.to == "binaural" and self.virtual_speakers)

    @property
    def is_normalised(self) -> bool:
        return self.loudness_lufs is not None or self.true_peak_db is not None

"""What is known of a video file. This much needs no PyAV, which is slow to load."""

from dataclasses import dataclass

from cupola.errors import FileError
from cupola.files.video.framing import is_squeezed
from cupola.files.video.tags import VideoTags
from cupola.spatial.video.framing import FLAT, Framing, spans

VIDEO_SUFFIXES = frozenset(
    {".mp4", ".m4v", ".mov", ".3gp", ".mkv", ".webm", ".avi", ".mxf", ".ogv", ".wmv", ".flv"}
    | {".mpg", ".mpeg", ".ts", ".mts", ".m2ts"}
)


class NoPictureError(FileError):
    """A file of sound alone, or with no more than cover art."""


@dataclass(frozen=True)
class VideoInfo:
    """A video's facts. Its times count from its first frame.

    `width` and `height` are as displayed: upright, in square pixels, and of both eyes. The stored
    picture is turned `rotation` degrees anticlockwise, and then `mirrored` from left to right.
    """

    width: int
    height: int
    seconds: float
    rate: float
    """Frames a second, on average."""
    rotation: int
    mirrored: bool
    pixel_aspect: float
    codec: str
    tags: VideoTags
    framing: Framing
    """What its tags declare, or else a guess from its name and its shape."""
    framing_notes: tuple[str, ...]
    """What of the framing is a guess, or cannot be shown."""
    origin: float
    """The container's own time of the first frame."""
    sound_starts: tuple[float | None, ...]
    """When the first sample of each audio stream is heard, or None if it cannot be decoded."""

    @property
    def sound_start(self) -> float | None:
        """The start of the first audio stream. None for a silent video."""
        return self.sound_starts[0] if self.sound_starts else None

    @property
    def aspect(self) -> float:
        return self.width / self.height

    @property
    def has_sound(self) -> bool:
        return bool(self.sound_starts)

    def eye(self, framing: Framing) -> tuple[int, int]:
        """The width and the height of the part of the frame that is one eye's."""
        columns, rows = framing.grid
        return max(self.width // columns, 1), max(self.height // rows, 1)

    def eye_aspect(self, framing: Framing) -> float:
        """One eye's width over its height as it is shown, however it was squeezed."""
        if framing.coverage:
            wide, high = spans(framing.coverage)
            return wide / high
        columns, rows = framing.grid
        return self.aspect if is_squeezed(framing, self.aspect) else self.aspect * rows / columns

    def size(self, framing: Framing = FLAT, longest: int | None = None) -> tuple[int, int]:
        """The width and height of one eye as it is shown, with neither over `longest`."""
        (across, down), aspect = self.eye(framing), self.eye_aspect(framing)
        width = across if framing.coverage else max(across, down * aspect)
        height = width / aspect
        scale = min(1.0, longest / max(width, height)) if longest else 1.0
        return max(1, round(width * scale)), max(1, round(height * scale))

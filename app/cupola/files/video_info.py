"""What is known of a video file. This much needs no PyAV, which is slow to load."""

from dataclasses import dataclass

from cupola.errors import FileError
from cupola.spatial.lens import Projection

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
    projection: Projection
    """A guess, from the spherical metadata, the name and the shape."""
    origin: float
    """The container's own time of the first frame."""
    sound_starts: tuple[float | None, ...]
    """When the first sample of each audio stream is heard, or None if it cannot be decoded."""

    @property
    def sound_start(self) -> float | None:
        """That of the first audio stream. None for a silent video."""
        return self.sound_starts[0] if self.sound_starts else None

    @property
    def aspect(self) -> float:
        return self.width / self.height

    @property
    def has_sound(self) -> bool:
        return bool(self.sound_starts)

    def size(self, projection: Projection = "flat", longest: int | None = None) -> tuple[int, int]:
        """The width and height of one eye, scaled down until neither is over `longest`."""
        width, height = self.width, self.height / (2 if projection == "top_bottom" else 1)
        if projection != "flat":  # 360° by 180°, however it was squeezed
            height = width / 2
        scale = min(1.0, longest / max(width, height)) if longest else 1.0
        return max(1, round(width * scale)), max(1, round(height * scale))

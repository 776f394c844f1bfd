"""Ambisonics that is split over several files becomes one file, as a clip has only one."""

from pathlib import Path

from cupola.errors import FileError
from cupola.files.beds import formats_for
from cupola.files.made_audio import made_path
from cupola.files.split_files import parts_of
from cupola.files.takes import Take
from cupola.progress import Progress
from cupola.room.conventions import NAMES
from cupola.session.imaging import Bed
from cupola.session.model import Clip, Track

_BLOCK = 2**15


def split_take(file: Path) -> Take | None:
    """The take that this file is a part of, if its parts are there and add up to a whole order."""
    try:
        take = Take(parts) if len(parts := parts_of(file)) > 1 else None
    except FileError:
        return None
    return take if take and "ambix" in formats_for(take.channels) else None


def joined_bed(
    take: Take, session_file: Path | None, start: float, progress: Progress | None
) -> tuple[Track, list[str]]:
    """Its track, and notes. The samples stay as they are, so the bed's format can be overruled."""
    path, convention = made_path(session_file, take.name), take.likely_convention()
    with take:
        starts = range(0, take.frames, _BLOCK)
        blocks = (take.read(at, min(_BLOCK, take.frames - at)) for at in starts)
        take.write(path, (take.channels, take.frames), blocks, progress)
    bed = Bed() if convention == "sn3d" else Bed(format=convention)
    note = (
        f"its {len(take.files)} parts are joined into {path}, and taken to be {NAMES[convention]}. "
        "If that is wrong, change the bed's format."
    )
    track = Track(name=take.name, bed=bed, clips=(Clip(file=path, start=start),))
    return track, [note, *take.mismatches]

"""A session with all that it needs in one folder, which can move between systems."""

import os
import shutil
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from cupola.errors import FileError
from cupola.files.disk.atomic import filling
from cupola.files.disk.file_names import portable_names
from cupola.files.disk.os_errors import blamed_on
from cupola.files.disk.stamp import stamp_of
from cupola.files.sessions.relinking import files_of, missing_files, relinked, room_files
from cupola.files.sessions.saving import save_session
from cupola.files.sessions.session_file import SUFFIX, checked, layout_file
from cupola.progress import Progress
from cupola.session.edits import labelled
from cupola.session.model import Session

_CHUNK = 4 * 2**20


def collect_session(
    session: Session,
    folder: str | os.PathLike[str],
    *,
    name: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Copy a session, its audio, video, rooms and layout file into a new or empty folder.

    Returns the new session file, which is called `name`, or else as the folder is. If this fails,
    or `progress` raises, nothing is left of it.
    """
    session, folder = checked(session), Path(folder)
    if lost := missing_files(session):
        others = f", as are {len(lost) - 1} more" if len(lost) > 1 else ""
        raise FileError(lost[0], f"is missing{others}; relink before collecting")
    real = {file: Path(os.path.realpath(file)) for file in files_of(session)}
    originals = {target: file for file, target in reversed(real.items())}  # each by its first name
    sources = [file for file in real if originals[real[file]] == file]
    kinds = {layout_file(session): "layout"} | dict.fromkeys(room_files(session), "rooms")
    kinds |= {session.video.file: "video"} if session.video else {}
    # Rooms choose first, as the parts of a split response find each other by name.
    sources.sort(key=lambda file: kinds.get(file) != "rooms")
    names = dict(zip(sources, portable_names(file.name for file in sources), strict=True))
    total, done = sum(stamp_of(file).size for file in sources), 0
    (own_name,) = portable_names([f"{name or Path(os.path.realpath(folder)).name}{SUFFIX}"])
    with filling(folder) as temporary:
        if total > (free := shutil.disk_usage(temporary).free):
            raise FileError(folder, f"needs {total / 1e6:,.0f} MB, and {free / 1e6:,.0f} are free")
        copies = {}
        for file in sources:
            kind = kinds.get(file, "audio")
            copies[real[file]] = temporary / kind / names[file]
            (temporary / kind).mkdir(exist_ok=True)
            with copies[real[file]].open("xb") as copy, closing(_pieces(file)) as pieces:
                for piece in pieces:
                    done += copy.write(piece)
                    if progress:
                        progress(done / max(total, done))
        # A track with no name goes by its file's, which may have changed.
        is_renamed = any(file.name != copies[real[file]].name for file in real)
        named = labelled(session) if is_renamed else session
        try:
            save_session(relinked(named, {f: copies[real[f]] for f in real}), temporary / own_name)
        except FileError as error:
            raise FileError(folder, error.cause) from error
    return folder / own_name


def _pieces(file: Path) -> Generator[bytes, None, None]:
    stamp = stamp_of(file)
    with blamed_on(file), file.open("rb") as original:
        while piece := original.read(_CHUNK):
            yield piece
    if stamp_of(file) != stamp:
        raise FileError(file, "was changed while it was being copied")

"""Saving a session, and with it the audio that was made before the session had a folder.

The original stays until the program ends, as an undo step, the clipboard or a script may still
hold its path. Where the disk allows, the two are hard links, and so take the room of one.
"""

import atexit
import filecmp
import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cupola.errors import FileError
from cupola.files.disk.atomic import making_folder, replacing, write_atomically
from cupola.files.disk.file_names import numbered_names
from cupola.files.disk.folders import recovery_folder
from cupola.files.sessions.made_audio import made_folder, named_here
from cupola.files.sessions.relinking import Links, relinked
from cupola.files.sessions.session_file import SUFFIX, checked, session_bytes
from cupola.session.edits import labelled
from cupola.session.model import Session

_copies: Links = {}


def save_session(session: Session, path: str | os.PathLike[str]) -> None:
    """Write a session file, with paths relative to it. If that fails, the old file is intact.

    Audio that Cupola made before the session had a folder goes into that folder too.
    """
    session, path = checked(session), Path(path)
    with copying_made_audio(session, path) as links:
        write_atomically(path, session_bytes(with_copied_audio(session, links), path))


@contextmanager
def copying_made_audio(session: Session, path: Path) -> Iterator[Links]:
    """Copy made audio for a save to `path`, and give its places. A failure leaves no copy."""
    home = made_folder(None)
    used = [clip.file for track in session.tracks for clip in track.clips]
    used += [bus.file for bus in session.rooms if bus.file]
    files = [f for f in map(Path, dict.fromkeys(used)) if f.parent == home and f.is_file()]
    folder = made_folder(Path(os.path.realpath(path))) if files else home
    if os.path.realpath(folder) == os.path.realpath(home):
        yield {}
        named_here.difference_update(files)  # a saved session now needs them where they are
        return
    with ExitStack() as undoing:
        links: Links = {}
        for file in files:
            try:
                if not links:
                    undoing.enter_context(making_folder(folder, path))
                links[file] = _copy(file, folder, undoing)
            except (OSError, FileError) as error:
                cause = error.cause if isinstance(error, FileError) else error
                raise FileError(folder / file.name, cause) from error
        yield links
    _copies.update(links)


def with_copied_audio(session: Session, links: Links) -> Session:
    """The session with its files in their new places. A track named by its file keeps the name."""
    is_renamed = any(file.name != copy.name for file, copy in links.items())
    return relinked(labelled(session) if is_renamed else session, links) if links else session


@atexit.register
def remove_originals() -> None:
    """Remove the audio that this process made, whose copy stands, and no unsaved work plays."""
    workers = sys.modules.get("multiprocessing")
    if workers and workers.parent_process():  # it may have handed its session to its parent
        return
    home = made_folder(None)
    spare = [file for file in _copies if file in named_here and file.parent == home]
    with suppress(OSError):
        for recovered in recovery_folder().glob(f"*{SUFFIX}") if spare else ():
            content = recovered.read_bytes()
            spare = [file for file in spare if not _is_named_in(content, file)]
        for file in spare:
            with suppress(OSError):
                if _is_same(file, _copies[file]):
                    file.unlink()


def _copy(file: Path, folder: Path, undoing: ExitStack) -> Path:
    """Copy a file into a folder, or reuse an earlier save's copy. No other file is replaced."""
    for copy in (folder / name for name in numbered_names(file.stem, file.suffix)):
        if not os.path.lexists(copy):
            break
        if copy.is_file() and _is_same(file, copy):
            return copy

    def undo(failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            with suppress(OSError):
                copy.unlink()

    try:
        os.link(file, copy)
    except OSError:  # another disk, or one with no links
        with replacing(copy) as temporary:
            shutil.copyfile(file, temporary)
    undoing.push(undo)
    return copy


def _is_same(file: Path, copy: Path) -> bool:
    return not copy.is_symlink() and (file.samefile(copy) or filecmp.cmp(file, copy, shallow=False))


def _is_named_in(content: bytes, file: Path) -> bool:
    spellings = (json.dumps(str(file), ensure_ascii=escaped) for escaped in (True, False))
    return any(text.encode(errors="replace") in content for text in spellings)

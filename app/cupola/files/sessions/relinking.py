"""Finding the files that a session has lost, by their names.

Names match whatever their case and Unicode form, as Windows ignores the one and macOS the other.
Where two files fit equally well neither is taken: a wrong take is worse than a missing one.
"""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.channels.split_files import parts_of
from cupola.files.disk.file_names import folded
from cupola.files.sessions.session_file import layout_file
from cupola.progress import Progress
from cupola.session.model import Session, Track

Links = dict[Path, Path]
"""Where each lost file was found."""

_MOST_ENTRIES_UNASKED = (
    20_000  # the entries that are looked at unasked: a session may lie in a home folder
)


def files_of(session: Session) -> list[Path]:
    """A session's audio, video, room files and layout file, each once."""
    files = [clip.file for track in session.tracks for clip in track.clips]
    files += [session.video.file] if session.video else []
    return list(dict.fromkeys(filter(None, [*files, *room_files(session), layout_file(session)])))


def room_files(session: Session) -> list[Path]:
    """The rooms' files, with the other parts of a response that is split over several."""
    files = [bus.file for bus in session.rooms if bus.file]
    for file in files[:]:
        with suppress(FileError):  # opening the room reports a missing part
            files += parts_of(file)
    return list(dict.fromkeys(files))


def missing_files(session: Session) -> list[Path]:
    return [file for file in files_of(session) if not _is_file(file)]


def relinked(session: Session, links: Mapping[Path, Path]) -> Session:
    def moved(track: Track) -> Track:
        clips = tuple(replace(c, file=links[c.file]) if c.file in links else c for c in track.clips)
        return track if clips == track.clips else replace(track, clips=clips)

    if (layout := layout_file(session)) and layout in links:
        session = replace(session, layout=str(links[layout]))
    if (video := session.video) and video.file in links:
        session = replace(session, video=replace(video, file=links[video.file]))
    rooms = (replace(r, file=r.file and links.get(r.file, r.file)) for r in session.rooms)
    return replace(session, rooms=tuple(rooms), tracks=tuple(map(moved, session.tracks)))


def find_beside(session: Session, path: Path) -> Links:
    """What can be taken without asking, for the session that was opened from `path`.

    That is the same path in another spelling, or a file of the same name beside the session, one
    folder down, or further down in a folder of the same name as before.
    """
    if not (lost := missing_files(session)):
        return {}
    folder, listing = Path(os.path.realpath(path)).parent, cache(_listing)
    links = {file: found for file in lost if (found := _respelt(file, listing))}

    def is_likely(file: Path, found: Path) -> bool:
        return folder in found.parents[:2] or _shared_names(file, found) > 1

    nearby = islice(_entries_below(folder), _MOST_ENTRIES_UNASKED)
    return links | _matched(relinked(session, links), nearby, is_likely)


def find_below(session: Session, folder: Path, progress: Progress | None = None) -> Links:
    """Search a folder and all below it. An exception from `progress` stops the search."""
    folder = Path(os.path.normpath(folder.absolute()))
    return _matched(session, _entries_below(folder, progress), lambda *_: True)


def find_with(session: Session, lost: Path, found: Path, progress: Progress | None = None) -> Links:
    """Given where one file is, find those that moved with it, or lie beside or below it."""
    links, listing = {lost: found}, cache(_listing)
    steps = min(max(_shared_names(lost, found), 1), len(lost.parents), len(found.parents))
    for old, new in zip(lost.parents[:steps], found.parents[:steps], strict=True):
        for file in missing_files(relinked(session, links)):
            if old in file.parents and (there := _respelt(new / file.relative_to(old), listing)):
                links[file] = there
    return links | find_below(relinked(session, links), found.parent, progress)


def describe_links(links: Links) -> str:
    """A sentence about one link or more."""
    lost, found = next(iter(links.items()))
    if len(links) == 1:
        return f"{lost.name} was not where the session said, and was found as {found}."
    folders = {file.parent for file in links.values()}
    others = " and elsewhere" if len(folders) > 1 else ""
    return (
        f"{len(links)} files were not where the session said, "
        f"and were found in {found.parent}{others}."
    )


def _matched(
    session: Session, entries: Iterable[Path], is_likely: Callable[[Path, Path], bool]
) -> Links:
    """Pair lost files with `entries`, where each is the other's one best fit."""
    lost: dict[str, list[Path]] = defaultdict(list)
    for file in missing_files(session):
        lost[folded(file.name)].append(file)
    if not lost:
        return {}
    in_use = set(files_of(session))  # take 1 does not stand in for a lost take 2 of the same name
    fits: dict[Path, dict[Path, tuple[int, ...]]] = defaultdict(dict)
    fits_by_found: dict[Path, dict[Path, tuple[int, ...]]] = defaultdict(dict)
    for found in entries:
        for file in lost.get(folded(found.name), ()):
            if found not in in_use and is_likely(file, found) and _is_file(found):
                fit = _shared_names(file, found), -len(found.parts), found.name == file.name
                fits[file][found] = fits_by_found[found][file] = fit
    best = {file: _one_best(candidates) for file, candidates in fits.items()}
    return {f: found for f, found in best.items() if found and _one_best(fits_by_found[found]) == f}


def _one_best(fits: Mapping[Path, tuple[int, ...]]) -> Path | None:
    top = max(fits.values())
    best, *equals = (path for path, fit in fits.items() if fit == top)
    return None if equals else best


def _shared_names(one: Path, other: Path) -> int:
    """How many names they share, from the file's own upwards."""
    pairs = list(zip(reversed(one.parts), reversed(other.parts), strict=False))
    return next((i for i, (a, b) in enumerate(pairs) if folded(a) != folded(b)), len(pairs))


def _respelt(file: Path, listing: Callable[[Path], Mapping[str, Sequence[str]]]) -> Path | None:
    """The file that this path would open on a disk that ignores case and Unicode form."""
    if not file.is_absolute():
        return None
    found = Path(file.anchor)
    for name in file.parts[1:]:
        names = [name] if os.path.lexists(found / name) else listing(found).get(folded(name), ())
        if len(names) != 1:
            return None
        found /= names[0]
    return found if _is_file(found) else None


def _listing(folder: Path) -> dict[str, list[str]]:
    names = defaultdict(list)
    with suppress(OSError):
        for entry in folder.iterdir():
            names[folded(entry.name)].append(entry.name)
    return names


def _entries_below(folder: Path, progress: Progress | None = None) -> Iterator[Path]:
    """The entries, nearest first, without hidden folders or links to folders."""
    waiting, done = deque([folder]), 0
    while waiting:
        if progress:
            progress(done / (done + len(waiting)))
        done += 1
        with suppress(OSError), os.scandir(waiting.popleft()) as entries:
            for entry in entries:
                yield Path(entry.path)
                if entry.is_dir(follow_symlinks=False) and not entry.name.startswith("."):
                    waiting.append(Path(entry.path))


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises for a name that is too long

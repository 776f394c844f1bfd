"""Bringing the index up to date. Only files that are new or changed are opened."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from cupola.errors import FileError
from cupola.files.audio.reader import probe
from cupola.files.audio.tags import Tags, read_tags
from cupola.files.library.catalogue import FileIndex, merged, read_catalogue
from cupola.files.library.folders import library_folders
from cupola.files.library.scan import FolderContents, is_connected, scan_folder
from cupola.picture.library.index import DamagedIndexError, Entry, Index, open_index
from cupola.progress import Progress, unheeded

_BATCH_S = 0.5  # what has been read is stored this often, and can then be searched


@dataclass
class ScanReport:
    """What a scan changed, and the sounds in each folder. `offline` folders keep theirs."""

    folders: dict[Path, int] = field(default_factory=dict)
    added: int = 0
    changed: int = 0
    removed: int = 0
    offline: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def sounds(self) -> int:
        return sum(self.folders.values())


def scan(progress: Progress | None = None) -> ScanReport:
    """Update the index. `progress` may raise to cancel, and the next scan goes on from there."""
    try:
        return _scan(progress or unheeded, ScanReport())
    except DamagedIndexError:
        report = ScanReport(warnings=["The index was damaged, and has been made again."])
        return _scan(progress or unheeded, report)


def _scan(progress: Progress, report: ScanReport) -> ScanReport:
    roots = library_folders()
    with open_index() as index:
        index.check()
        for dropped in index.counts().keys() - roots:
            index.forget(gone := index.below(dropped))
            report.removed += len(gone)
        found = {root: scan_folder(root, lambda: progress(0.0)) for root in roots}
        total, done = sum(len(contents.sounds) for contents in found.values()), 0

        def advance(files: int) -> None:
            nonlocal done
            done += files
            progress(done / max(total, 1))

        for root, contents in found.items():
            if not _update(index, root, contents, report, advance):
                report.offline.append(root)
                report.warnings.append(f"{root}: is empty, or its drive is not connected")
        counts = index.counts()
    report.folders = {root: counts.get(root, 0) for root in roots}
    return report


def _update(
    index: Index,
    root: Path,
    contents: FolderContents,
    report: ScanReport,
    advance: Callable[[int], None],
) -> bool:
    """Update one folder. False if it is away or goes away, and nothing is forgotten then."""
    listed = _catalogue_tags(contents, report, advance)
    if not is_connected(root):
        return False
    known, batch, due = index.below(root), [], time.monotonic() + _BATCH_S
    unknown = {error.path for error in contents.unreadable}
    gone = [f for f in known if f not in contents.sounds and unknown.isdisjoint(f.parents)]
    report.warnings += map(str, contents.unreadable)
    try:
        for file, stamp in contents.sounds.items():
            advance(1)
            old, tags = known.get(file), listed.get(file, Tags())
            try:
                if old and old.stamp == stamp:
                    new = old._replace(listed=tags)
                else:
                    new = Entry(file, stamp, probe(file), read_tags(file), tags)
            except FileError as error:
                if not is_connected(root):
                    return False
                report.warnings.append(str(error))
                gone += [file] if old else []
                continue
            if new != old:
                batch.append(new)
                report.added += old is None
                report.changed += old is not None
            if time.monotonic() > due:
                index.store(root, batch)
                batch, due = [], time.monotonic() + _BATCH_S
    finally:
        index.store(root, batch)
    index.forget(gone)
    report.removed += len(gone)
    return True


def _catalogue_tags(
    contents: FolderContents, report: ScanReport, advance: Callable[[int], None]
) -> dict[Path, Tags]:
    """What the catalogues say. A text file may be anything, so nothing is asked of one."""
    listed: dict[Path, Tags] = {}
    file_index = FileIndex(contents.sounds if contents.catalogues else ())
    for path in sorted(contents.catalogues, key=lambda path: path.suffix.lower() == ".txt"):
        advance(0)
        try:
            entries, code_page = read_catalogue(path, file_index)
        except FileError as error:
            entries, code_page, cause = {}, None, error.cause
        else:
            cause = "is not used, as no column of it names audio files of this folder"
        if code_page:
            guess = f"is not valid Unicode, and was read as {code_page}"
            report.warnings.append(f"{path}: {guess}; if that is wrong, save it as UTF-8")
        elif not entries and path.suffix.lower() != ".txt":
            report.warnings.append(f"{path}: {cause}")
        for file, tags in entries.items():
            listed[file] = merged(listed.get(file, Tags()), tags)
    return listed

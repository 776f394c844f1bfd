"""The commands for a session's files. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import FileError
from cupola.phrases import counted

if TYPE_CHECKING:
    from cupola.session.model import Session


def relink(options: Namespace) -> None:
    """Find a session's missing files by name, and save it with their new places."""
    from cupola.files.sessions.relinking import find_below, find_beside, missing_files, relinked
    from cupola.files.sessions.session_file import open_session, save_with_backup

    session = open_session(options.session)
    links: dict[Path, Path] = {}
    for folder in options.folders:
        if not folder.is_dir():
            raise FileError(folder, "no such folder")
        links |= find_below(relinked(session, links), folder)
    links |= find_beside(relinked(session, links), options.session)
    session = relinked(session, links)
    if links:
        with termination_as_interrupt():
            save_with_backup(session, options.session)
    missing = missing_files(session)
    for file in missing:
        warn(f"{file}: no file is a clear match")
    lines = [f"{lost} -> {found}" for lost, found in links.items()]
    lines.append(f"{options.session}: {len(links)} found, {len(missing)} missing")
    found = {str(lost): file for lost, file in links.items()}
    result = {"session": options.session, "found": found, "missing": missing}
    report(options.json, result, "\n".join(lines))


def add_relink_options(parser: ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument(
        "folders", type=Path, nargs="*", metavar="FOLDER", help="is searched, with its subfolders"
    )


def collect(options: Namespace) -> None:
    """Copy a session and all its files into a folder that can move between systems."""
    from cupola.files.sessions.collecting import collect_session
    from cupola.files.sessions.relinking import files_of
    from cupola.files.sessions.session_file import open_session

    session, notes = opened(options.session)
    with termination_as_interrupt(), progress_bar("Collecting") as progress:
        path = collect_session(
            session, options.output, name=options.session.stem, progress=progress
        )
    files = files_of(open_session(path))
    result = {"session": path, "files": files, "warnings": notes}
    report(options.json, result, f"{path}, with {counted(len(files), 'file')}")


def add_collect_options(parser: ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FOLDER", help="a new or empty folder"
    )


def opened(path: Path) -> tuple["Session", list[str]]:
    """The session, with any lost files that are beside it. That is warned of, and noted."""
    from cupola.files.sessions.relinking import describe_links, find_beside, relinked
    from cupola.files.sessions.session_file import open_session

    session = open_session(path)
    if not (links := find_beside(session, path)):
        return session, []
    warn(note := describe_links(links))
    return relinked(session, links), [note]


def check_session_output(output: Path) -> None:
    from cupola.files.sessions.session_file import SUFFIX

    if output.suffix.lower() != SUFFIX:
        raise FileError(output, f"the result is a session, and its name ends in {SUFFIX}")
    if not output.absolute().parent.is_dir():
        raise FileError(output, "there is no such folder")


def protect_session(path: Path, output: Path) -> None:
    """Refuse to replace a backup that is being read. A session may be updated in place."""
    from cupola.files.disk.overwriting import protect_inputs
    from cupola.files.sessions.session_file import backup_of

    protect_inputs([backup_of(output)], [path], "the session that is being read")

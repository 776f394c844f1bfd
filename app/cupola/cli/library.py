"""`cupola library`. Imports are local, as in `commands`."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import CupolaError
from cupola.phrases import counted

if TYPE_CHECKING:
    from cupola.picture.library.scanning import ScanReport

_MOST_RESULTS = 1_000_000


def library(options: Namespace) -> None:
    """Index folders of sounds, and search them."""
    from cupola.files.library.folders import add_folders, remove_folders

    if options.action == "search":
        _search(options)
        return
    if options.action != "scan":
        (add_folders if options.action == "add" else remove_folders)(options.folders)
    scanned = _scanned()
    folders = [
        {"folder": folder, "sounds": count, "online": folder not in scanned.offline}
        for folder, count in scanned.folders.items()
    ]
    counts = {name: getattr(scanned, name) for name in ("added", "changed", "removed")}
    lines = [f"{folder}: {counted(count, 'sound')}" for folder, count in scanned.folders.items()]
    lines.append(", ".join(f"{count} {name}" for name, count in counts.items()))
    result = {"folders": folders, "sounds": scanned.sounds, **counts, "warnings": scanned.warnings}
    report(options.json, result, "\n".join(lines))


def add_library_options(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", dest="action", required=True)

    def action(name: str, purpose: str) -> ArgumentParser:
        sub = actions.add_parser(name, help=purpose, description=purpose)
        sub.add_argument(
            "--json", action="store_true", default=SUPPRESS, help="print the result as one object"
        )
        return sub

    for name, purpose in (
        ("add", "Add folders, and scan."),
        ("remove", "Take folders out of the library. Their files are left alone."),
    ):
        action(name, purpose).add_argument("folders", type=Path, nargs="+", metavar="FOLDER")
    action("scan", "Read what is new or changed, and list the folders.")
    searching = action("search", "List the sounds that match, the best first.")
    searching.add_argument("words", nargs="+", metavar="WORD", help="or a class, such as person")
    searching.add_argument("--limit", type=_limit, default=20, metavar="N", help="default: 20")


def _search(options: Namespace) -> None:
    from dataclasses import asdict

    from cupola.files.library.folders import library_folders
    from cupola.picture.library.index import DamagedIndexError
    from cupola.picture.library.searching import search

    if not library_folders():
        raise CupolaError("the library has no folders; add one with `cupola library add FOLDER`")
    text = " ".join(options.words)
    try:
        sounds = search(text, options.limit)
        is_lost = not sounds and not search("", 1)
    except DamagedIndexError as error:
        warn(f"{error}, and is made again")
        is_lost = True
    if is_lost:
        _scanned()
        sounds = search(text, options.limit)
    lines = [
        f"{sound.seconds:8.1f} s {sound.channels:2} ch  {sound.file}"
        f"{'' if sound.online else ' (offline)'}  {sound.description}".rstrip()
        for sound in sounds
    ]
    result = {"results": list(map(asdict, sounds))}
    report(options.json, result, "\n".join(lines) or "No sound matches.")


def _scanned() -> "ScanReport":
    from cupola.picture.library.scanning import scan

    with termination_as_interrupt(), progress_bar("Scanning") as progress:
        scanned = scan(progress)
    warn(*scanned.warnings)
    return scanned


def _limit(text: str) -> int:
    if text.isdecimal() and 0 < int(text) <= _MOST_RESULTS:
        return int(text)
    raise ArgumentTypeError(f'"{text}" is not a whole number from 1 to {_MOST_RESULTS}')

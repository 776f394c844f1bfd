"""`cupola automix`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.cli.media import check_session_output, opened, protect_session
from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import CupolaError, FileError
from cupola.phrases import counted

if TYPE_CHECKING:
    from cupola.automix.settings import AutomixSettings, Lockable
    from cupola.session.model import Session

_PLAIN_OPTIONS = (
    "method", "seed", "amount", "blend", "over_time", "to", "points", "treble_loss_db",
    "azimuth", "elevation", "distance",
)  # fmt: skip
_FOR_PLACING = ("to", "layout", "hrtf", "points", "treble_loss_db", "azimuth", "elevation")


def automix(options: Namespace) -> None:
    """Unmask a session's tracks, by panning by frequency or by place and directivity."""
    from msgspec.structs import replace

    from cupola.automix.run import automix_session
    from cupola.files.disk.overwriting import protect_inputs
    from cupola.files.layouts.layout_file import layout_path
    from cupola.files.sessions.session_file import save_with_backup
    from cupola.session.edits import track_name

    check_session_output(options.output)
    protect_session(options.session, options.output)
    protect_inputs([options.output], [options.hrtf, layout_path(options.layout)], "being read")
    session, notes = opened(options.session)
    settings = _settings(options, session)
    with termination_as_interrupt(), progress_bar("Unmasking") as progress:
        in_venue = replace(session, layout=options.layout or session.layout)
        done = automix_session(in_venue, settings, hrtf=options.hrtf, progress=progress)
        save_with_backup(replace(done.session, layout=session.layout), options.output)
    warnings = [*_idle_options(options, settings), *done.warnings]
    warn(*warnings)
    result = {
        "session": options.output,
        "method": settings.method,
        "seed": settings.seed,
        "masking_before": done.masking_before,
        "masking_after": done.masking_after,
        "cost_before": done.costs[0] if done.costs else None,
        "cost_after": done.costs[-1] if done.costs else None,
        "balance": done.balance,
        "loudness_change_db": done.loudness_change_db,
        "tracks": [
            {
                "name": track_name(session.tracks[index], index),
                "changed": index in done.changed,
                "masking_before": before,
                "masking_after": after,
            }
            for index, (before, after) in done.track_masking.items()
        ],
        "warnings": [*notes, *warnings],
    }
    summary = (
        f"{options.output}: {counted(len(done.changed), 'track')} changed; "
        f"masking {done.masking_before:.2f} before, {done.masking_after:.2f} after"
    )
    report(options.json, result, summary)


def add_automix_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("session", type=Path, metavar="SESSION")
    add("-o", "--output", type=Path, required=True, metavar="OUT.cupola")
    add("--method", choices=("instant", "spectral", "directivity"), help="default: spectral")
    add("--seed", type=int, metavar="N", help="the same seed repeats a result; default: 0")
    add("--amount", type=float, metavar="A", help="from 0 to 1; default: 1")
    add("--blend", type=float, metavar="B", help="how much of the other approach; default: 0")
    add("--over-time", action="store_true", help="follow the music, as automation")
    add = parser.add_argument_group("tracks", "TRACK is a name, or a number from 1").add_argument
    add("--tracks", nargs="+", metavar="TRACK", help="change only these; the others still mask")
    add("--lead", metavar="TRACK", help="is favoured")
    add("--group", nargs="+", action="append", default=[], metavar="TRACK", help="change as one")
    add(
        "--lock", nargs="+", action="append", default=[], metavar=("TRACK", "PARAMETER"),
        help="keep a track, or some of: gain_db lobes phase azimuth elevation distance yaw pitch "
        "sharpness",
    )  # fmt: skip
    add = parser.add_argument_group("directivity").add_argument
    add("--to", choices=("both", "binaural", "speakers"), help="where it is heard; default: both")
    add("--layout", metavar="L", help="a preset or a file; default: the session's")
    add("--hrtf", type=Path, metavar="F", help="a SOFA file; default: MIT KEMAR")
    for name, ends, default in (
        ("azimuth", ("RIGHT", "LEFT"), "-180 180"),
        ("elevation", ("LOW", "HIGH"), "0 60"),
        ("distance", ("NEAR", "FAR"), "0.5 3, with --points"),
    ):
        add(f"--{name}", type=float, nargs=2, metavar=ends, help=f"the stage; default: {default}")
    add("--treble-loss-db", type=float, metavar="DB", help="the most for any track; default: 3")
    add("--points", type=int, metavar="N", help="play through so many listening points")


def _settings(options: Namespace, session: "Session") -> "AutomixSettings":
    from cupola.automix.settings import LOCKABLE, AutomixSettings

    def index(name: str) -> int:
        return track_index(name, session, options.session)

    locks: list[tuple[int, Lockable]] = []
    for track, *parameters in options.lock:
        for parameter in parameters or ["all"]:
            if parameter not in LOCKABLE:
                raise CupolaError(f'--lock: "{parameter}" is not one of {", ".join(LOCKABLE)}.')
            locks.append((index(track), parameter))
    given = {key: value for key in _PLAIN_OPTIONS if (value := getattr(options, key)) is not None}
    return AutomixSettings(
        tracks=options.tracks and tuple(map(index, options.tracks)),
        lead=None if options.lead is None else index(options.lead),
        groups=tuple(tuple(map(index, group)) for group in options.group),
        locks=tuple(locks),
        **given,
    )


def track_index(name: str, session: "Session", path: Path) -> int:
    from cupola.session.edits import track_name

    names = [track_name(track, index) for index, track in enumerate(session.tracks)]
    found = [index for index, own in enumerate(names) if own == name]
    found = found or [index for index, own in enumerate(names) if own.casefold() == name.casefold()]
    if len(found) == 1:
        return found[0]
    if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(names):
        return int(name) - 1
    cause = (
        f'has {len(found)} tracks "{name}"; give its number' if found else f'has no track "{name}"'
    )
    raise FileError(path, cause)


def _idle_options(options: Namespace, settings: "AutomixSettings") -> list[str]:
    idle = [] if settings.placing_amount else list(_FOR_PLACING)
    idle += [] if settings.placing_amount and settings.points else ["distance"]
    given = [key for key in idle if getattr(options, key) is not None]
    return [f"--{key.replace('_', '-')} makes no difference here." for key in given]

"""What each command does. Imports are local, so that a command loads only what it needs."""

import gc
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.cli.media import opened
from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import CupolaError, FileError
from cupola.phrases import counted

if TYPE_CHECKING:
    from cupola.session.model import Session


def version(_: Namespace) -> None:
    from importlib import metadata

    print(f"Cupola {metadata.version('cupola')}")


def window(options: Namespace) -> None:
    for path in options.paths:
        if not path.exists():
            raise FileError(path, "no such file or folder")
    _open_window(options.paths, with_demo=False)


def demo(_: Namespace) -> None:
    """Open the window with a short piece that moves round and over the listener."""
    _open_window([], with_demo=True)


def new(options: Namespace) -> None:
    """Make a session with a track per audio file, a room per .room file, and a video."""
    from cupola.files.importing.audio_search import search_audio
    from cupola.files.importing.importer import import_files
    from cupola.files.sessions.session_file import SUFFIX, save_with_backup
    from cupola.render.playlist.arrangement import arrange
    from cupola.session.model import Session

    path = options.output
    if path.suffix.lower() != SUFFIX:  # most likely it was left out, and this is the first stem
        raise FileError(path, f"the new session comes first, and its name ends in {SUFFIX}")
    if path.exists() and not options.force:
        raise FileError(path, "already exists; add --force to replace it")
    found = search_audio(options.paths)
    imported = import_files(Session(), found.files, session_file=path).noting(found.notes)
    if options.bed:
        imported = imported.read_as(options.bed)
    session = imported.session
    save_with_backup(session, path)
    problems = (*imported.warnings, *arrange(session, session.sample_rate).problems)
    warn(*problems)
    names = [track.name for track in session.tracks]
    rooms = [bus.name for bus in session.rooms]
    video = session.video.file if session.video else None
    held = {"tracks": names, "rooms": rooms, "video": video}
    result = {"session": path, **held, "warnings": problems}
    besides = f" and {counted(len(rooms), 'room')}" if rooms else ""
    besides += f", to the picture of {video.name}" if video else ""
    report(options.json, result, f"{path}: {counted(len(names), 'track')}{besides}")


def export(options: Namespace) -> None:
    """Render masters and stems, for one target or several."""
    from cupola.cli.targets import as_object, as_text, chosen_targets, in_venues, to_save
    from cupola.exporting.exporter import all_warnings, export_planned
    from cupola.exporting.plan import plan_export
    from cupola.exporting.presets import save_preset

    targets = chosen_targets(options)
    session, found = opened(options.session)
    session, placed, notes = in_venues(session, targets, options)
    with termination_as_interrupt():
        plans = plan_export(session, options.output, placed, options.range)
        if options.save_preset is not None:
            saved, left_out = to_save(targets, options)
            save_preset(options.save_preset, saved)
            notes += left_out
        warn(*notes)
        with progress_bar("Exporting") as progress:
            done = export_planned(plans, progress)
    warnings = all_warnings(done)
    warn(*warnings)
    report(
        options.json, as_object(done, [*found, *notes, *warnings]), as_text(done, options.output)
    )


def play(options: Namespace) -> None:
    """Play a session with no window."""
    import cupola.live.play

    session, notes = _session_in_venue(options)
    with progress_bar("Playing") as progress:
        done = cupola.live.play.play(
            session,
            to=options.to,
            order=options.order,
            hrtf=options.hrtf,
            virtual_speakers=options.virtual_speakers,
            device=options.device,
            seconds=options.seconds,
            progress=progress,
            warn=warn,
        )
    summary = (
        f"Played {done.seconds:.1f} s on {done.device or 'no device'}, "
        f"{counted(done.dropouts, 'dropout')}, load {done.load:.0%}"
    )
    report(options.json, asdict(done) | {"warnings": [*notes, *done.warnings]}, summary)


def layout(options: Namespace) -> None:
    """Report on a speaker layout, and write it with its decoder."""
    from cupola.analysis.layout_report import check_output, report_layout
    from cupola.cli.venue import as_object, as_text, chosen_venue
    from cupola.spatial.decoders.decoding import Decoding

    if options.layout is None:
        if options.output:
            raise CupolaError("Give the layout to write: a preset, or a file.")
        _list_presets(options.json)
        return
    if options.output:
        check_output(options.output, options.layout)
    venue, decoding, notes = chosen_venue(options, options.layout, Decoding())
    with termination_as_interrupt():
        done = report_layout(venue, order=options.order, decoding=decoding, output=options.output)
    warnings = [*notes, *done.warnings]
    warn(*warnings)
    result = as_object(done) | {"file": options.output, "warnings": warnings}
    written = f"\n\nWritten to {options.output}" if options.output else ""
    report(options.json, result, as_text(done) + written)


def _list_presets(as_json: bool) -> None:
    from cupola.files.layouts.presets import preset_families

    lines, found = [], []
    for family, presets in preset_families().items():
        lines += ["", family, *(f"  {each.key:20} {each.description}" for each in presets)]
        found += [{"name": p.key, "family": family, "description": p.description} for p in presets]
    report(as_json, {"presets": found}, "\n".join(lines[1:]))


def _session_in_venue(options: Namespace) -> tuple["Session", list[str]]:
    from cupola.cli.venue import in_venue

    session, found = opened(options.session)
    session, notes = in_venue(session, options)
    warn(*notes)
    return session, [*found, *notes]


def _open_window(paths: list[Path], with_demo: bool) -> None:
    gc.disable()  # nearly all that start-up makes is kept; the window turns it on again
    try:
        from cupola.ui.shell.application import run
    except ImportError as error:
        remedy = "docs/reference/installing.md lists the system libraries that it needs"
        raise CupolaError(f"The window cannot start: {error}. {remedy}.") from error
    run(paths, with_demo)

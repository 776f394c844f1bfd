"""`cupola locate`, `turn` and `beam`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from cupola.cli.media import opened, protect_session
from cupola.cli.options import add_input_option, add_order_option, number
from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import CupolaError, FileError
from cupola.progress import Progress
from cupola.session.values import MAX_SECONDS
from cupola.spatial.microphones.microphone import BeamPattern

if TYPE_CHECKING:
    from cupola.microphones.beam_extraction import BeamReport
    from cupola.microphones.localisation import LocateReport
    from cupola.session.model import Clip, Session

_MOMENT = number(0, MAX_SECONDS, "a time in seconds")
_AZIMUTH, _ELEVATION = number(-360, 360, "an azimuth"), number(-90, 90, "an elevation")


def locate(options: Namespace) -> None:
    """Find the direction of a clap, or of any sound, in an Ambisonic file."""
    from cupola.microphones import localisation

    found = localisation.locate(options.ambix, options.at, convention=options.convention)
    warn(*found.warnings)
    report(options.json, asdict(found), _peaks_text(found))


def turn(options: Namespace) -> None:
    """Turn a session's bed, so that the sound at a moment comes from a chosen direction."""
    from cupola.files.sessions.session_file import save_with_backup
    from cupola.microphones.localisation import find_in_clip
    from cupola.session.beds.rotation import turned_to
    from cupola.session.edits import with_tracks

    session, index, clip = _bed_clip(options.session, options)
    track = session.tracks[index]
    found, location = find_in_clip(clip, track.bed.format, options.at)
    warn(*found.warnings)
    seconds = options.at if found.onset_s is None else found.onset_s - clip.offset + clip.start
    track = turned_to(track, location.directions[0], seconds, options.azimuth, options.elevation)
    with termination_as_interrupt():
        save_with_backup(with_tracks(session, {index: track}), options.output)
    result = asdict(found) | {"session": options.output, "track": track.name}
    report(options.json, result, f"{_peaks_text(found)}\n{options.output}: {track.name} is turned")


def beam(options: Namespace) -> None:
    """Take the sound from one direction of a bed, as a mono file or as a new track."""
    from cupola.microphones.beam_extraction import extract_beam

    with termination_as_interrupt(), progress_bar("Extracting") as progress:
        if options.source.suffix.lower() == ".cupola":
            done = _beam_as_track(options, progress)
        elif options.track or options.at is not None:
            raise CupolaError("--track and --at are for a session, and this is an audio file.")
        else:
            done = extract_beam(
                options.source,
                options.output,
                options.azimuth,
                options.elevation,
                pattern=options.pattern,
                order=options.order,
                convention=options.convention,
                progress=progress,
            )
    warn(*done.warnings)
    summary = f"{done.file}: a beam of order {done.order}, {done.width:.0f}° wide"
    report(options.json, asdict(done), summary)


def _beam_as_track(options: Namespace, progress: "Progress | None") -> "BeamReport":
    from cupola.files.sessions.made_audio import made_path
    from cupola.files.sessions.session_file import save_with_backup
    from cupola.microphones.beam_extraction import write_beam
    from cupola.microphones.field_file import clip_field
    from cupola.session.beds.beam_tracks import beam_span, beam_track
    from cupola.session.beds.rotation import room_axes
    from cupola.session.edits import add_tracks
    from cupola.spatial.coordinates import to_vectors

    if options.convention:
        raise CupolaError("--input is for an audio file. A session gives its beds' formats.")
    session, index, clip = _bed_clip(options.source, options)
    bed, seconds = session.tracks[index], clip.start if options.at is None else options.at
    direction = room_axes(bed, seconds) @ to_vectors(options.azimuth, options.elevation)
    field, file = clip_field(clip, bed.bed.format), made_path(options.output, f"{bed.name} beam")
    span = beam_span(clip)
    done = write_beam(field, file, direction, options.pattern, options.order, span, progress)
    track = beam_track(bed, clip, file, direction, seconds)
    save_with_backup(add_tracks(session, [track]), options.output)
    return done


def _bed_clip(path: Path, options: Namespace) -> tuple["Session", int, "Clip"]:
    """The one Ambisonic clip that --track and --at leave."""
    from cupola.microphones.field_file import ambisonic_clips
    from cupola.session.edits import labelled

    if options.output.suffix.lower() != ".cupola":
        raise FileError(options.output, "is to be a session, so its name ends in .cupola")
    protect_session(path, options.output)
    session = labelled(opened(path)[0])
    found = [
        (index, clip)
        for index, track in enumerate(session.tracks)
        if options.track in (None, track.name, str(index + 1))
        for clip in ambisonic_clips(track, options.at)
    ]
    if len(found) != 1:
        where = f' on the track "{options.track}"' * bool(options.track)
        when = "" if options.at is None else f" at {options.at:g} s"
        remedy = "; choose one with --track and --at" * bool(found)
        raise FileError(path, f"has {len(found) or 'no'} Ambisonic clips{where}{when}{remedy}")
    return session, *found[0]


def _peaks_text(found: "LocateReport") -> str:
    lines = [
        "A steady sound" if found.onset_s is None else f"The sound begins at {found.onset_s:.3f} s",
        f"{'Azimuth':>8}{'Elevation':>11}{'Level':>10}",
        *(f"{p.azimuth:z7.1f}°{p.elevation:z10.1f}°{p.level_db:z7.1f} dB" for p in found.peaks),
    ]
    return "\n".join(lines)


def add_locate_options(parser: ArgumentParser) -> None:
    parser.add_argument("ambix", type=Path, metavar="AMBIX")
    _moment_option(parser, "within half a second of the sound's start", required=True)
    add_input_option(parser, "what the file declares or seems to be")


def add_turn_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("session", type=Path, metavar="SESSION")
    add("-o", "--output", type=Path, required=True, metavar="OUT.cupola")
    _moment_option(parser, "on the timeline, near the sound's start", required=True)
    _track_option(parser)
    add("--azimuth", type=_AZIMUTH, default=0.0, metavar="DEG", help="default: 0, in front")
    add("--elevation", type=_ELEVATION, metavar="DEG", help="default: the bed is not tilted")


def add_beam_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="AMBIX_OR_SESSION")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="a .wav, or a .cupola file")
    add("--azimuth", type=_AZIMUTH, required=True, metavar="DEG", help="positive to the left")
    add("--elevation", type=_ELEVATION, default=0.0, metavar="DEG", help="default: 0")
    patterns = get_args(BeamPattern)
    add("--pattern", choices=patterns, default="supercardioid", help="default: supercardioid")
    add_input_option(parser, "what the file declares or seems to be")
    _track_option(parser)
    _moment_option(parser, "in a session: picks the clip, and the bed's turn", required=False)
    add_order_option(parser, "the bed's")


def _moment_option(parser: ArgumentParser, meaning: str, required: bool) -> None:
    parser.add_argument("--at", type=_MOMENT, required=required, metavar="SECONDS", help=meaning)


def _track_option(parser: ArgumentParser) -> None:
    parser.add_argument("--track", metavar="NAME", help="or its number, if there are several beds")

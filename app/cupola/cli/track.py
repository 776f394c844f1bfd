"""`cupola track`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.cli.automix import track_index
from cupola.cli.media import check_session_output
from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import CupolaError, FileError
from cupola.phrases import counted
from cupola.spatial.video.framing import PACKINGS, Framing, coverage_fault

if TYPE_CHECKING:
    from cupola.session.model import Session
    from cupola.session.parts.picture import SeenObject, Video
    from cupola.spatial.video.lens import Projection


def track(options: Namespace) -> None:
    """Find the things in a video, and their paths in azimuth and elevation."""
    from msgspec.structs import replace

    from cupola.files.sessions.session_file import SUFFIX, open_session, save_with_backup
    from cupola.live.osc.sending import PathSender, perform
    from cupola.session.model import Session
    from cupola.session.video.object_paths import usual_distance, with_followers
    from cupola.session.video.objects import add_objects, objects_of

    is_tracked = options.video.suffix.lower() == SUFFIX
    _check(options, is_tracked)
    source = options.video if is_tracked else options.output
    session = open_session(source) if is_tracked or (source and source.exists()) else Session()
    video, guesses = _video(options, session, is_tracked)
    session = replace(session, video=video)
    targets = [] if options.on is None else [track_index(options.on, session, source)]
    with ExitStack() as stack:
        stack.enter_context(termination_as_interrupt())
        sender = options.osc and stack.enter_context(
            closing(PathSender(options.osc, options.osc_as))
        )
        found, warnings = ((), ()) if is_tracked else _find(options, video)
        warnings = (*guesses, *warnings)
        session = add_objects(session, found)
        new = objects_of(session)[len(video.objects) :]
        objects = _wanted(options, video.objects) if is_tracked else new
        distances = [usual_distance(video, seen) for seen in objects] if options.distance else None
        if options.output:
            pairs = list(zip_longest(objects, distances or ()))
            save_with_backup(with_followers(session, pairs, targets), options.output)
        warn(*warnings)
        _report(options, replace(video, objects=objects), distances, warnings)
        if sender:
            with progress_bar("Sending") as progress:
                perform(sender, replace(video, objects=objects), distances, progress)


def add_track_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("video", type=Path, metavar="VIDEO", help="or a session, for the objects that it has")
    how = parser.add_mutually_exclusive_group().add_argument
    how("--model", type=Path, metavar="F.onnx", help="a detector; default: find what moves")
    how(
        "--box", type=float, nargs=4, metavar=("X", "Y", "WIDTH", "HEIGHT"),
        help="follow what is in this box: its top left corner and its size, in pixels",
    )  # fmt: skip
    add("--at", type=float, metavar="SECONDS", help="when the box is there; default: 0")
    add("--only", nargs="+", metavar="LABEL", help="keep these kinds; in a session, or these names")
    add(
        "--projection", choices=("flat", "equirectangular", "top_bottom"),
        help="default: from the video's metadata, name and shape",
    )  # fmt: skip
    add("--packing", choices=PACKINGS, help="where the left eye is, and then the right one")
    add(
        "--coverage", type=float, nargs=4, metavar=("LEFT", "RIGHT", "TOP", "BOTTOM"),
        help="an equirectangular picture's edges, in degrees; VR180 is 90 -90 90 -90",
    )  # fmt: skip
    add("--fov", type=float, metavar="DEGREES", help="of a flat picture, across; default: 60")
    add("--distance", action="store_true", help="also give each a distance, from its size")
    add(
        "-o", "--output", type=Path, metavar="OUT.cupola",
        help="add the video, the objects and a track for each to this session, or make it",
    )  # fmt: skip
    add("--on", metavar="TRACK", help="move this track (a name or a number), and add none")
    add("--osc", metavar="[HOST:]PORT", help="then send the paths there, in real time")
    add(
        "--osc-as", choices=("adm", "spatgris", "multi-encoder", "stereo-encoder"), default="adm",
        help="default: adm",
    )  # fmt: skip


def _check(options: Namespace, is_tracked: bool) -> None:
    from cupola.files.disk.overwriting import protect_inputs
    from cupola.session.parts.picture import MAX_FIELD_OF_VIEW, MIN_FIELD_OF_VIEW

    if options.fov is not None and not MIN_FIELD_OF_VIEW <= options.fov <= MAX_FIELD_OF_VIEW:
        raise CupolaError(f"--fov is from {MIN_FIELD_OF_VIEW:g} to {MAX_FIELD_OF_VIEW:g} degrees.")
    if options.coverage and (fault := coverage_fault(options.coverage)):
        raise CupolaError(f"--coverage: {fault}.")
    if options.coverage and (options.projection == "flat" or options.fov):
        raise CupolaError("A flat picture has a --fov, and any other a --coverage; give one.")
    if options.at is not None and not options.box:
        raise CupolaError("--at is the time of a --box.")
    if options.on is not None and not options.output:
        raise CupolaError("--on needs the session that has the track, as -o.")
    if is_tracked and (options.model or options.box):
        raise FileError(options.video, "is a session; to track more, give its video, and it as -o")
    if options.output:
        check_session_output(options.output)
    # A session may be its own output: the command adds to it.
    protect_inputs(
        [options.output], [options.model, None if is_tracked else options.video], "being read"
    )


def _video(options: Namespace, session: "Session", is_tracked: bool) -> tuple["Video", list[str]]:
    """The video with the options on top, and notes of guesses. The session's own comes first."""
    from msgspec.structs import replace

    from cupola.files.video.probe import probe
    from cupola.session.parts.picture import Video, framing_of, with_framing

    video, guesses = session.video, []
    if video is None and is_tracked:
        raise FileError(options.video, "has no video")
    if video is None:
        info = probe(options.video)
        video = with_framing(Video(file=options.video.absolute()), info.framing)
        guesses = [f"{options.video}: {note}" for note in info.framing_notes]
    elif not is_tracked and video.file.resolve() != options.video.resolve():
        raise FileError(options.output, f"has another video, {video.file.name}")
    # Only a flat picture has a field of view, so to give one overrules a guess.
    is_overruled = options.fov and not session.video and video.projection != "flat"
    projection: Projection | None = options.projection or ("flat" if is_overruled else None)
    framing = framing_of(video)
    if projection:
        framing = framing_of(Video(file=video.file, projection=projection))
    coverage = tuple(options.coverage) if options.coverage else framing.coverage
    if projection or options.packing or options.coverage:
        framing, guesses = Framing(options.packing or framing.packing, coverage), []
        video = with_framing(video, framing, is_chosen=framing != framing_of(video))
    return replace(video, field_of_view=options.fov or video.field_of_view), guesses


def _find(options: Namespace, video: "Video") -> tuple[tuple["SeenObject", ...], tuple[str, ...]]:
    from cupola.files.video.probe import probe
    from cupola.picture.tracking.run import track_video
    from cupola.session.parts.picture import framing_of

    box = None
    if options.box:
        info, (left, top, wide, high) = probe(video.file), options.box
        width, height = info.eye(framing_of(video))
        box = (left + wide / 2) / width, (top + high / 2) / height, wide / width, high / height
    with progress_bar("Tracking") as progress:
        found = track_video(
            video, model=options.model, box=box, at=options.at or 0.0, progress=progress
        )
    return _wanted(options, found.objects), found.warnings


def _wanted(options: Namespace, objects: tuple["SeenObject", ...]) -> tuple["SeenObject", ...]:
    return tuple(s for s in objects if not options.only or {s.label, s.name} & {*options.only})


def _report(
    options: Namespace, video: "Video", distances: list[float] | None, warnings: tuple[str, ...]
) -> None:
    from cupola.session.parts.picture import framing_of
    from cupola.session.video.object_paths import path_times, places_at

    is_flat, framing = video.projection == "flat", framing_of(video)
    kind = f"flat, {video.field_of_view:g}° wide" if is_flat else video.projection
    if video.packing or video.coverage:
        kind = f"{kind}, {PACKINGS[framing.packing]}" if is_flat else str(framing)
    objects, lines = [], [f"{options.video} ({kind}): {counted(len(video.objects), 'object')}"]
    for index, seen in enumerate(video.objects):
        times = path_times(video, seen)
        places = places_at(video, seen, times, distances[index] if distances else None).round(2) + 0
        rows = list(zip(times.tolist(), *places.T.tolist(), strict=True))
        objects.append({"label": seen.label, "name": seen.name, "path": [row[:3] for row in rows]})
        if distances:
            objects[-1]["distance"] = [(row[0], row[3]) for row in rows]
        lines.append(
            f"  {seen.name}: {times[0]:.1f} to {times[-1]:.1f} s, "
            f"from azimuth {round(places[0, 0])}° to {round(places[-1, 0])}°"
        )
    result = {
        "video": video.file,
        "projection": video.projection,
        "packing": framing.packing,
        "coverage": framing.coverage,
        "field_of_view": video.field_of_view if is_flat else None,
        "objects": objects,
        "session": options.output,
        "warnings": warnings,
    }
    report(options.json, result, "\n".join(lines))

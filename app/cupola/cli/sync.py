"""`cupola sync`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn


def sync(options: Namespace) -> None:
    """Find the time in a recording at which a camera starts, from their sound."""
    from cupola.picture.sync import matching, retiming, wording

    with termination_as_interrupt():
        if options.output:
            retiming.check_name(options.output, options.recording, options.camera)
        with progress_bar("Matching") as progress:
            found = matching.sync(options.recording, options.camera, progress=progress)
        result, warnings = asdict(found), list(found.warnings)
        lines = [
            wording.offset_text(found),
            f"Confidence: {wording.confidence_text(found)}",
            f"Drift: {wording.drift_text(found)}",
        ]
        if options.output:
            with progress_bar("Writing") as progress:
                warnings += retiming.write_aligned(
                    options.recording, options.output, found, progress
                )
            result["file"] = options.output
            lines.append(f"{options.output} starts with the camera, and keeps to its clock.")
    warn(*warnings)
    report(options.json, result | {"warnings": warnings}, "\n".join(lines))


def add_sync_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", type=Path, metavar="RECORDING", help="of any channels")
    add("camera", type=Path, metavar="CAMERA", help="a video, or its sound")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT.wav",
        help="also write RECORDING from the camera's start on, without the drift",
    )

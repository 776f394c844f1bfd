"""The `room` command. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.cli.options import add_order_option
from cupola.cli.terminal import report, termination_as_interrupt, warn
from cupola.phrases import counted

if TYPE_CHECKING:
    from cupola.analysis.room_report import RoomReport

_ROWS = {
    "rt60_s": ("RT60, s", 2),
    "edt_s": ("EDT, s", 2),
    "c50_db": ("C50, dB", 1),
    "lateral_fraction": ("Lateral", 2),
    "iacc": ("IACC", 2),
}


def room(options: Namespace) -> None:
    """Turn a measured Ambisonic impulse response into a room."""
    from cupola.analysis.room_report import analyse_room

    with termination_as_interrupt():
        result = analyse_room(
            options.response,
            options.output,
            convention=options.input,
            method=options.method,
            impulse=options.impulse,
            order=options.order,
        )
    for warning in result.warnings:
        warn(f"{options.response}: {warning}")
    report(options.json, asdict(result), _summary(result))


def add_room_options(parser: ArgumentParser) -> None:
    from cupola.room.model import CONVENTIONS, METHODS, PRESETS

    add = parser.add_argument
    add("response", metavar="RIR", help=f"an audio or .room file, or one of {', '.join(PRESETS)}")
    add("-o", "--output", type=Path, required=True, metavar="OUT.room")
    add("--input", type=str.lower, choices=CONVENTIONS, help="its convention; default: a guess")
    add("--method", type=str.lower, choices=METHODS, default="combined", help="default: combined")
    add("--impulse", type=Path, metavar="OUT.wav", help="also write the rebuilt response, in AmbiX")
    add_order_option(parser, "1 for --impulse, or with convolution the response's own")


def _summary(result: "RoomReport") -> str:
    direct, octaves = result.direct, result.measured["octaves"]["hz"]
    lines = [
        f"{result.file}: {result.method}, from {result.input}, {result.size_bytes / 1000:.1f} kB",
        f"Direct sound from azimuth {direct['azimuth']:.0f}°, elevation {direct['elevation']:.0f}°"
        f"; {counted(len(result.reflections), 'reflection')}"
        f"; mixing time {1000 * result.mixing_time_s:.0f} ms",
        "",
        f"{'Hz':>17}" + "".join(f"{hz:7.0f}" for hz in octaves) + f"{'mean':>7}",
    ]
    for key, (label, digits) in _ROWS.items():
        for side, figures in (("measured", result.measured), ("rebuilt", result.rebuilt)):
            values = (*figures["octaves"][key], figures[key])
            cells = "".join("      -" if v is None else f"{v:7.{digits}f}" for v in values)
            lines.append(f"{label if side == 'measured' else '':9}{side:8}{cells}")
    return "\n".join(lines)

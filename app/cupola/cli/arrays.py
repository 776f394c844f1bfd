"""`cupola array`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import get_args

from msgspec.structs import replace

from cupola.cli.options import add_input_option, add_order_option, keyword, number
from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.errors import CupolaError, FileError
from cupola.session.clips.channel_lists import parse_channels
from cupola.spatial.microphones.microphone import (
    MAX_RADIUS,
    PATTERNS,
    PRESETS,
    SETTINGS,
    Microphone,
    Mounting,
    RingMethod,
)

_FLAGS = {"convention": "input", "max_boost_db": "max-boost", "capsule_order": "capsule-order"}
_MOST_CHANNELS = 999
_ANSWERS = ("columns", "units", "angles", "axes")


def array(options: Namespace) -> None:
    """Turn a microphone array's recording into AmbiX."""
    from cupola.files.audio.take import capsule_order
    from cupola.files.disk.overwriting import protect_inputs
    from cupola.files.importing.audio_search import search_audio
    from cupola.microphones.array_conversion import convert_array

    protect_inputs([options.output], [options.capsules], "the table of capsules")
    files = search_audio(options.files).files
    if not options.keep_order:  # a shell puts 10 before 2
        files = capsule_order(files)
    microphone, notes = _microphone(options)
    with termination_as_interrupt(), progress_bar("Converting") as progress:
        done = convert_array(
            files, options.output, microphone, channels=options.channels, progress=progress
        )
    warnings = [*notes, *done.warnings]
    warn(*warnings)
    holds = f"; directions hold up to {done.aliasing_hz:g} Hz" if done.aliasing_hz else ""
    summary = f"{done.file}: AmbiX of order {done.order}{holds}"
    if len(files) > 1:
        summary = f"Channels in the order {', '.join(file.name for file in files)}\n{summary}"
    report(options.json, asdict(done) | {"inputs": files, "warnings": warnings}, summary)


def add_array_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="FILE_OR_FOLDER")
    add("-o", "--output", type=Path, required=True, metavar="OUT.wav")
    add(
        "--mic",
        type=str.lower,
        choices=PRESETS,
        required=True,
        metavar="M",
        help=", ".join(PRESETS),
    )
    add("--keep-order", action="store_true", help="take the files as given, not sorted by name")
    add("--channels", type=_channels, default=(), metavar="LIST", help="such as 1-4 or 2,1,4,3")
    add("--radius", type=_radius, metavar="R", help="in metres, or such as 14mm")
    add("--pattern", type=_pattern, metavar="P", help=f"{', '.join(PATTERNS)}, or the omni share")
    add("--mounting", choices=get_args(Mounting), help="endfire: its top points to the front")
    add("--rotation", type=number(-360, 360, "an angle"), metavar="DEG", help="where its front was")
    add("--equalise", action=BooleanOptionalAction, help="for the capsules' spacing; default: yes")
    add(
        "--max-boost",
        dest="max_boost_db",
        type=number(0, 60, "a gain in dB"),
        metavar="DB",
        help="of the capsules' noise; more takes the higher orders further down; default: 20",
    )
    add("--capsule-order", metavar="LIST", help="of A-format; default: FLU,FRD,BLD,BRU")
    add("--count", type=int, metavar="N", help="a ring's microphones; default: all channels")
    add("--method", type=keyword, choices=get_args(RingMethod), help="default: least_squares")
    for way, is_so in (("clockwise", True), ("anticlockwise", False)):
        meaning = "how a ring is numbered, or a table's azimuth counts, from above"
        add(f"--{way}", dest="clockwise", action="store_const", const=is_so, help=meaning)
    add_input_option(parser, "a guess")
    add = parser.add_argument_group("a rigid sphere's table").add_argument
    add("--capsules", type=Path, metavar="TABLE", help="azimuth and elevation, or x, y and z")
    add("--columns", metavar="LIST", help="such as azimuth,colatitude or skip,x,y,z")
    add("--units", metavar="U", help="m, cm, mm or in")
    add("--angles", choices=("degrees", "radians"))
    add("--axes", metavar="X,Y,Z", help="where they point, such as right,front,up")
    add_order_option(parser, "the highest that the array yields")


def _microphone(options: Namespace) -> tuple[Microphone, list[str]]:
    """The preset with the options on top, and notes on its table."""
    from cupola.files.layouts.capsule_file import read_capsules
    from cupola.files.layouts.reading import Answers

    microphone = PRESETS[options.mic].microphone
    given = {name: getattr(options, name, None) for name in Microphone.__struct_fields__}
    given = {name: value for name, value in given.items() if value is not None}
    answers = {name: getattr(options, name) for name in _ANSWERS if getattr(options, name)}
    if options.capsules and "clockwise" in given:
        answers["azimuth"] = "clockwise" if given.pop("clockwise") else "anticlockwise"
    for name in (*given, *(() if options.capsules else answers)):
        if name not in SETTINGS[microphone.kind]:
            raise CupolaError(f"--{_FLAGS.get(name, name)} does not apply to --mic {options.mic}.")
    if not options.capsules:
        if options.mic == "sphere":
            raise CupolaError("--mic sphere needs --capsules, a table of their directions.")
        if options.mic == "ring" and "radius" not in given and options.method != "summation":
            return replace(microphone, **given), ["With no --radius, the ring's is taken as 0.1 m."]
        return replace(microphone, **given), []
    table = read_capsules(options.capsules, Answers(**answers))
    if not (table.radius or "radius" in given or microphone.capsules):
        raise FileError(options.capsules, "does not give the sphere's radius; add --radius")
    given = {"radius": table.radius or microphone.radius} | given | {"capsules": table.capsules}
    return replace(microphone, **given), [f"{options.capsules}: {note}" for note in table.notes]


def _radius(text: str) -> float:
    unit = next((unit for unit in ("mm", "cm", "m") if text.lower().endswith(unit)), "")
    per_metre = {"mm": 1000, "cm": 100}.get(unit, 1)
    read = number(0, MAX_RADIUS * per_metre, f"a radius in {unit or 'metres'}")
    return read(text[: len(text) - len(unit)]) / per_metre


def _pattern(text: str) -> float:
    if text.lower() in PATTERNS:
        return PATTERNS[text.lower()]
    return number(0, 1, f"{', '.join(PATTERNS)} or an omni share")(text)


def _channels(text: str) -> tuple[int, ...]:
    if (channels := parse_channels(text, _MOST_CHANNELS)) is None:
        raise ArgumentTypeError(f'"{text}" is not a list of channels, such as 1-4 or 2,1,4,3')
    return channels

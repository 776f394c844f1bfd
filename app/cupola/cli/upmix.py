"""`cupola upmix`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import get_args

from cupola.cli.options import add_order_option
from cupola.cli.terminal import progress_bar, report, termination_as_interrupt, warn
from cupola.upmix.settings import Method, PairName, Upmixing

_CONTROLS = {
    "--width": ("width", "X", "multiplies every azimuth, 0 to 2"),
    "--wrap": ("wrap", "X", "draws the edges of the image round to the back, 0 to 1"),
    "--height": ("height", "X", "of the ambience: 0 on the horizon, 0.5 all round, 1 overhead"),
    "--ambience": ("ambience_db", "DB", "the gain of the ambience, -24 to 12"),
}


def upmix(options: Namespace) -> None:
    """Turn a stereo file into AmbiX."""
    from cupola.upmix.conversion import upmix_stereo

    chosen = {name: getattr(options, name) for name in Upmixing.__struct_fields__}
    settings = Upmixing(**{name: value for name, value in chosen.items() if value is not None})
    with termination_as_interrupt(), progress_bar("Upmixing") as progress:
        done = upmix_stereo(options.stereo, options.output, settings, progress=progress)
    warn(*done.warnings)
    guessed = "" if options.pair else " (a guess; --pair sets it)"
    summary = f"{done.file}: AmbiX of order {settings.order}, {done.method}, from {done.pair}"
    report(options.json, asdict(done), summary + guessed)


def add_upmix_options(parser: ArgumentParser) -> None:
    parser.epilog = "Stereo cannot tell front from back, or height: sources are put in front."
    parser.add_argument("stereo", type=Path, metavar="STEREO")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.wav")
    parser.add_argument("--method", choices=get_args(Method), help="default: analytic")
    parser.add_argument(
        "--pair",
        choices=get_args(PairName),
        help="how it was recorded; in a panned mix, hard left is 60 degrees; default: a guess",
    )
    for flag, (name, unit, meaning) in _CONTROLS.items():
        text = f"{meaning}; default: {getattr(Upmixing(), name):g}"
        parser.add_argument(flag, dest=name, type=float, metavar=unit, help=text)
    add_order_option(parser, "3")

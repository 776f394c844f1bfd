"""The options that `layout`, `export` and `play` share."""

import argparse

from cupola.cli.options import keyword, number
from cupola.session.values import MAX_ORDER


def add_venue_options(parser: argparse.ArgumentParser) -> None:
    _decoding_options(parser)
    _room_options(parser)
    _table_options(parser)


def _decoding_options(parser: argparse.ArgumentParser) -> None:
    # Not at the top: numpy must not load before `main` has limited its threads.
    from cupola.spatial.decoders.decoding import METHODS

    add = parser.add_argument_group("decoding to speakers").add_argument
    add("--decoder", type=_keyword, choices=METHODS, metavar="D", help=", ".join(METHODS))
    add("--weights", type=_keyword, choices=("max_re", "basic", "in_phase"))
    add(
        "--vertical-order",
        type=int,
        choices=range(MAX_ORDER + 1),
        metavar="N",
        help="mixed order: decode height up to this order only",
    )
    add("--dimensions", type=_keyword, choices=("auto", "2d", "3d"), help="for a ring")
    add("--dual-band", type=_hertz, metavar="HZ", help="basic weights below this; 0 for one band")
    add("--near-field", action=argparse.BooleanOptionalAction, help="compensate for near speakers")


def _room_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the room").add_argument
    add("--align", action=argparse.BooleanOptionalAction, help="delay and trim nearer speakers")
    add("--bass", type=_hertz, metavar="HZ", help="subwoofers take over below this; 0 for never")


def _table_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how to read a table of speakers").add_argument
    add("--columns", metavar="LIST", help="such as output,azimuth,elevation or name,skip,x,y,z")
    add("--units", metavar="U", help="m, cm, mm, ft, in, or so many metres (for SpatGRIS too)")
    add("--angles", choices=("degrees", "radians"))
    for way, side in (("clockwise", "right"), ("anticlockwise", "left")):
        add(f"--{way}", dest="azimuth", action="store_const", const=way, help=f"90 is {side}")
    add("--axes", metavar="X,Y,Z", help="where they point, such as right,front,up")
    add(
        "--ear-height",
        type=number(-100, 100, "a height in metres"),
        metavar="M",
        help="the listener's, if heights are from the floor",
    )


def _keyword(text: str) -> str:
    word = keyword(text)
    return {"optimized": "optimised", "maxre": "max_re", "inphase": "in_phase"}.get(word, word)


def _hertz(text: str) -> float:
    return 0.0 if text == "0" else number(20, 5000, "a frequency in Hz")(text)

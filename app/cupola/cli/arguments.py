"""The commands and their options."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from cupola.cli import arrays, automix, beds, commands, media
from cupola.cli.export_options import add_export_options
from cupola.cli.library import add_library_options, library
from cupola.cli.options import add_order_option
from cupola.cli.results import add_results_options, results
from cupola.cli.room import add_room_options, room
from cupola.cli.sync import add_sync_options, sync
from cupola.cli.track import add_track_options, track
from cupola.cli.upmix import add_upmix_options, upmix
from cupola.cli.venue_options import add_venue_options
from cupola.session.values import MAX_SECONDS


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="cupola",
        usage="cupola [SESSION or FILES...]\n       cupola COMMAND ...",
        description="Mix spatial audio. With no command, the window opens.",
        epilog="`cupola COMMAND --help` lists a command's options.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    parser.set_defaults(run=commands.version)
    choices = parser.add_subparsers(title="commands", metavar="", prog="cupola")

    def command(run: Callable[[argparse.Namespace], None]) -> argparse.ArgumentParser:
        sub = choices.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        sub.set_defaults(run=run)
        if run is not commands.demo:
            sub.add_argument("--json", action="store_true", help="print the result as one object")
        return sub

    command(commands.demo)
    _new_options(command(commands.new))
    _export_options(command(commands.export))
    _play_options(command(commands.play))
    _layout_options(command(commands.layout))
    add_room_options(command(room))
    add_upmix_options(command(upmix))
    add_sync_options(command(sync))
    arrays.add_array_options(command(arrays.array))
    beds.add_locate_options(command(beds.locate))
    beds.add_turn_options(command(beds.turn))
    beds.add_beam_options(command(beds.beam))
    automix.add_automix_options(command(automix.automix))
    add_library_options(command(library))
    add_track_options(command(track))
    add_results_options(command(results))
    media.add_relink_options(command(media.relink))
    media.add_collect_options(command(media.collect))

    if not arguments or not (arguments[0] in choices.choices or arguments[0].startswith("-")):
        paths = [Path(argument) for argument in arguments]
        if paths and not paths[0].exists() and arguments[0].isalpha():
            parser.error(f'"{arguments[0]}" is no file, nor one of {", ".join(choices.choices)}')
        return argparse.Namespace(run=commands.window, paths=paths)
    return parser.parse_args(arguments)


def _new_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="OUT.cupola")
    parser.add_argument("paths", type=Path, nargs="+", metavar="FILE_OR_FOLDER")
    parser.add_argument("--force", action="store_true", help="replace OUT.cupola if it exists")
    parser.add_argument(
        "--bed",
        metavar="FORMAT",
        help="what the files of over two channels are: ambix, fuma, a-format, ambix+stereo, "
        "7.1.2 or another layout's name, a layout file, or tracks for a track each",
    )


def _export_options(parser: argparse.ArgumentParser) -> None:
    add_export_options(parser)
    _render_options(parser)


def _play_options(parser: argparse.ArgumentParser) -> None:
    targets = ("binaural", "speakers")
    parser.add_argument("--to", choices=targets, default="binaural", help="default: binaural")
    parser.add_argument("--device", metavar="NAME", help="an audio device's name, or part of it")
    parser.add_argument("--seconds", type=_seconds, metavar="S", help="default: to the end")
    _render_options(parser)


def _layout_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "layout", nargs="?", metavar="L", help="a preset or a file; with none, list the presets"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="a .json file for IEM's plug-ins, with the decoder, or a .csv or .tsv file",
    )
    add_order_option(parser, "5, or that of an imported matrix")
    add_venue_options(parser)


def _render_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    add_order_option(parser, "the session's")
    parser.add_argument("--layout", metavar="L", help="a preset or a file; default: the session's")
    parser.add_argument("--hrtf", type=Path, metavar="F", help="a SOFA file; default: MIT KEMAR")
    parser.add_argument(
        "--virtual-speakers", action="store_true", help="for binaural: hear the layout's speakers"
    )
    add_venue_options(parser)


def _seconds(text: str) -> float:
    try:
        if 0 < (seconds := float(text)) <= MAX_SECONDS:
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" is not a time above 0 and up to {MAX_SECONDS:g} s')

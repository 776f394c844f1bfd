"""The options that `export` alone has."""

import argparse
import re
from pathlib import Path

from cupola.cli.options import number


def add_export_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--to",
        type=_kinds,
        action="extend",
        metavar="KIND",
        help="ambix (default), n3d, fuma, binaural, speakers, stereo or adm; several with commas",
    )
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="a file, or a folder")
    add("--range", type=_span, metavar="FROM-TO", help='such as 12.5-1:30 or 90-, or "loop"')
    add("--preset", metavar="NAME", help="the targets that were saved under this name")
    add("--save-preset", metavar="NAME", help="save this export's targets too")

    add = parser.add_argument_group("what is written").add_argument
    add("--stems", action="store_true", help="a file per track, in the folder OUT")
    add("--stems-by", choices=("track", "group"), help="the same, or a file per group")
    add("--with-master", action="store_true", help='OUT is the master, with "OUT stems" beside it')
    add("--rooms-apart", action="store_true", help="dry stems, and one more for each room")
    add("--head-locked", action="store_true", help="for Ambisonics: add head-locked stereo")
    add("--mono-files", action="store_true", help="a folder with a file per channel")
    add("--wav-order", action="store_true", help="for 7.1 and 7.1.4: rear pair first, with a mask")

    add = parser.add_argument_group("samples and level").add_argument
    add(
        "--format",
        type=str.lower,
        choices=("wav", "caf", "flac", "w64", "rf64", "amb", "mp4", "mov"),
        help="default: as OUT's name ends; mp4 and mov are the session's video with the new sound",
    )
    add("--bits", type=int, choices=(16, 24, 32), help="default: 32, float; 24 for FLAC and ADM")
    add(
        "--rate",
        dest="sample_rate",
        type=number(8000, 384_000, "a sample rate in Hz"),
        metavar="HZ",
        help="default: the session's",
    )
    add(
        "--loudness",
        dest="loudness_lufs",
        type=number(-60, 0, "a loudness in LUFS"),
        metavar="LUFS",
        help="normalise to this integrated loudness",
    )
    add(
        "--true-peak",
        dest="true_peak_db",
        type=number(-60, 0, "a level in dBTP"),
        metavar="DBTP",
        help="normalise to this peak; with --loudness, stay under it",
    )


def _kinds(text: str) -> list[str]:
    # Not at the top: numpy must not load before `main` has limited its threads.
    from cupola.session.delivery import KINDS

    kinds = [kind.strip().lower() for kind in text.split(",")]
    for kind in kinds:
        if kind not in KINDS:
            raise argparse.ArgumentTypeError(f'"{kind}" is none of {", ".join(KINDS)}')
    return kinds


def _span(text: str) -> str | tuple[float, float | None]:
    if text == "loop":
        return text
    time = r"((?:\d+:){0,2}\d*\.?\d+)?"
    if not (found := re.fullmatch(f"{time}-{time}", text)):
        raise argparse.ArgumentTypeError(f'"{text}" is not "loop", nor two times such as 12.5-1:30')
    return _seconds(found[1] or "0"), _seconds(found[2]) if found[2] else None


def _seconds(clock: str) -> float:
    return sum(float(part) * 60.0**place for place, part in enumerate(reversed(clock.split(":"))))

"""Opening and saving speaker layouts. A file's format is told from what is in it."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.layouts.ambdec import is_ambdec, read_ambdec
from cupola.files.layouts.ambix import is_ambix, read_ambix
from cupola.files.layouts.ear import is_ear, read_ear
from cupola.files.layouts.icst import read_icst
from cupola.files.layouts.iem import iem_text, plug_in_limits, read_iem
from cupola.files.layouts.presets import Presets
from cupola.files.layouts.reading import Answers, LoadedLayout, as_rows, checked_layout
from cupola.files.layouts.spatgris import read_spatgris
from cupola.files.layouts.ssr import read_ssr
from cupola.files.layouts.table.layout_csv import layout_rows, read_csv
from cupola.files.layouts.xml_values import xml_root
from cupola.files.text.csv_file import WORKBOOK_SIGNATURES, save_csv
from cupola.files.text.reading import decoded, read_bytes, with_plain_line_ends
from cupola.spatial.decoders.decoding import DecoderDesign
from cupola.spatial.layouts.layout import Layout, Matrix

MAX_BYTES = 8 * 2**20
OPENED_SUFFIXES = (
    ".json", ".xml", ".asd", ".yaml", ".yml", ".ambdec", ".config", ".csv", ".tsv", ".txt",
)  # fmt: skip
SAVED_SUFFIXES = (".json", ".csv", ".tsv")
NO_ANSWERS = Answers()


def presets() -> Mapping[str, Layout]:
    """The layouts that ship with Cupola, by name."""
    return Presets()


def is_preset(name: str) -> bool:
    return name in presets()


def layout_path(layout: str | os.PathLike[str] | Layout | None) -> Path | None:
    """The file that `open_layout` reads, if it reads one."""
    if (
        layout is None
        or isinstance(layout, Layout)
        or (isinstance(layout, str) and is_preset(layout))
    ):
        return None
    return Path(layout)


def load_layout(layout: str | os.PathLike[str] | Layout) -> Layout:
    return open_layout(layout).layout


def open_layout(
    layout: str | os.PathLike[str] | Layout, answers: Answers = NO_ANSWERS
) -> LoadedLayout:
    """Read a preset or a file, with notes on what was assumed.

    Raises AmbiguousLayoutError if `answers` leave open how the file is to be read.
    """
    if isinstance(layout, Layout):
        return LoadedLayout(layout)
    if isinstance(layout, str) and is_preset(layout):
        return _unanswered(LoadedLayout(presets()[layout]), answers)
    path = Path(layout)
    if not path.suffix[1:].isalpha() and len(path.parts) < 2 and not os.path.exists(path):  # noqa: PTH110
        similar = get_close_matches(str(layout).lower(), list(presets()), 1)
        raise CupolaError(
            f'There is no layout "{layout}". '
            + (f'Did you mean "{similar[0]}"? ' if similar else "")
            + f"Give the path of a layout file, or one of {', '.join(presets())}."
        )
    outcome = _outcome(path, path.absolute(), stamp_of(path), answers)
    if isinstance(outcome, FileError):
        raise outcome.with_traceback(None)
    return outcome


def parse_layout(text: str, answers: Answers = NO_ANSWERS, name: str = "Pasted") -> LoadedLayout:
    """As `open_layout`, for text in any of the formats, such as cells from a spreadsheet."""
    if len(text) > MAX_BYTES:
        raise FileError(Path(name), f"is over {MAX_BYTES >> 20} MB, too large for a layout")
    return _parsed(Path(name), text, answers)


def save_layout(
    layout: Layout, path: str | os.PathLike[str], design: DecoderDesign | None = None
) -> tuple[str, ...]:
    """Write IEM JSON or a table, by the suffix. Returns what IEM's plug-ins will not follow.

    In JSON, `design` is the decoder, in place of any matrix that the layout came with.
    """
    path = Path(path)
    suffix = checked_suffix(path)
    layout = checked_layout(path, layout)
    if suffix != ".json":
        save_csv(path, layout_rows(layout), "\t" if suffix == ".tsv" else ",")
        return ()
    if design:
        matrix = Matrix(
            channels=tuple(speaker.channel for speaker in layout.speakers),
            rows=as_rows(design.matrix),
            low_rows=() if design.low_matrix is None else as_rows(design.low_matrix),
            crossover_hz=design.crossover_hz,
        )
        layout = replace(layout, matrix=matrix)
    write_atomically(path, iem_text(layout).encode())
    return tuple(plug_in_limits(layout))


def checked_suffix(path: Path) -> str:
    if path.suffix.lower() not in SAVED_SUFFIXES:
        raise FileError(path, "a layout is saved as .json, .csv or .tsv")
    return path.suffix.lower()


@lru_cache(maxsize=16)
def _outcome(
    path: Path, _whole_path: Path, _stamp: Stamp, answers: Answers
) -> LoadedLayout | FileError:
    """The layout or the fault in its content. Both are cached, as views ask on every frame."""
    content = read_bytes(path, MAX_BYTES)
    try:
        return _read(path, content, answers)
    except FileError as error:
        return error


def _read(path: Path, content: bytes, answers: Answers) -> LoadedLayout:
    if content.startswith(WORKBOOK_SIGNATURES):
        raise FileError(path, "is a workbook or an archive; save it as CSV, or paste its cells")
    try:
        text = decoded(path, content)
    except FileError:
        if content.lstrip().startswith(b"{") and re.search(rb"[\x80-\xff]\\", content):
            raise  # in some Asian code pages, half a character looks like JSON's backslash
        # Excel's plain CSV is in a code page. Numbers are the same in all: only names suffer.
        reading = _parsed(path, content.decode("cp1252", "replace"), answers)
        if all(speaker.name.isascii() for speaker in reading.layout.members):
            return reading
        note = "It is not UTF-8, so names are read as Western European text."
        return LoadedLayout(reading.layout, (*reading.notes, note))
    return _parsed(path, text, answers)


def _parsed(path: Path, text: str, answers: Answers) -> LoadedLayout:
    text = with_plain_line_ends(text.lstrip("\ufeff"))
    if "\0" in text:
        raise FileError(path, "is not text, so it is not a layout")
    if not (start := text.lstrip()[:1]):
        raise FileError(path, "is empty")
    if start == "<":
        return _from_xml(path, text, answers)
    if is_ear(text):
        return _unanswered(read_ear(path, text), answers)
    if start == "{" or re.search(r'"(LoudspeakerLayout|Decoder|Azimuth)"\s*:', text):
        return _unanswered(read_iem(path, text), answers)
    if is_ambix(text):
        return _unanswered(read_ambix(path, text), answers)
    if is_ambdec(text):
        return _unanswered(read_ambdec(path, text), answers)
    if re.search(r"^- name:.*\n\s+channels:", text, re.M):
        raise FileError(
            path,
            "is EAR's list of the BS.2051 systems, not a venue's file. They are all presets: "
            "give one's name, such as 4+5+0 or 22.2",
        )
    return read_csv(path, text, answers)


def _from_xml(path: Path, text: str, answers: Answers) -> LoadedLayout:
    match (root := xml_root(path, text)).tag:
        case "SpeakerSetup" | "SPEAKER_SETUP":
            return _unanswered(read_spatgris(path, root, answers), replace(answers, units=None))
        case "asdf":
            return _unanswered(read_ssr(path, root), answers)
        case "AmbisonicsPreset":
            return _unanswered(read_icst(path, root), answers)
    raise FileError(
        path, f"is XML of <{root.tag}>, not a SpatGRIS speaker setup, nor one of SSR or ICST"
    )


def _unanswered(reading: LoadedLayout, answers: Answers) -> LoadedLayout:
    if answers == NO_ANSWERS:
        return reading
    note = "It is not a table, so the options for columns, units and handedness are not used."
    return LoadedLayout(reading.layout, (*reading.notes, note))

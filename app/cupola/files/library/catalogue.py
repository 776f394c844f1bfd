"""Tables that describe a library's sounds, such as the BBC's. A row names a file."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.files.audio.tags import Tags, one_line
from cupola.files.text.cells import words_in
from cupola.files.text.csv_file import text_tables
from cupola.files.text.reading import decoded_or_guessed, read_bytes

CATALOGUE_SUFFIXES = frozenset({".csv", ".tsv", ".tab", ".txt"})

_MOST_BYTES = 64 * 2**20
_SAMPLE_ROWS = 200
_FILE_HEADINGS = frozenset({"file", "filename", "fname", "filepath", "path", "location", "id"})
_DESCRIPTION_HEADINGS = (
    "description", "desc", "beschreibung", "descripcion", "descrizione", "caption",
    "fxname", "title", "label", "labels", "comment", "comments", "notes",
)  # fmt: skip
_NO_WORDS = re.compile(r"[\W\d_]*(e[-+]\d+)?|\w+://\S*|#?n/?a|null|none|nan", re.I)

_Rows = list[list[str]]


class Catalogue(NamedTuple):
    """The tags of each file, and the `code_page` that was guessed if it is not Unicode."""

    entries: dict[Path, Tags]
    code_page: str | None = None


class FileIndex:
    """The audio files that a catalogue may name: by path, by name, or without the suffix."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._by_stem: dict[str, list[Path]] = defaultdict(list)
        for file in files:
            self._by_stem[_parts(file.name)[-1]].append(file)

    def named(self, cell: str, home: Path) -> list[Path]:
        """The files that a cell names. Of namesakes, the best-fitting path, then nearest `home`."""
        parts = _parts(cell)
        files = self._by_stem.get(parts[-1], []) if parts[-1] else []
        if len(files) < 2:
            return files
        fits = [
            (_shared(parts[::-1], _parts(str(file))[::-1]), _shared(home.parts, file.parts))
            for file in files
        ]
        best = max(fits)
        return [file for file, fit in zip(files, fits, strict=True) if fit == best]

    def holds(self, cell: str) -> bool:
        return bool(cell) and _parts(cell)[-1] in self._by_stem


def read_catalogue(path: Path, index: FileIndex) -> Catalogue:
    """Read a catalogue. It has no entries if no column names files of the `index`."""
    text, code_page = decoded_or_guessed(path, read_bytes(path, _MOST_BYTES))
    for rows in text_tables(text):
        if entries := _entries(rows, index, path.parent):
            return Catalogue(entries, code_page)
    return Catalogue({})


def _parts(name: str) -> list[str]:
    """A path as it is compared. A spreadsheet drops the zeros in front of 07046130."""
    plain = unicodedata.normalize("NFC", name).casefold().strip(" '\"\xa0\u200b\ufeff")
    *folders, last = plain.replace("\\", "/").split("/")
    stem, dot, suffix = last.rpartition(".")
    last = stem if dot + suffix in AUDIO_SUFFIXES else last
    return [*folders, (last.lstrip("0") or "0") if last.isdigit() else last]


def _shared(first: Iterable[str], second: Iterable[str]) -> int:
    same = [a == b for a, b in zip(first, second, strict=False)]
    return [*same, False].index(False)


def _entries(rows: _Rows, index: FileIndex, home: Path) -> dict[Path, Tags]:
    headings = next(filter(_is_header, rows[:_SAMPLE_ROWS]), [])
    rows = [row for row in rows if len(row) > 1 and row != headings]
    if (key := _file_column(rows, headings, index)) is None:
        return {}
    shown = _description_column(rows, headings, key)
    entries: dict[Path, Tags] = {}
    for row in rows:
        if key < len(row) and (files := index.named(row[key], home)):
            texts = {i: c for i, c in enumerate(row) if i != key and not _NO_WORDS.fullmatch(c)}
            tags = Tags(one_line(texts.pop(shown, "")), one_line(" ".join(texts.values())))
            for file in files:
                entries[file] = merged(entries.get(file, Tags()), tags)
    return entries


def merged(first: Tags, second: Tags) -> Tags:
    """Two sets of tags as one, with the first description, and all the rest as keywords."""
    if not any(first) or not any(second):
        return first if any(first) else second
    description = first.description or second.description
    rest = (text for text in (first.keywords, *second) if text != description)
    return Tags(description, one_line(" ".join(dict.fromkeys(rest))))


def _is_header(row: list[str]) -> bool:
    """Whether it has two known headings, or one and nothing like a file or a number."""
    known = _FILE_HEADINGS.union(_DESCRIPTION_HEADINGS)
    is_data = any(_has_suffix(cell) or cell[:1].isdigit() for cell in row)
    count = sum(len(words := words_in(cell)) < 4 and not known.isdisjoint(words) for cell in row)
    return sum(map(bool, row)) > 1 and count > is_data


def _has_suffix(cell: str) -> bool:
    return cell[cell.rfind(".") :].lower() in AUDIO_SUFFIXES


def _file_column(rows: _Rows, headings: list[str], index: FileIndex) -> int | None:
    """The column that names most files. A track number or a category may match by chance."""
    scores, columns = {}, range(max(map(len, rows), default=0))
    sample = rows[:_SAMPLE_ROWS]
    suffixed = Counter(i for row in sample for i, cell in enumerate(row) if _has_suffix(cell))
    for column in [i for i in columns if 2 * suffixed[i] > len(sample)] or columns:
        cells = {row[column] for row in rows if column < len(row)}
        if found := list(filter(index.holds, cells)):
            heading = words_in(headings[column]) if column < len(headings) else []
            marks = any(map(_has_suffix, found)), not _FILE_HEADINGS.isdisjoint(heading)
            if any(marks) or 2 * len(found) > len(rows) or max(map(len, found)) > 6 < len(cells):
                scores[column] = marks[0], len(found), marks[1]
    return max(scores, key=scores.__getitem__, default=None)


def _description_column(rows: _Rows, headings: list[str], key: int) -> int:
    """The column with such a heading, or else the most text that differs from row to row."""
    texts: dict[int, set[str]] = defaultdict(set)
    for row in rows[:: len(rows) // _SAMPLE_ROWS + 1]:
        for column, cell in enumerate(row):
            if column != key and not _NO_WORDS.fullmatch(cell):
                texts[column].add(cell)
    for wanted in _DESCRIPTION_HEADINGS:
        for column, heading in enumerate(headings):
            if column in texts and wanted in words_in(heading):
                return column
    return max(texts, key=lambda column: sum(map(len, texts[column])), default=key)

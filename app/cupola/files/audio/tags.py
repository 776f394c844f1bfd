"""What an audio file says about itself: BWF, iXML, INFO, and Vorbis, ID3 and MP4 tags."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path
from typing import NamedTuple

from cupola.files.containers.chunks import walk_chunks
from cupola.files.text.code_pages import guess_text

LONGEST_TEXT = 2000

_MOST_CHUNK_BYTES = 2**18
_BEXT_DESCRIPTION_BYTES = 256
_INFO_HEADER = struct.Struct("<4sI")
_INFO = {
    b"ICMT": "comment", b"INAM": "title", b"ISBJ": "subject",
    b"IKEY": "keywords", b"IGNR": "genre", b"IPRD": "album",
}  # fmt: skip
_DESCRIBING = ("description", "bwf_description", "note", "comment", "fxname", "title", "subject")
_CLASSING = ("keywords", "category", "subcategory", "genre", "album", "scene", "name", "location")
_RECORDER_LINE = re.compile(r"^[a-z]?([A-Z][A-Z_]+)\d*=(.*)", re.M)
_XML_LEAF = re.compile(r"<(\w+)>(?:<!\[CDATA\[([^<]*)\]\]>|([^<]*))</\1>")
_STEINBERG_ATTRIBUTE = re.compile(
    r"<NAME>(?:Media|Musical)?(\w+)</NAME>\s*<TYPE>\w*</TYPE>\s*<VALUE>([^<]*)</VALUE>"
)

_Field = tuple[str, str]


class Tags(NamedTuple):
    """A file's text: a `description` that is shown, and `keywords` that are only searched."""

    description: str = ""
    keywords: str = ""


def read_tags(path: Path) -> Tags:
    """Read a file's tags. Damaged ones are left out, as the sound may still be good."""
    fields: list[_Field] = []
    with suppress(OSError):
        fields.extend(_fields(path))
    known = [
        text
        for wanted in (*_DESCRIBING, *_CLASSING)
        for name, value in fields
        if name.lower() == wanted and (text := one_line(value))
    ]
    describes = any(name.lower() in _DESCRIBING and one_line(value) for name, value in fields)
    texts = list(dict.fromkeys(known))
    return Tags(texts.pop(0) if describes else "", one_line(" ".join(texts)))


def one_line(text: str) -> str:
    """The text on one line, with nothing that a terminal would obey or that is not Unicode."""
    return " ".join(re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff]", " ", text[:LONGEST_TEXT]).split())


def xml_leaves(text: str) -> Iterator[tuple[str, str]]:
    """The name and the text of each element that has no others in it."""
    for name, literal, escaped in _XML_LEAF.findall(text):
        yield name, literal or unescape(escaped)


def _fields(path: Path) -> Iterator[_Field]:
    names = set()
    with path.open("rb") as file:
        for name, size in walk_chunks(file):
            names.add(name.lower())
            if name in (b"bext", b"iXML", b"LIST"):
                read = {b"bext": _bext, b"iXML": _ixml, b"LIST": _info}[name]
                yield from read(file.read(min(size, _MOST_CHUNK_BYTES)))
    if b"fmt " not in names or b"id3 " in names:  # FFmpeg takes far longer to open a file
        yield from _container(path)


def _bext(chunk: bytes) -> Iterator[_Field]:
    """The fields of a bext description, which recorders fill with lines such as sNOTE=rain."""
    text = tag_text(chunk[:_BEXT_DESCRIPTION_BYTES])
    yield from _RECORDER_LINE.findall(text)
    yield "description", _RECORDER_LINE.sub("", text)


def _ixml(chunk: bytes) -> Iterator[_Field]:
    """The leaves of an iXML chunk. Recorders often write XML that a parser would refuse."""
    text = _STEINBERG_ATTRIBUTE.sub(r"<\1>\2</\1>", tag_text(chunk))
    for name, value in xml_leaves(text):
        yield from _RECORDER_LINE.findall(value)
        yield name, _RECORDER_LINE.sub("", value)


def _info(chunk: bytes) -> Iterator[_Field]:
    at = 4
    while chunk.startswith(b"INFO") and at + _INFO_HEADER.size <= len(chunk):
        name, size = _INFO_HEADER.unpack_from(chunk, at)
        at += _INFO_HEADER.size
        if name in _INFO:
            yield _INFO[name], tag_text(chunk[at : at + size])
        at += size
        at += size % 2 and chunk[at : at + 1] == b"\0"  # some writers leave the padding out


def _container(path: Path) -> Iterator[_Field]:
    from av import FFmpegError  # PyAV is slow to load, and a library of WAV files never needs it

    from cupola.files.containers.ffmpeg import open_container

    with suppress(FFmpegError, ValueError), open_container(path) as container:
        yield from container.metadata.items()
        for stream in container.streams.audio[:1]:  # where Ogg keeps them
            yield from stream.metadata.items()


def tag_text(field: bytes) -> str:
    content = field.partition(b"\0")[0]
    try:
        return content.decode()
    except UnicodeDecodeError:
        return guess_text(content)[0]

"""Text and JSON as people save them, checked against a schema, with errors in plain words."""

import codecs
import difflib
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import msgspec.inspect
import numpy as np

from cupola.errors import CupolaError, FileError
from cupola.files.disk.os_errors import blamed_on
from cupola.files.disk.stamp import stamp_of
from cupola.files.text.code_pages import guess_text

MAX_TEXT_BYTES = 256 * 2**20
# Counted before parsing, which takes up to fifty times the memory of the text.
_MOST_SIGNS = {"{": (200_000, "objects"), "[": (4_200_000, "lists"), ",": (16_000_000, "values")}
_MOST_STRINGS = 4_000_000
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.S)
_LONGEST_KEY = 60

_T = TypeVar("_T")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPE_NAMES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


def require_file(path: Path) -> int:
    """The size of an ordinary, non-empty file."""
    if not (size := stamp_of(path).size):
        raise FileError(path, "is empty")
    return size


def read_text(path: Path) -> str:
    """Read UTF-8, or UTF-16 or -32 as Windows tools save it. A code page is not guessed at."""
    return decoded(path, read_bytes(path, MAX_TEXT_BYTES))


def read_bytes(path: Path, most: int) -> bytes:
    if require_file(path) > most:
        raise FileError(path, f"is over {most >> 20} MB, too large for this kind of file")
    with blamed_on(path):
        return path.read_bytes()


def decoded(path: Path, content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise FileError(path, f"line {line} is not UTF-8 text; save the file as UTF-8") from error


def decoded_or_guessed(path: Path, content: bytes) -> tuple[str, str | None]:
    """Text with plain line ends and no NULs, and the code page if one had to be guessed."""
    try:
        text, code_page = decoded(path, content), None
    except FileError:
        text, code_page = guess_text(content)
    return with_plain_line_ends(text).replace("\0", ""), code_page


def with_plain_line_ends(text: str) -> str:
    # Looking behind keeps a long run of carriage returns from being scanned once for each.
    return re.sub(r"(?<!\r)\r+\n|\r", "\n", text)


def read_json(path: Path) -> dict[str, Any]:
    """The object that a JSON file holds."""
    return parse_json(path, read_text(path))


def parse_json(path: Path, text: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if members.setdefault(key, value) is not value and members[key] != value:
                cause = f'the key "{_shown(key)}" is given twice, with different values'
                raise FileError(path, cause)
        return members

    _check_counts(path, text)
    try:
        document = json.loads(text, parse_float=_number, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise FileError(path, f"is not valid JSON at {where}: {error.msg.lower()}") from error
    except (RecursionError, ValueError) as error:
        raise FileError(path, "holds JSON that is nested too deeply or is too long") from error
    if not isinstance(document, dict):
        raise FileError(path, "must hold one JSON object, in curly brackets")
    return document


def _check_counts(path: Path, text: str) -> None:
    for sign, (most, things) in _MOST_SIGNS.items():
        if text.count(sign) > most and _STRING.sub("", text, _MOST_STRINGS).count(sign) > most:
            raise FileError(path, f"holds over {most:,} JSON {things}, which is too many")


def _shown(key: str) -> str:
    """A key cut short, with nothing in it that a terminal would obey."""
    return repr(key[:_LONGEST_KEY])[1:-1] + "…" * (len(key) > _LONGEST_KEY)


def _number(text: str) -> float:
    """Parse a number. JSON has one kind, so a script's 48000.0 is as whole as 48000."""
    value = float(text)
    if text == "-0.0":  # a silent speaker's gain still tells its polarity
        return value
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def convert(
    path: Path,
    document: object,
    schema: type[_T],
    hook: Callable[[type, Any], Any] | None = None,
    strict: bool = True,
) -> _T:
    """Check the JSON from `path` against a msgspec schema. An error names the key."""
    try:
        return msgspec.convert(document, schema, strict=strict, dec_hook=hook, str_keys=True)
    except msgspec.ValidationError as error:
        raise FileError(path, explain(error, schema)) from error
    except UnicodeError as error:
        raise FileError(path, "holds text that is not valid Unicode") from error


def validated(value: object, schema: type[_T]) -> _T:
    """A struct that a script has built, held to its schema. Its numbers may be numpy's."""
    try:
        members = msgspec.to_builtins(value, enc_hook=lambda own: np.asarray(own).tolist())
        return msgspec.convert(members, schema)
    except msgspec.ValidationError as error:
        raise CupolaError(explain(error, schema)) from error


def explain(error: msgspec.ValidationError, schema: type) -> str:
    """An error in plain words, such as `tracks[2].gain_db: expected a number, got text`."""
    problem, _, place = str(error).partition(" - at `$")
    place = place.strip(".`")
    if field := re.match(r"Object (contains unknown|missing required) field `(.*)`", problem, re.S):
        key = f"{place}.{_shown(field[2])}".lstrip(".")
        if field[1] == "missing required":
            return f"{key}: this key is required"
        similar = difflib.get_close_matches(_shown(field[2]), _choices(schema, place), 1)
        return f"{key}: unknown key" + (f'; did you mean "{similar[0]}"?' if similar else "")
    if problem.startswith("Invalid enum value"):
        problem = f"expected one of {', '.join(_choices(schema, place))}"
    elif "matching regex '^#" in problem:
        problem = 'expected a colour such as "#e0a030"'
    problem = re.sub(r"`(\w+)[^`]*`", lambda name: _TYPE_NAMES.get(name[1], name[1]), problem)
    return f"{place}: {problem[:1].lower()}{problem[1:]}".removeprefix(": ")


def _choices(schema: type, place: str) -> list[str]:
    """The keys or the values that the schema allows at a place such as `tracks[2].position`."""
    kind = _innermost(msgspec.inspect.type_info(schema))
    for key in re.findall(r"[A-Za-z_]\w*", place):
        fields = getattr(kind, "fields", ())
        kind = next((_innermost(f.type) for f in fields if f.encode_name == key), kind)
    keys = [field.encode_name for field in getattr(kind, "fields", ())]
    return keys or [str(value) for value in getattr(kind, "values", ())]


def _innermost(kind: msgspec.inspect.Type) -> msgspec.inspect.Type:
    """Look through lists and optional values."""
    if isinstance(kind, msgspec.inspect.UnionType):
        return _innermost(kind.types[0])
    return _innermost(kind.item_type) if hasattr(kind, "item_type") else kind

"""File names that every system allows, and how disks compare them."""

import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count

_LONGEST_STEM = 80  # Windows stops at 260 characters for the whole path
_DEVICE_NAME = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[\d¹²³]) *(\.|$)", re.I)
_BIDI_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def safe_name(text: str) -> str:
    """`text` as a file name, or part of one, on any system."""
    encoding = sys.getfilesystemencoding()  # what it cannot spell becomes "?", and then "_"
    text = unicodedata.normalize("NFC", text).encode(encoding, "replace").decode(encoding)
    text = "".join(c for c in text if unicodedata.bidirectional(c) not in _BIDI_CONTROLS)
    cleaned = re.sub(r'[\x00-\x1f\x7f-\x9f\u2028\u2029<>:"/\\|?*]', "_", text).strip(" .")
    name = cleaned.encode()[:150].decode(errors="ignore").rstrip(" .")
    return f"_{name}" if not name or _DEVICE_NAME.match(name) else name


def valid_unicode(name: str) -> str:
    """A file's name with "?" for any bytes that are no text."""
    return name.encode(errors="replace").decode()


def numbered_names(stem: str, suffix: str = "") -> Iterator[str]:
    """Names to try in turn: "Mix.wav", "Mix 2.wav", "Mix 3.wav" and so on."""
    return (f"{stem} {n}{suffix}" if n > 1 else f"{stem}{suffix}" for n in count(1))


def portable_names(names: Iterable[str]) -> Iterator[str]:
    """File names that Windows allows, and that differ on a disk that ignores case."""
    taken: set[str] = set()
    for name in names:
        suffix = ending[0] if (ending := re.search(r"\.\w{1,10}\Z", name, re.A)) else ""
        stem = safe_name(unicodedata.normalize("NFC", name.removesuffix(suffix))[:_LONGEST_STEM])
        free = next(each for each in numbered_names(stem, suffix) if folded(each) not in taken)
        taken.add(folded(free))
        yield free


def folded(name: str) -> str:
    """A key that is equal for names that some disk takes for the same."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).upper().casefold())

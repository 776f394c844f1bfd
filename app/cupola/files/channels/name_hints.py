"""What a file's name says of its channels."""

import re
from collections.abc import Collection
from pathlib import Path

from cupola.files.channels.bed_formats import HEAD_LOCKED_SUFFIX, formats_for
from cupola.spatial.ambisonics.bed_format import A_FORMAT

AMBISONIC = "ambisonic"
"""A name can say this much, and leave the convention open."""

_CONVENTIONS = {
    "fuma": r"fuma|wxyz|furse",
    "n3d": r"(?<!s)n3d",
    "ambix": r"ambix|sn3d|wyzx",
    A_FORMAT: r"(?<![a-z])a[-_ ]?format",
}
_B_FORMAT = r"b[-_ ]?format"
_AMBISONIC = rf"ambisonic|{_B_FORMAT}|head[-_ ]?locked|(?<![a-z\d])([fht1-7]oa\d?|acn)(?![a-z])"
_OTHER_NAMES = {
    "quad": "quad(ro|raphonic)?", "3.0": "lcr|lrc", "lcrs": "lrcs",
    "5.1.4": r"auro\D*9[._]1|4[+_]5[+_]0",
    "auro-10.1": r"auro(3d)?\D*10[._]1", "auro-11.1": r"auro(3d)?\D*11[._]1",
    "auro-13.1": r"auro(3d)?\D*13[._]1", "octagon": r"octo(phonic)?|ring[-_ ]?8|8[-_ ]?ring",
    "5.1": "0[+_]5[+_]0", "7.1": "0[+_]7[+_]0", "5.1.2": "2[+_]5[+_]0", "7.1.4": "4[+_]7[+_]0",
}  # fmt: skip


def is_named_b_format(path: Path) -> bool:
    """Whether the name says B-format, which by tradition is FuMa, but is said of AmbiX too."""
    return bool(re.search(_B_FORMAT, path.stem, re.I))


def named_format(path: Path, channels: int) -> str | None:
    """The format in a file's name that fits its channels, or `AMBISONIC`, or None."""
    name, possible = path.stem.lower(), formats_for(channels)
    if path.suffix.lower() == ".amb" and "fuma" in possible:
        return "fuma"
    field, layout = _named_field(name, possible), _named_layout(name, possible)
    return (field or layout) if "ambix" in possible else (layout or field)  # as in hoa_to_5.1


def _named_field(name: str, possible: Collection[str]) -> str | None:
    for convention, words in _CONVENTIONS.items():
        fitting = (f for f in (convention + HEAD_LOCKED_SUFFIX, convention) if f in possible)
        if re.search(words, name) and (found := next(fitting, None)):
            return found
    if re.search(_AMBISONIC, name) and {"ambix", f"ambix{HEAD_LOCKED_SUFFIX}"} & {*possible}:
        return AMBISONIC
    return None


def _named_layout(name: str, possible: Collection[str]) -> str | None:
    for layout in sorted(possible, key=len, reverse=True):
        words = re.escape(layout).replace(r"\.", "[._]").replace(r"\-", "[-_ ]?")
        if re.fullmatch(r"\d\.\d\.\d", layout):  # as in Mix_712
            words += "|" + layout.replace(".", "")
        words += f"|{_OTHER_NAMES[layout]}" if layout in _OTHER_NAMES else ""
        if re.search(rf"(?<![a-z\d])(?<!\d[.])({words})(?![a-z\d]|[.]\d)", name):
            return layout
    return None

"""The names of surround speakers, as formats and programs spell them, and where each one stands.

Places are those of ITU-R BS.2051. They depend on the company that a speaker keeps: a lone pair of
surrounds stands at ±110°, whatever it is called, and two pairs at ±90° and ±135°.
"""

import re
from collections.abc import Sequence

from cupola.spatial.layouts.layout import Speaker

LAYOUTS = {
    "3.0": "L R C",
    "quad": "L R Ls Rs",
    "lcrs": "L R C Cs",
    "5.0": "L R C Ls Rs",
    "5.1": "L R C LFE Ls Rs",
    "6.0": "L R C Ls Rs Cs",
    "6.1": "L R C LFE Ls Rs Cs",
    "7.0": "L R C Lss Rss Lrs Rrs",
    "7.1": "L R C LFE Lss Rss Lrs Rrs",
    "5.1.2": "L R C LFE Ls Rs Ltf Rtf",
    "5.0.4": "L R C Ls Rs Ltf Rtf Ltr Rtr",
    "5.1.4": "L R C LFE Ls Rs Ltf Rtf Ltr Rtr",
    "7.0.2": "L R C Lss Rss Lrs Rrs Ltm Rtm",
    "7.1.2": "L R C LFE Lss Rss Lrs Rrs Ltm Rtm",
    "7.0.4": "L R C Lss Rss Lrs Rrs Ltf Rtf Ltr Rtr",
    "7.1.4": "L R C LFE Lss Rss Lrs Rrs Ltf Rtf Ltr Rtr",
    "7.1.6": "L R C LFE Lss Rss Lrs Rrs Ltf Rtf Ltm Rtm Ltr Rtr",
    "9.1.4": "L R C LFE Lss Rss Lrs Rrs Ltf Rtf Ltr Rtr Lc Rc",
    "9.1.6": "L R C LFE Lss Rss Lrs Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr",
    "auro-10.1": "L R C LFE Ls Rs Ltf Rtf Ltr Rtr Ts",
    "auro-11.1": "L R C LFE Ls Rs Ltf Rtf Ctf Ts Ltr Rtr",
    "auro-13.1": "L R C LFE Lss Rss Lrs Rrs Ltf Rtf Ctf Ts Ltr Rtr",
}
"""The usual order of each, for a file that does not state its own."""

MASK_BITS = (
    "L", "R", "C", "LFE", "Lrs", "Rrs", "Lc", "Rc", "Cs", "Lss", "Rss",
    "Ts", "Ltf", "Ctf", "Rtf", "Ltr", "Ctr", "Rtr",
)  # fmt: skip
"""The speakers of a WAV file's channel mask, from its lowest bit. This is their order too."""

# Azimuth, elevation and other spellings. A right speaker is its left one with R for each L.
_SPEAKERS = {
    "L": (30, 0, "fL Lf"),
    "C": (0, 0, "fc cf"),
    "Lc": (15, 0, "fLc"),
    "Lw": (60, 0, "wL"),
    "Lss": (90, 0, "sL ssL Lsd sdL Lsss Lm"),
    "Ls": (110, 0, ""),
    "Lrs": (135, 0, "Lsr Lr rL bL Lb rLs Lbs"),
    "Cs": (180, 0, "s bc cb"),
    "Ltf": (45, 30, "tfL vhL hL Lh Lfh Lhf"),
    "Ctf": (0, 30, "tfc vhc hc"),
    "Ltm": (90, 40, "tsL tssL tmL Lts"),  # on the arc between the top front and the top rear
    "Ts": (0, 90, "t tc tm vog"),
    "Ltr": (135, 30, "trL tbL Ltb hLs Lhs Lsh Lrh"),
    "Ctr": (180, 30, "trc tbc"),
    "Lbf": (45, -30, "bfL"),
    "Cbf": (0, -30, "bfc"),
}
_WORDS = {
    "left": "l", "right": "r", "centre": "c", "center": "c", "front": "f", "rear": "r",
    "back": "b", "surround": "s", "side": "ss", "top": "t", "height": "h", "wide": "w",
    "middle": "m", "bottom": "b",
}  # fmt: skip
_SUBWOOFER = re.compile(r"(?:lfe|sub|subwoofer|sw)(\d*)")
_BS_2051 = re.compile(r"(M|U|UH|T|B)([+-]\d{3})")
_LAYERS = {"M": 0, "U": 30, "UH": 45, "T": 90, "B": -30}
_PLACE = re.compile(r"([+-]\d{1,3}(?:\.\d+)?)/([+-](?:90|[1-8]?\d(?:\.\d+)?))")


def _spellings() -> dict[str, str]:
    spellings = {}
    for label, (_, _, others) in _SPEAKERS.items():
        for side in "LR":
            for spelling in (label, *others.split()):
                spellings[spelling.replace("L", side).lower()] = label.replace("L", side)
    return spellings


_SPELLINGS = _spellings()


def standard_label(name: str) -> str | None:
    """Our label for a speaker, such as "Lrs" for "Lsr", "BL" or "Rear Left", or else None."""
    if _PLACE.fullmatch(name):
        return name
    if itu := _BS_2051.fullmatch(name):
        return place_label(int(itu[2]), _LAYERS[itu[1]])
    short = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], name.lower())
    short = re.sub(r"[\s_.]", "", short)
    if subwoofer := _SUBWOOFER.fullmatch(short):
        return "LFE" if subwoofer[1] in ("", "1") else f"LFE{subwoofer[1]}"
    return _SPELLINGS.get(short)


def place_label(azimuth: float, elevation: float) -> str:
    """The label of a speaker that has no name but its direction."""
    return "/".join(f"{angle:+.6f}".rstrip("0").rstrip(".") for angle in (azimuth, elevation))


def is_place(label: str) -> bool:
    return bool(_PLACE.fullmatch(label))


def are_a_pair(left: str, right: str) -> bool:
    """Whether two labels differ in nothing but their side, as "MixL" and "MixR" do."""
    if is_place(left):
        return (
            left.startswith("+") and float(left.partition("/")[0]) > 0 and right == f"-{left[1:]}"
        )
    left, right = (
        name.lower().replace("left", "l").replace("right", "r") for name in (left, right)
    )
    differences = [pair for pair in zip(left, right, strict=False) if pair[0] != pair[1]]
    return len(left) == len(right) and differences == [("l", "r")]


def mask_labels(mask: int) -> list[str]:
    return [label for bit, label in enumerate(MASK_BITS) if mask >> bit & 1]


def speakers_of(labels: Sequence[str | None]) -> tuple[Speaker | None, ...]:
    """A speaker for each standard label, on the output of its number, and None for None."""
    moved = _moved({label for label in labels if label})

    def speaker(number: int, label: str) -> Speaker:
        if label.startswith("LFE"):
            return Speaker(number, name=label, role="subwoofer")
        if place := _PLACE.fullmatch(label):
            return Speaker(number, (float(place[1]) + 180) % 360 - 180, float(place[2]))
        left = re.sub("^R", "L", label)
        azimuth, elevation = moved.get(left, _SPEAKERS[left][:2])
        return Speaker(number, float(azimuth if left == label else -azimuth), elevation, name=label)

    return tuple(speaker(n, label) if label else None for n, label in enumerate(labels, 1))


def _moved(labels: set[str]) -> dict[str, tuple[int, int]]:
    """The places of those left speakers that stand elsewhere in this company."""
    surrounds = [label for label in ("Lss", "Ls", "Lrs") if labels & {label, f"R{label[1:]}"}]
    if len(surrounds) == 1 and not labels & {"C", "Cs"}:  # a square
        return {"L": (45, 0), surrounds[0]: (135, 0)}
    if len(surrounds) == 1:  # the heights are above the corners
        return {surrounds[0]: (110, 0), "Ltf": (30, 30), "Ltr": (110, 30)}
    moved = {surrounds[0]: (90, 0), surrounds[1]: (135, 0)} if len(surrounds) == 2 else {}
    if {"Lc", "Cbf"} <= labels:  # 22.2
        moved |= {"L": (60, 0), "Lc": (30, 0), "Ltm": (90, 30)}
    return moved

"""The speakers file of the EBU ADM Renderer, which is YAML (`load_real_layout` in its layout.py).

Its channels count from 0. A speaker with no position stands where BS.2051 puts its name.
"""

import re
from pathlib import Path
from statistics import median
from typing import Any

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.layouts.reading import (
    LoadedLayout,
    checked_count,
    checked_layout,
    checked_speaker,
    parsed_number,
    with_gain,
)
from cupola.phrases import listed, numbered
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker

_MAX_CHARACTERS = 200_000  # the parser is slow
_KEYS = ("channel", "names", "position", "gain_linear")
_ELEVATIONS = {"B": -30.0, "M": 0.0, "U": 30.0, "UH": 45.0, "T": 90.0}
_UNNUMBERED = {
    "M+SC": (15.0, 0.0),
    "M-SC": (-15.0, 0.0),
    "LFE1": (45.0, -30.0),
    "LFE2": (-45.0, -30.0),
}


def is_ear(text: str) -> bool:
    def has(key: str) -> bool:
        return bool(re.search(rf"""(^|[{{,])[ \t-]{{0,40}}["']?{key}["']? ?:""", text, re.M))

    return (has("channel") and has("names")) or bool(
        re.search(r"^(speakers|screen):\s*$", text, re.M)
        and (has("position") or has("centrePosition"))
    )


def read_ear(path: Path, text: str) -> LoadedLayout:
    speakers, unplaced, notes = dict[int, Speaker](), list[int](), list[str]()
    entries = _entries(path, text)
    for number, entry in enumerate(entries, 1):
        speaker = _speaker(path, f"speaker {number}", entry)
        if (first := speakers.setdefault(speaker.channel, speaker)) is not speaker:
            notes.append(f"Output {first.channel} is given again, and stays {first.name}.")
        elif "position" not in entry:
            unplaced.append(speaker.channel)
    if unplaced:
        metres = median([s.distance for s in speakers.values() if s.channel not in unplaced] or [1])
        speakers |= {channel: replace(speakers[channel], distance=metres) for channel in unplaced}
        notes.append(
            f"With no position, these are placed by their names, {metres:g} m away: "
            f"{numbered('output', unplaced)}."
        )
    if unknown := sorted({key[:40] for entry in entries for key in entry} - {*_KEYS}):
        notes.append(f"As in EAR, these keys are passed over: {listed(map(repr, unknown))}.")
    layout = Layout(path.stem, tuple(speakers.values()))
    return LoadedLayout(checked_layout(path, layout), tuple(notes))


def _entries(path: Path, text: str) -> list[dict[str, Any]]:
    import yaml  # only this format needs it

    if len(text) > _MAX_CHARACTERS:
        raise FileError(path, f"has over {_MAX_CHARACTERS:,} characters, too many for speakers")
    try:
        # This loader makes only text, lists and mappings. So 030 is not taken for octal, either.
        document = yaml.load(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise FileError(path, f"is not valid YAML{line}: {error.problem}") from error
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        raise FileError(
            path, "is YAML that is nested too deeply, or holds what is not text"
        ) from error
    entries = document.get("speakers") if isinstance(document, dict) else document
    if not (entries and isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
        raise FileError(path, "is YAML with no list of speakers, each with a channel and names")
    checked_count(path, len(entries))
    return entries


def _speaker(path: Path, where: str, entry: dict[str, Any]) -> Speaker:
    def number(members: dict[str, Any], key: str, default: str | None = None) -> float:
        if not isinstance(text := members.get(key, default), str):
            raise FileError(path, f"{where} has no number for {key}")
        return parsed_number(path, f"{where}: {key}", text)

    channel, names = number(entry, "channel"), entry.get("names", [])
    if not (0 <= channel < MAX_OUTPUTS and channel.is_integer()):
        raise FileError(path, f"{where}: channel {channel:g} is not from 0 to {MAX_OUTPUTS - 1}")
    name = next(iter(names), "") if isinstance(names, list) else names
    if not isinstance(name, str):
        raise FileError(path, f"{where}: names is not such as M+030 or [U+180, UH+180]")
    name = name.strip()
    if "position" not in entry:
        place = (*_nominal(path, where, name), 1.0)
    elif isinstance(given := entry["position"], dict) and given.keys() == {"az", "el", "r"}:
        place = number(given, "az"), number(given, "el"), number(given, "r")
    else:
        raise FileError(path, f"{where}: position is not such as {{az: 30.0, el: 0.0, r: 2.0}}")
    is_lfe = name.upper().startswith("LFE")
    speaker = Speaker(int(channel) + 1, *place, name, "subwoofer" if is_lfe else "main")
    return checked_speaker(path, where, with_gain(speaker, number(entry, "gain_linear", "1")))


def _nominal(path: Path, where: str, name: str) -> tuple[float, float]:
    if found := re.fullmatch(r"(B|M|UH?|T)([-+]\d{3})", name.upper()):
        return float(found[2]), _ELEVATIONS[found[1]]
    if name.upper() not in _UNNUMBERED:
        raise FileError(path, f"{where} has neither a position nor a name such as M+030")
    return _UNNUMBERED[name.upper()]

"""Speaker presets of the ICST AmbiDecoder plug-in (its AmbiPoint.cpp and FilterInfo.h).

Its X points right, Y to the front and Z up, in metres. Outputs follow the order of the file.
"""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.layouts.reading import (
    LoadedLayout,
    checked_count,
    checked_layout,
    checked_speaker,
    speaker_at,
    with_gain,
    without_centred,
)
from cupola.files.layouts.table.columns import names_a_subwoofer
from cupola.files.layouts.xml_values import xml_flag, xml_number
from cupola.phrases import numbered
from cupola.spatial.layouts.layout import Layout, Speaker

_LOW_PASSES, _HIGH_PASSES = (1, 4), (3, 5)
_HIGHEST_BASS_HZ = 300.0


def read_icst(path: Path, root: Element) -> LoadedLayout:
    points = root.findall(".//Points/Point")
    if not points:
        raise FileError(path, "is a preset of ICST's with no speakers, which are its <Points>")
    checked_count(path, len(points))
    speakers, disabled, filtered = list[Speaker](), list[int](), list[int]()
    for channel, point in enumerate(points, 1):
        if not xml_flag(path, f"Point {channel}", point, "Enabled", True):
            disabled.append(channel)
            continue
        filters = _filters(path, f"Point {channel}", point)
        speakers.append(speaker := _speaker(path, channel, point, filters))
        filtered += [channel] * (len(filters) > bool(speaker.high_pass_hz))
    subwoofers = [speaker.channel for speaker in speakers if speaker.role == "subwoofer"]
    notes = [
        sentence.format(numbered("output", channels))
        for channels, sentence in (
            (disabled, "These are not enabled, and are left out: {}."),
            (subwoofers, "By their low-pass filters or names, these are subwoofers: {}."),
            (filtered, "Filters other than one high-pass are left out, on {}."),
        )
        if channels
    ]
    if root.find(".//DistanceScaler") is not None:
        notes.append(
            "It is from an early version of the plug-in, and its DistanceScaler is not used. "
            "Check the distances, and which way the speakers lie."
        )
    layout = Layout(path.stem, without_centred(speakers, notes))
    return LoadedLayout(checked_layout(path, layout), tuple(notes))


def _speaker(
    path: Path, channel: int, point: Element, filters: list[tuple[float, float]]
) -> Speaker:
    where, name = f"Point {channel}", point.get("Name", "").strip()
    right, front = (xml_number(path, where, point, key) for key in "XY")
    speaker = speaker_at(channel, [front, -right, xml_number(path, where, point, "Z", 0.0)])
    plays_bass = any(kind in _LOW_PASSES and hz <= _HIGHEST_BASS_HZ for kind, hz in filters)
    high_passes = [hz for kind, hz in filters if kind in _HIGH_PASSES and 20 <= hz <= 5000]
    speaker = replace(
        with_gain(speaker, xml_number(path, where, point, "Gain", 1.0)),
        name=name,
        role="subwoofer" if plays_bass or names_a_subwoofer(name) else "main",
        high_pass_hz=max(high_passes, default=None),
        mute=xml_flag(path, where, point, "Mute"),
    )
    return checked_speaker(path, where, speaker)


def _filters(path: Path, where: str, point: Element) -> list[tuple[float, float]]:
    """The type and the frequency of each one that is switched on."""
    if xml_flag(path, where, point, "ByPass", True):
        return []
    slots = [found[1] for key in point.attrib if (found := re.fullmatch(r"FilterType(\d*)", key))]
    return [
        (kind, xml_number(path, where, point, f"FilterFrequency{slot}", 200.0))
        for slot in slots
        if (kind := xml_number(path, where, point, f"FilterType{slot}"))
    ]

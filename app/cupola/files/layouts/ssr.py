"""Reproduction setups of the SoundScape Renderer, as its loudspeakerrenderer.h reads them.

Its x points to the front and y to the left, in metres. Outputs follow the order of the file.
"""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.layouts.reading import (
    LoadedLayout,
    checked_layout,
    checked_speaker,
    output_number,
    speaker_at,
    with_gain,
    without_centred,
)
from cupola.files.layouts.xml_values import xml_number
from cupola.phrases import listed
from cupola.spatial.coordinates import local_axes
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker


def read_ssr(path: Path, root: Element) -> LoadedLayout:
    elements = root.findall(".//reproduction_setup/*")
    if not elements:
        raise FileError(path, "has no speakers in a <reproduction_setup>: is it a scene of SSR's?")
    speakers, skipped, unknown, notes = list[Speaker](), 0, list[str](), list[str]()
    for element in elements:
        first = len(speakers) + skipped + 1
        setup = _Element(path, f"<{element.tag}> at output {first}", element)
        if element.tag == "skip":
            skipped += setup.count(least=1)
        elif element.tag == "loudspeaker":
            speakers.append(setup.loudspeaker(first))
        elif element.tag in ("linear_array", "circular_array"):
            points = setup.line() if element.tag == "linear_array" else setup.arc()
            speakers += [setup.speaker(*each) for each in enumerate(points, first)]
        else:
            unknown.append(f"<{element.tag}>")
    if unknown:
        notes.append(f"As in SSR, these are passed over: {listed(dict.fromkeys(unknown))}.")
    if any(speaker.elevation for speaker in speakers):
        notes.append("Its z is taken as the height above the ears, though SSR does not use it.")
    layout = Layout(path.stem, without_centred(speakers, notes))
    if layout.subwoofers:
        notes.append("SSR plays every source on its subwoofers. Here that takes bass management.")
    return LoadedLayout(checked_layout(path, layout), tuple(notes))


class _Element:
    """One entry of a setup: a speaker, an array of them, or a gap in the outputs."""

    def __init__(self, path: Path, where: str, element: Element) -> None:
        self._path, self._where, self._element = path, where, element

    def count(self, least: int) -> int:
        count = self._number(self._element, "number", 1.0 if least == 1 else None)
        if not (least <= count <= MAX_OUTPUTS and count.is_integer()):
            raise self._error(f"number is {count:g}, not a count from {least} to {MAX_OUTPUTS}")
        return int(count)

    def speaker(self, output: int, point: Floats) -> Speaker:
        channel = output_number(self._path, f"{self._where}: output", output)
        return checked_speaker(self._path, self._where, speaker_at(channel, point))

    def loudspeaker(self, output: int) -> Speaker:
        model = self._element.get("model", "normal").strip().lower()
        if model not in ("normal", "subwoofer"):
            raise self._error(f'model is "{model[:40]}", not normal or subwoofer')
        speaker = replace(
            with_gain(
                self.speaker(output, self._point(".")), self._number(self._element, "weight", 1)
            ),
            role="subwoofer" if model == "subwoofer" else "main",
            delay_ms=round(1000 * self._number(self._element, "delay", 0.0), 6),
        )
        return checked_speaker(self._path, self._where, speaker)

    def line(self) -> Floats:
        """Points (speakers, 3), from the first through the second, or to the last."""
        count, first = self.count(least=2), self._point("first")
        if self._has("second/position") == self._has("last/position"):
            raise self._error("it needs the position of either <second> or <last>")
        if self._has("last/position"):
            return np.linspace(first, self._point("last"), count)
        points: Floats = first + np.outer(range(count), self._point("second") - first)
        return points

    def arc(self) -> Floats:
        """Points (speakers, 3), anticlockwise. An angle counts from the first speaker's."""
        count = self.count(least=2)
        centre = self._point("center") if self._has("center/position") else np.zeros(3)
        step = 360 / count
        for name, steps in (("last", count - 1), ("second", 1)):
            if (angle := self._element.find(f"{name}/angle")) is not None:
                step = self._number(angle, "azimuth") / steps
        axes = local_axes(step * np.arange(count), 0)
        points: Floats = centre + (self._point("first") - centre) @ axes
        return points

    def _has(self, child: str) -> bool:
        return self._element.find(child) is not None

    def _point(self, child: str) -> Floats:
        if (position := self._element.find(f"{child}/position")) is None:
            raise self._error("it has no <position>" + f" in <{child}>" * (child != "."))
        return np.array([self._number(position, key, 0.0 if key == "z" else None) for key in "xyz"])

    def _number(self, element: Element, key: str, default: float | None = None) -> float:
        return xml_number(self._path, self._where, element, key, default)

    def _error(self, cause: str) -> FileError:
        return FileError(self._path, f"{self._where}: {cause}")

"""Speaker setups of SpatGRIS, in all three generations of its XML.

Its x points right, y to the front and z up, and 1 is the dome's radius or half the cube's side.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.layouts.reading import (
    NEAREST_M,
    Answers,
    LoadedLayout,
    checked_count,
    checked_layout,
    checked_speaker,
    metres_per_unit,
    output_number,
    parsed_number,
    polar,
)
from cupola.files.layouts.xml_values import xml_flag, xml_number
from cupola.phrases import numbered
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.layouts.layout import Layout, Speaker

_LEGACY_CUBE_MODE = "1"
_LOWEST_HIGH_PASS_HZ = 20.0


def read_spatgris(path: Path, root: Element, answers: Answers) -> LoadedLayout:
    setup = _Setup(path, metres_per_unit(path, answers.units) if answers.units else 1.0)
    if root.tag == "SpeakerSetup":
        speakers = list(setup.legacy(root))
    else:
        speakers = [*setup.numbered(root), *setup.grouped(root)]
    checked_count(path, len(speakers))
    if not answers.units:
        setup.notes.append(
            "SpatGRIS positions are not in metres: the dome's radius, or half the cube's side, "
            "is taken as 1 m. That matters to alignment and near-field compensation."
        )
    layout = Layout(path.stem, _with_subwoofers(speakers, setup.notes))
    return LoadedLayout(checked_layout(path, layout), tuple(setup.notes))


class _Setup:
    """Reads the speakers of one file."""

    def __init__(self, path: Path, metres: float) -> None:
        self._path, self._metres = path, metres
        self.notes: list[str] = []

    def legacy(self, root: Element) -> Iterator[Speaker]:
        elements = list(root.iter("Speaker"))
        checked_count(self._path, len(elements))
        patches = [self._number("a Speaker", element, "OutputPatch") for element in elements]
        spare = max(patches, default=0)
        for index, (element, patch) in enumerate(zip(elements, patches, strict=True)):
            where = f"Speaker {index + 1}"
            if patch in patches[:index]:
                spare += 1
                self.notes.append(
                    f"Output {patch:g} is given twice. As in SpatGRIS, the later speaker "
                    f"moves to output {spare:g}."
                )
                patch = spare
            # SpatGRIS also ignores PositionX, Y and Z. Its "Zenith" is the elevation.
            azimuth, zenith = (self._number(where, element, key) for key in ("Azimuth", "Zenith"))
            radius = self._number(where, element, "Radius", 1.0)
            if root.get("SpatMode", "").strip() == _LEGACY_CUBE_MODE:
                point = radius * to_vectors(-azimuth, 0) + [0, 0, zenith / 90]
            else:
                point = radius * to_vectors(-azimuth, zenith)
            high_pass_hz = self._number(where, element, "HighPassCutoff", 0.0)
            yield self._speaker(where, element, patch, point, high_pass_hz, "Gain", "DirectOut")

    def numbered(self, root: Element) -> Iterator[Speaker]:
        """The speakers of version 3."""
        for element in root:
            if not (tag := re.fullmatch(r"SPEAKER_(\d+)", element.tag)):
                continue
            where, position, high_pass = tag[0], element.find("POSITION"), element.find("HIGHPASS")
            if position is None:
                raise FileError(self._path, f"{where} has no POSITION")
            right, front, up = (self._number(where, position, key) for key in "XYZ")
            hz = 0.0 if high_pass is None else self._number(where, high_pass, "FREQ")
            yield self._speaker(where, element, float(tag[1]), np.array([front, -right, up]), hz)

    def grouped(self, parent: Element, depth: int = 0) -> Iterator[Speaker]:
        """The speakers of version 4. As in SpatGRIS, each moves with its own group alone."""
        for group in parent.findall("SPEAKER_GROUP"):
            name = f'group "{group.get("SPEAKER_GROUP_NAME", "")}"'
            if depth > 1:
                raise FileError(self._path, f"{name} is nested deeper than SpatGRIS allows")
            centre, rotation = self._point(name, group), self._rotation(name, group)
            for element in group.findall("SPEAKER"):
                patch = self._number(f"a SPEAKER in {name}", element, "SPEAKER_PATCH_ID")
                where = f"SPEAKER {patch:g}"
                right, front, up = centre + rotation @ self._point(where, element)
                hz = self._number(where, element, "HIGHPASS_FREQ", 0.0)
                yield self._speaker(where, element, patch, np.array([front, -right, up]), hz)
            yield from self.grouped(group, depth + 1)

    def _rotation(self, name: str, group: Element) -> Floats:
        yaw, pitch, roll = (self._number(name, group, key, 0.0) for key in ("YAW", "PITCH", "ROLL"))
        if not (yaw or pitch or roll):
            return np.eye(3)
        from scipy.spatial.transform import Rotation

        # This is what its Quaternion.cpp comes to, with the half turn that any angle but 0 brings.
        self.notes.append(f"The {name} is turned as SpatGRIS 4 turns it. Check its speakers.")
        return Rotation.from_euler("xzy", [-roll, 180 - yaw, pitch], degrees=True).as_matrix()

    def _speaker(
        self,
        where: str,
        element: Element,
        patch: float,
        point: Floats,
        high_pass_hz: float,
        gain_key: str = "GAIN",
        direct_key: str = "DIRECT_OUT_ONLY",
    ) -> Speaker:
        channel = output_number(self._path, f"{where}: output", patch)
        azimuth, elevation, length = polar(point)
        is_direct = xml_flag(self._path, where, element, direct_key)
        if not length and not is_direct:
            self.notes.append(
                f"Output {channel} is at the very centre, so nothing is panned to it."
            )
        state = element.get("STATE", element.get("IO_STATE", "")).strip().lower()
        speaker = Speaker(
            channel,
            azimuth,
            elevation,
            max(round(length * self._metres, 4), NEAREST_M),
            role="direct" if is_direct or not length else "main",
            gain_db=self._number(where, element, gain_key, 0.0),
            high_pass_hz=max(high_pass_hz, _LOWEST_HIGH_PASS_HZ) if high_pass_hz > 0 else None,
            mute=state == "muted",
            solo=state == "solo",
        )
        return checked_speaker(self._path, where, speaker)

    def _number(
        self, where: str, element: Element, key: str, default: float | None = None
    ) -> float:
        return xml_number(self._path, where, element, key, default)

    def _point(self, where: str, element: Element) -> Floats:
        where = f"{where}: CARTESIAN_POSITION"
        parts = element.get("CARTESIAN_POSITION", "").strip().strip("()").split(",")
        if len(parts) != 3:
            raise FileError(self._path, f'{where} is not such as "(0, 1, 0)"')
        return np.array([parsed_number(self._path, where, part) for part in parts])


def _with_subwoofers(speakers: list[Speaker], notes: list[str]) -> tuple[Speaker, ...]:
    """Tell the subwoofers among the direct outs.

    SpatGRIS marks subwoofers and solo speakers alike. A few are subwoofers, wherever they hang. Of
    many, only those are that stand low, and no nearer than the nearest of the dome's.
    """
    mains = [speaker for speaker in speakers if speaker.role == "main"]
    directs = [speaker for speaker in speakers if speaker.role == "direct"]
    are_few = len(directs) <= max(4, len(mains) / 8)
    inside = 0.95 * min((speaker.distance for speaker in mains), default=0)
    subwoofers = [
        s
        for s in directs
        if not s.high_pass_hz and (are_few or (s.elevation < 15 and s.distance >= inside))
    ]
    if subwoofers:
        outputs = numbered("output", [speaker.channel for speaker in subwoofers])
        notes.append(f"Of the direct outs, these are taken for subwoofers: {outputs}.")
    return tuple(replace(s, role="subwoofer") if s in subwoofers else s for s in speakers)

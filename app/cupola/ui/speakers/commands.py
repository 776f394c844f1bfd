"""What the Speakers menu does to the selected speakers. Each is one undo step."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from cupola.files.layouts.table.layout_csv import layout_rows
from cupola.files.text.csv_file import csv_text
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts import layout_edits
from cupola.spatial.layouts.layout import Role, Speaker
from cupola.spatial.layouts.layout_edits import Mirror
from cupola.ui.state.speakers import LayoutModel

_ELEVATIONS: dict[Role, float] = {"main": 0.0, "subwoofer": -20.0, "imaginary": -90.0}


class SpeakerCommands:
    """Edits the selected speakers. Mirroring and renumbering act on all if none is selected."""

    def __init__(self, speakers: LayoutModel) -> None:
        self._model = speakers

    def add(self, role: Role) -> None:
        """Add a speaker in the widest gap of its ring: for a main one, the selected speaker's."""
        layout, chosen = self._model.layout, self._model.speaker
        elevation = chosen.elevation if chosen and chosen.role == role else _ELEVATIONS[role]
        if abs(elevation) == 90 and any(s.elevation == elevation for s in layout.members):
            elevation /= 2
        ring = [s.azimuth for s in layout.members if abs(s.elevation - elevation) < 10]
        metres = float(np.median([speaker.distance for speaker in layout.speakers]))
        speaker = Speaker(0, _widest_gap(ring), elevation, round(metres, 2), role=role)
        self._model.edit("Add speaker", partial(layout_edits.added, speakers=[speaker]))

    def duplicate(self) -> None:
        copies = [self._model.layout.members[index] for index in sorted(self._model.selected)]
        self._model.edit("Duplicate speakers", partial(layout_edits.added, speakers=copies))

    def remove(self) -> None:
        if chosen := set(self._model.selected):
            self._model.edit("Remove speakers", partial(layout_edits.removed, indices=chosen))

    def flip(self, mirror: Mirror) -> None:
        change = partial(layout_edits.mirrored, mirror=mirror, indices=self._model.selected or None)
        self._model.edit("Flip speakers", change)

    def add_images(self, mirror: Mirror) -> None:
        before, chosen = self._model.layout, self._model.selected or None
        change = partial(layout_edits.with_images, mirror=mirror, indices=chosen)
        if self._model.edit("Add mirror images", change) and self._model.layout == before:
            self._model.remarked.emit("Every mirror image has its speaker already.")

    def renumber(self, listed: Sequence[int]) -> None:
        """Number outputs in the `listed` order: all from 1, or the selected from their lowest."""
        chosen = [index for index in listed if index in self._model.selected]
        channels = (self._model.layout.members[index].channel for index in chosen)
        first = min(filter(None, channels), default=1)
        change = partial(layout_edits.renumbered, indices=chosen or listed, first=first)
        self._model.edit("Renumber outputs", change)

    def switch(self, field: str) -> None:
        members = self._model.layout.members
        wired = [index for index in self._model.selected if members[index].channel]
        is_on = all(getattr(members[index], field) for index in wired)
        self._model.set(f"Change speaker {field}", wired, None, **{field: not is_on})

    def unmute_all(self) -> None:
        everyone = range(len(self._model.layout.members))
        self._model.set("Clear speaker mutes and solos", everyone, mute=False, solo=False)

    def copy(self, listed: Sequence[int]) -> None:
        """Copy the speakers as cells for a spreadsheet, with headings."""
        layout, chosen = self._model.layout, self._model.selected or listed
        members = tuple(layout.members[index] for index in listed if index in chosen)
        copied = replace(layout, members=members, matrix=None, estimated=False)
        QApplication.clipboard().setText(csv_text(layout_rows(copied), "\t"))


def _widest_gap(azimuths: Sequence[float]) -> float:
    if not azimuths:
        return 0.0
    starts = np.sort(np.mod(azimuths, 360))
    gaps = np.diff(starts, append=starts[0] + 360)
    widest = np.argmax(gaps.round(3))
    return round(wrapped(float(starts[widest] + gaps[widest] / 2)), 1)

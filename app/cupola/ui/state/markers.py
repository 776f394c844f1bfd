"""Where each track is at a moment, as the scene draws it and the pointer finds it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.render.sources.direct_outs import is_direct
from cupola.render.sources.radiation import active_directivity
from cupola.session.automation.curves import PLACE, Curves
from cupola.session.mixing.groups import audible
from cupola.session.model import Session, Track
from cupola.session.panning.listening_points import goes_through_points
from cupola.session.panning.orientation import Orientations
from cupola.spatial.coordinates import offset_vectors
from cupola.spatial.layouts.layout import Layout
from cupola.ui.projections.camera import SPEAKER_SHELL_M
from cupola.ui.state.audition import Audition
from cupola.ui.state.media import Media

Kind = Literal["source", "bed", "head_locked", "direct"]

_ARC = np.linspace(0.5, -0.5, 13)


@dataclass(frozen=True, eq=False)
class SourceMarker:
    """A track at a `place` (azimuth, elevation, distance), which is a `point` in metres.

    That of a bed is its front. A stereo pair has an `arc` (points, 3) from its left to its right,
    and a directive source has an `axis`.
    """

    index: int
    track: Track
    kind: Kind
    place: Floats
    point: Floats
    arc: Floats | None
    axis: Floats | None
    spread: float
    is_heard: bool


def kind_of(track: Track, session: Session, channels: set[int]) -> Kind:
    if min(channels, default=1) > 2:
        return "bed"
    if not is_direct(track, session):
        return "source"
    return "direct" if track.panner == "direct" else "head_locked"


class Markers:
    """The markers of one version of the session. `channels` are those of each track's clips.

    An `earlier` version lends its curves, if no track has been moved since. Otherwise they are
    made when a place is first asked for, which an edit need not wait for.
    """

    def __init__(
        self,
        session: Session,
        layout: Layout | None,
        channels: Sequence[set[int]],
        earlier: "Markers | None" = None,
    ) -> None:
        self.layout = layout
        self.kinds = [kind_of(t, session, c) for t, c in zip(session.tracks, channels, strict=True)]
        self.session = session
        self._placing: object = [
            (t.position, t.width, t.spread, t.automation) for t in session.tracks
        ]
        is_unmoved = earlier and earlier._placing == self._placing
        self._curves: Curves | None = earlier._curves if earlier and is_unmoved else None
        self._heard = audible(session)
        sources = {i: t for i, t in enumerate(session.tracks) if self.kinds[i] == "source"}
        self.stereo = {index for index in sources if 2 in channels[index]}
        self._directive = [index for index, track in sources.items() if active_directivity(track)]
        self._orientations = Orientations([sources[index] for index in self._directive])
        self._latest: tuple[float, list[SourceMarker]] | None = None

    def at(self, seconds: float) -> list[SourceMarker]:
        if self._latest is None or self._latest[0] != seconds:
            self._latest = seconds, self._placed(np.array([seconds]))
        return self._latest[1]

    def frame(self, index: int, seconds: float) -> Floats:
        """What a directive source's yaw and pitch are measured in."""
        frames = self._orientations.references(np.array([seconds]))[0]
        return np.asarray(frames[self._directive.index(index)])

    def _placed(self, moment: Floats) -> list[SourceMarker]:
        self._curves = self._curves or Curves(self.session.tracks, (*PLACE, "width", "spread"))
        values = self._curves.at(moment)[:, 0].T
        for row, track, kind in zip(values, self.session.tracks, self.kinds, strict=True):
            if kind == "bed":
                row[2:] = 1, 0, 0
            elif kind != "source":
                speaker = kind == "direct" and self.layout and self.layout.on_output(track.output)
                row[:] = (
                    (speaker.azimuth, speaker.elevation, SPEAKER_SHELL_M, 0, 0) if speaker else 0
                )
            elif goes_through_points(track, self.session):
                row[4] = 0
        azimuth, elevation, distance, width, _ = values.T[..., None]
        arcs = offset_vectors(azimuth, elevation, width * _ARC) * distance[..., None]
        pointing = self._orientations.axes(moment)[0] if self._directive else []
        axes = dict(zip(self._directive, pointing, strict=True))
        return [
            SourceMarker(
                index,
                track,
                self.kinds[index],
                place=values[index, :3],
                point=arcs[index, len(_ARC) // 2],
                arc=arcs[index] if index in self.stereo else None,
                axis=axes.get(index),
                spread=float(values[index, 4]),
                is_heard=self._heard[index],
            )
            for index, track in enumerate(self.session.tracks)
        ]


class MarkerCache:
    """The markers of what is heard. An edit of the clips alone leaves them the same object."""

    def __init__(self, audition: Audition, media: Media) -> None:
        self._audition, self._media = audition, media
        self._seen: Session | None = None
        self._made: tuple[object, Markers] | None = None
        media.changed.connect(self._forget)

    @property
    def markers(self) -> Markers:
        """The markers of the auditioned session. Their tracks have no clips."""
        session = self._audition.session
        if self._made is None or session is not self._seen:
            self._seen = session
            found = self._media.layout(session.layout)
            layout = found if isinstance(found, Layout) else None
            bare = replace(session, tracks=tuple(replace(t, clips=()) for t in session.tracks))
            basis = bare, layout, [self._media.channels(track) for track in session.tracks]
            if self._made is None or self._made[0] != basis:
                self._made = basis, Markers(*basis, self._made[1] if self._made else None)
        return self._made[1]

    def _forget(self) -> None:
        self._seen = None

"""What is marked on the maps."""

from collections.abc import Sequence

from cupola.analysis.weak_spots import WeakSpot
from cupola.session.edits import track_name
from cupola.session.model import Session
from cupola.spatial.coordinates import angle_between, to_vectors
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import Advice
from cupola.ui import theme
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.sphere_map import MapMarker

MOST_SPOTS = 200
_SAME_RING_DEG = 10


def speaker_markers(layout: Layout) -> list[MapMarker]:
    return [
        MapMarker(direction, theme.TEXT, "speaker", name=f"Output {speaker.channel}")
        for speaker, direction in zip(layout.speakers, layout.directions(), strict=True)
    ]


def advice_markers(advice: Sequence[Advice]) -> list[MapMarker]:
    """Warnings come first in the list, where they have the same numbers."""
    markers: list[MapMarker] = []
    for number, each in enumerate(advice, 1):
        if each.is_warning and each.place:
            direction, text = to_vectors(*each.place), str(number)
            for index, other in enumerate(markers):
                if angle_between(other.direction, direction) < _SAME_RING_DEG:
                    markers[index] = other._replace(label=f"{other.label}, {text}")
                    break
            else:
                markers.append(MapMarker(direction, theme.WARNING, "ring", text))
    return markers


def spot_markers(session: Session, spots: Sequence[WeakSpot]) -> list[MapMarker]:
    return [
        MapMarker(
            to_vectors(spot.azimuth, spot.elevation),
            theme.track_colour(track := session.tracks[spot.track]),
            name=f"{track_name(track, spot.track)} at {clock(spot.worst, 1)}",
            key=spot,
        )
        for spot in spots[:MOST_SPOTS]
    ]

"""Edits to panning by frequency. A point of a curve is (hertz, pan), with 1 at the left.

A sinusoid is edited by the same functions as a curve. Its points are those of its envelope's two
edges: the right and then the left, at each frequency in turn.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from msgspec.structs import replace

from cupola.session.automation.write import thinned
from cupola.session.model import Track
from cupola.session.parts.imaging import MAX_ENVELOPE, SpectralPan, envelope_edges, outline
from cupola.spatial.panners.spectral import drawn_curve, erb_angle

CurvePoint = tuple[float, float]

AUDIBLE_HZ = (20.0, 20_000.0)
LOBES = (0.5, 16.0)
_USUAL_REACH = SpectralPan().width / 2
_HAND = 2.5  # or the steps from pixel to pixel of a straight stroke would each become a point


def with_spectral_model(track: Track, model: Literal["sinusoid", "curve"] | None) -> Track:
    """The track with that model, or with None no panning by frequency.

    The sinusoid and the curve each keep their settings while the other is in use.
    """
    pan = track.spectral_pan or SpectralPan()
    return replace(track, spectral_pan=model and replace(pan, model=model, bypass=False))


def has_sinusoid(track: Track) -> bool:
    return track.spectral_pan is not None and track.spectral_pan.model == "sinusoid"


def sinusoid_as_curve(pan: SpectralPan) -> SpectralPan:
    """A curve that sounds the same, with the depth in its points."""
    if pan.model == "curve":
        return pan
    hertz = np.union1d(np.geomspace(*AUDIBLE_HZ, 600), [hz for hz, _, _ in pan.envelope])
    pans = pan.depth * outline(pan, hertz)
    points = _thinned(list(zip(hertz.tolist(), pans.tolist(), strict=True)))
    return replace(pan, model="curve", depth=1.0, curve=points)


def phase_slide(pan: SpectralPan, from_hz: float, to_hz: float) -> float:
    """The change of phase that brings the part of the wave at one frequency to the other."""
    return float(np.degrees(erb_angle(from_hz, pan.lobes) - erb_angle(to_hz, pan.lobes)))


def stretched_sinusoid(pan: SpectralPan, from_hz: float, to_hz: float) -> SpectralPan:
    """The sinusoid with as many lobes as bring one frequency's part to the other."""
    lobes = float(erb_angle(from_hz, pan.lobes) / erb_angle(to_hz, 1))
    return replace(pan, lobes=round(min(max(lobes, LOBES[0]), LOBES[1]), 2))


def curve_points(pan: SpectralPan) -> tuple[CurvePoint, ...]:
    if pan.model == "curve":
        return pan.curve
    return tuple((hertz, edge) for hertz, *edges in pan.envelope for edge in edges)


def with_curve_point(pan: SpectralPan, point: CurvePoint) -> tuple[SpectralPan, int]:
    """The curve with a point in the place of any at that frequency, and its index."""
    point = _tidy(point)
    if pan.model == "sinusoid":
        right, left = envelope_edges(pan, np.array(point[:1]))[:, 0].round(3).tolist()
        return _with_edges(pan, point, (right, left), _nearer_edge(pan, point))
    curve = tuple(sorted([*(p for p in pan.curve if p[0] != point[0]), point]))
    return replace(pan, curve=curve), curve.index(point)


def with_point_moved(pan: SpectralPan, index: int, to: CurvePoint) -> tuple[SpectralPan, int]:
    """Move a point. In an envelope the other edge keeps its pan, unless it is pushed."""
    others = without_curve_point(pan, index)
    if pan.model == "curve":
        return with_curve_point(others, to)
    return _with_edges(others, _tidy(to), pan.envelope[index // 2][1:], index % 2)


def without_curve_point(pan: SpectralPan, index: int) -> SpectralPan:
    if pan.model == "sinusoid":
        return replace(pan, envelope=pan.envelope[: index // 2] + pan.envelope[index // 2 + 1 :])
    return replace(pan, curve=pan.curve[:index] + pan.curve[index + 1 :])


def with_stroke(pan: SpectralPan, stroke: Sequence[CurvePoint]) -> SpectralPan:
    """Draw over the curve. Where the stroke doubles back, its later part counts."""
    line: list[CurvePoint] = []
    last = _tidy(stroke[0])
    for point in map(_tidy, stroke):
        low, high = sorted((last[0], point[0]))
        if low < high:
            line = [*(p for p in line if not low <= p[0] <= high), last]
        line, last = [*(p for p in line if p[0] != point[0]), point], point
    drawn = _thinned(sorted(line), _HAND)
    kept = (p for p in pan.curve if not drawn[0][0] <= p[0] <= drawn[-1][0])
    return replace(pan, model="curve", curve=tuple(sorted([*kept, *drawn])))


def with_edge_stroke(pan: SpectralPan, stroke: Sequence[CurvePoint]) -> SpectralPan:
    """Draw over the edge of the envelope that the stroke begins nearer to. It pushes the other."""
    side = _nearer_edge(pan, stroke[0])
    edges = [tuple(sorted(curve_points(pan)[each::2])) for each in (0, 1)]
    edges[side] = with_stroke(replace(pan, curve=edges[side]), stroke).curve
    corners = [hz for edge in edges if edge for hz, _ in _thinned(edge, 0.1)]
    hertz = np.unique(corners)
    if len(hertz) > MAX_ENVELOPE:
        hertz = np.unique(np.geomspace(hertz[0], hertz[-1], MAX_ENVELOPE // 2).round())
    drawn, other = drawn_curve(hertz, edges[side]), envelope_edges(pan, hertz)[1 - side]
    right, left = (np.minimum(other, drawn), drawn) if side else (drawn, np.maximum(other, drawn))
    rows = zip(hertz.tolist(), right.round(3).tolist(), left.round(3).tolist(), strict=True)
    return replace(pan, envelope=tuple(rows))


def _nearer_edge(pan: SpectralPan, point: CurvePoint) -> int:
    return int(point[1] >= envelope_edges(pan, np.array(point[:1])).mean())


def _with_edges(
    pan: SpectralPan, point: CurvePoint, edges: tuple[float, float], side: int
) -> tuple[SpectralPan, int]:
    (hertz, new), (right, left) = point, edges
    row = (hertz, min(right, new), new) if side else (hertz, new, max(left, new))
    envelope = tuple(sorted([*(each for each in pan.envelope if each[0] != hertz), row]))
    return replace(pan, envelope=envelope), 2 * envelope.index(row) + side


def _thinned(points: Sequence[CurvePoint], slack: float = 1.0) -> tuple[CurvePoint, ...]:
    """As few points as an azimuth lane would keep, with `slack` times its error."""
    reach = _USUAL_REACH / slack
    hertz, pans = np.transpose(points)
    kept = thinned(np.log2(hertz), pans * reach, "azimuth")
    return tuple(dict(_tidy((2**octave, swing / reach)) for octave, swing in kept).items())


def _tidy(point: CurvePoint) -> CurvePoint:
    hertz, pan = min(max(point[0], AUDIBLE_HZ[0]), AUDIBLE_HZ[1]), min(max(point[1], -1.0), 1.0)
    return float(round(hertz)), round(pan, 3)

"""What a layout and its decoder will do to a mix, in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cupola.arrays import Floats
from cupola.phrases import numbered, with_minus
from cupola.spatial.coordinates import to_angles, wrapped
from cupola.spatial.decoders.decoding import DecoderDesign, Decoding
from cupola.spatial.decoders.measures import arrival_spread_ms, measure
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.spatial.layouts.triangulation import SAME_PLACE
from cupola.spatial.panners.coverage import SpeakerCoverage, is_ring

BLURRED_RE = 0.5
MISPLACED_DEG = 20.0
UNEVEN_DB = 3.0
_LATE_MS = 1.0  # from here on, the first sound to arrive decides the direction
_UNEQUAL = 1.05  # in a hall of 7 m, that is 1 ms
_UNUSED_DB = -30.0
_MOST_NAMED = 8

Topic = Literal[
    "order", "hole", "blur", "direction", "loudness", "unused", "distance", "coincident", "muted",
    "bass", "estimated", "scale",
]  # fmt: skip


@dataclass(frozen=True)
class Advice:
    """One remark. `place` is the azimuth and elevation it is about, and `channels` the outputs."""

    topic: Topic
    text: str
    is_warning: bool = False
    place: tuple[float, float] | None = None
    channels: tuple[int, ...] = ()


def advise(
    layout: Layout, order: int, design: DecoderDesign, decoding: Decoding | None = None
) -> list[Advice]:
    """The advice on the `design` that plays a session of this order. Warnings come first."""
    decoding = decoding or Decoding()
    coverage = SpeakerCoverage(layout.directions())
    decoded = order if decoding.order is None else min(order, decoding.order)
    found = [
        *_on_order(layout, coverage.useful_order, decoded, decoding),
        *_on_holes(layout, coverage),
        *_on_decoder(layout, coverage, design, decoding),
        *_on_places(layout),
        *_on_wiring(layout),
    ]
    return sorted(found, key=lambda advice: not advice.is_warning)


def place_in_words(azimuth: float, elevation: float) -> str:
    """A direction in words, such as "overhead", or "high at the rear left (135°, 40°)"."""
    if abs(elevation) >= 70:
        return "overhead" if elevation > 0 else "underfoot"
    azimuth = wrapped(azimuth)
    side = "left" if azimuth > 0 else "right"
    names = "in front", f"at the front {side}", f"on the {side}", f"at the rear {side}", "behind"
    height = "high " if elevation > 20 else "low " if elevation < -20 else ""
    angles = with_minus(f"{round(azimuth)}°, {round(elevation)}°")
    return f"{height}{names[round(abs(azimuth) / 45)]} ({angles})"


def _on_order(layout: Layout, useful: int, order: int, decoding: Decoding) -> Iterator[Advice]:
    if len(layout.speakers) == 1:
        yield Advice("order", "One speaker plays every direction alike, at any order.")
        return
    text = f"The number and spacing of the speakers suit order {useful}."
    if order < useful:
        text += f" At order {order}, sources are wider than they need be."
    elif order > useful and decoding.method in ("sampling", "mode_matching", "epad"):
        text += f" At order {order} this decoder is uneven: limit its order, or choose AllRAD."
    elif order > useful:
        text += f" Order {order} does no harm, but sources narrow as they pass a speaker."
    yield Advice("order", text)


def _on_holes(layout: Layout, coverage: SpeakerCoverage) -> Iterator[Advice]:
    if len(layout.speakers) == 1:
        return
    is_flat = is_ring(layout.directions())
    if is_flat:
        yield Advice("hole", "The speakers are all at one height, so height is heard as width.")
    for hole in coverage.holes:
        place = hole.azimuth, hole.elevation
        if is_flat and abs(hole.elevation) > 45:
            continue
        if hole.elevation < -45:  # as in nearly every hall, so it is no cause for a warning
            text = "Few or no speakers are below the listener. Sources there play from the lowest."
            yield Advice("hole", text, place=place)
        else:
            text = (
                f"There is a hole {place_in_words(*place)}, with no speaker within "
                f"{hole.radius:.0f}°. Sources there spread to the speakers round it."
            )
            yield Advice("hole", text, True, place)


def _on_decoder(
    layout: Layout, coverage: SpeakerCoverage, design: DecoderDesign, decoding: Decoding
) -> Iterator[Advice]:
    directions, weights = coverage.samples
    measures = measure(layout, design.matrix, directions)
    lengths, errors, levels = measures.re_length, measures.error_deg, measures.level_db
    remedy = "" if decoding.method == "optimised" else " Try the optimised decoder."

    def worst(badness: Floats) -> tuple[float, float]:
        azimuth, elevation = to_angles(directions[np.argmax(badness)])
        return float(azimuth), float(elevation)

    if lengths.min() < BLURRED_RE:
        place, share = worst(-lengths), max(float(weights @ (lengths < BLURRED_RE)), 0.01)
        text = (
            f"Sources are hard to place in {share:.0%} of the covered directions, where |rE| is "
            f"under {BLURRED_RE}. It falls to {lengths.min():.2f} {place_in_words(*place)}."
        )
        yield Advice("blur", text, True, place)
    if errors.max() > MISPLACED_DEG:
        place = worst(errors)
        text = f"A source {place_in_words(*place)} is heard {errors.max():.0f}° out of place."
        yield Advice("direction", text + remedy, True, place)
    if np.ptp(levels) > UNEVEN_DB:
        place = worst(-levels)
        text = (
            f"Loudness varies by {np.ptp(levels):.1f} dB with direction, "
            f"and is lowest {place_in_words(*place)}."
        )
        yield Advice("loudness", text + remedy, True, place)
    powers = np.square(design.matrix).sum(axis=1)
    idle = powers < powers.mean() * 10 ** (_UNUSED_DB / 10)
    if unused := [layout.speakers[index] for index in np.flatnonzero(idle)]:
        yield _about("unused", "This decoder sends next to nothing to {}.", unused)


def _on_places(layout: Layout) -> Iterator[Advice]:
    if layout.estimated:
        text = "The file has only a matrix, so the speakers' places are estimates read from it."
        yield Advice("estimated", text)
    yield from _on_distances(layout)
    directions = layout.directions()
    firsts = np.argmax(directions @ directions.T > SAME_PLACE, axis=1)
    for first in np.flatnonzero(np.bincount(firsts) > 1):
        together = [layout.speakers[index] for index in np.flatnonzero(firsts == first)]
        text = "There is one direction for {}, so they share one signal. Check their angles."
        yield _about("coincident", text, together)


def _on_distances(layout: Layout) -> Iterator[Advice]:
    metres = [speaker.distance for speaker in layout.speakers]
    nearest, farthest = min(metres), max(metres)
    if layout.is_unscaled:
        if farthest > _UNEQUAL * nearest:
            text = (
                f"The farthest speaker is {farthest / nearest:.1f} times as far as the nearest. "
                "The distances look like proportions, as SpatGRIS's are, and not metres. To align "
                "the speakers, open the file with the venue's radius."
            )
            yield Advice("scale", text, layout.align)
    elif not layout.align and farthest > nearest and (ms := arrival_spread_ms(layout)) > _LATE_MS:
        text = (
            f"The speakers are {nearest:.1f} to {farthest:.1f} m away, and their sound "
            f"arrives up to {ms:.1f} ms apart, which pulls sources to the nearer ones. "
            "Turn on alignment, unless the venue's own system does it."
        )
        yield Advice("distance", text, True)


def _on_wiring(layout: Layout) -> Iterator[Advice]:
    gains = layout.trims()[0]
    if silent := [speaker for speaker in layout.speakers if not gains[speaker.channel - 1]]:
        text = "Mute, solo or a trim silences {}. No other speaker makes up for that."
        yield _about("muted", text, silent)
    if layout.bass_hz and not layout.subwoofers:
        yield Advice("bass", "Bass management is on, but there is no subwoofer for it.", True)
    elif layout.subwoofers and not layout.bass_hz:
        text = "Bass management is off, so the subwoofers play only LFE sends and direct outs."
        yield Advice("bass", text)


def _about(topic: Topic, text: str, speakers: Sequence[Speaker]) -> Advice:
    """A warning, with the speakers' outputs in place of the braces."""
    channels = tuple(speaker.channel for speaker in speakers)
    place = speakers[0].azimuth, speakers[0].elevation
    return Advice(
        topic, text.format(numbered("output", channels, _MOST_NAMED + 1)), True, place, channels
    )

"""The three things that the time-frequency map can show, each with its words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QColor

from cupola.automix.masking_map import MaskingMap
from cupola.ui.automix import colours
from cupola.ui.automix.tile_map import Legend, Tiles
from cupola.ui.widgets.quantity import clock

Label = tuple[str, QColor]
"""A source's name and colour."""

_IN_LEGEND = 4


@dataclass(frozen=True, eq=False)
class MapMode:
    """A picture for the map, with its words. `about` says what a tile holds."""

    tiles: Tiles
    title: str
    about: Callable[[int, int], str]
    legend: Legend

    def readout(self, column: int, band: int) -> str:
        moment, hertz = clock(self.tiles.seconds[column], 1), self.tiles.hertz[band]
        pitch = f"{hertz:.0f} Hz" if hertz < 1000 else f"{hertz / 1000:.1f} kHz"
        return f"{moment}  ·  {pitch}  ·  {self.about(column, band)}"


def of_masking(
    found: MaskingMap, labels: Sequence[Label], source: int, other: int | None, by_whom: bool
) -> MapMode:
    """A source's masking by all the rest, or by the `other`. A pair `by_whom` shows both ways."""
    if other is not None and by_whom:
        return _of_pair(found, labels, source, other)
    name, shares = labels[source][0], found.masked_by(source, other)
    maskers = found.strongest_masker(source) if other is None else np.full(shares.shape, other)
    title = f"{name} is {found.hidden[source]:.0%} hidden"
    if other is not None:
        title = f"{labels[other][0]} hides {found.hides[source, other]:.0%} of {name}"

    def about(column: int, band: int) -> str:
        if np.isnan(share := shares[column, band]):
            return f"{name} rests"
        by = f", {'most ' * (other is None)}by {labels[maskers[column, band]][0]}"
        return f"{share:.0%} hidden{by if share >= 0.005 else ''}"

    if not by_whom:
        ramp = colours.of_shares(np.linspace(0, 1, 32)[None])
        tiles = Tiles(found.seconds, found.hertz, colours.of_shares(shares))
        return MapMode(tiles, title, about, [("Clear to hidden", ramp)])
    blame = np.bincount(maskers[maskers >= 0], shares[maskers >= 0], len(labels))
    worst = [labels[each] for each in np.argsort(-blame)[:_IN_LEGEND] if blame[each]]
    pixels = colours.of_maskers(shares, maskers, [colour for _, colour in labels])
    return MapMode(Tiles(found.seconds, found.hertz, pixels), title, about, worst)


def of_stereo(found: MaskingMap) -> MapMode:
    def about(column: int, band: int) -> str:
        pan, rms = found.panning[column, band], f"RMS {found.panning_rms[column]:.2f}"
        if np.isnan(pan):
            return f"silent  ·  {rms}"
        side = f"{abs(pan):.2f} {'left' if pan > 0 else 'right'}"
        return f"{side if abs(pan) >= 0.005 else 'centre'}  ·  {rms}"

    tiles = Tiles(found.seconds, found.hertz, colours.of_pans(found.panning), found.panning_rms)
    legend = [("Left", colours.LEFT), ("Right", colours.RIGHT)]
    return MapMode(tiles, "The whole mix on two speakers", about, legend)


def _of_pair(found: MaskingMap, labels: Sequence[Label], source: int, other: int) -> MapMode:
    """A pair's masking, with each tile in the colour of the one that is on top there."""
    under, over = found.masked_by(source, other), found.masked_by(other, source)
    is_under = np.nan_to_num(under, nan=-1) >= np.nan_to_num(over, nan=-1)
    shares = np.where(np.isnan(under) | np.isnan(over), 0, np.fmax(under, over))
    shares[np.isnan(under) & np.isnan(over)] = np.nan
    pair = labels[source], labels[other]

    def about(column: int, band: int) -> str:
        if not shares[column, band] > 0:
            return "they do not meet here"
        (top, _), (bottom, _) = pair[::-1] if is_under[column, band] else pair
        return f"{top} hides {shares[column, band]:.0%} of {bottom}"

    if pair[0][1] == pair[1][1]:  # the palette repeats
        pair = pair[0], (pair[1][0], QColor("white"))
    pixels = colours.of_maskers(shares, is_under.astype(np.intp), [colour for _, colour in pair])
    return MapMode(Tiles(found.seconds, found.hertz, pixels), "Which hides the other", about, pair)

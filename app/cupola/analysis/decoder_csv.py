"""The maps, the polar cuts and the diffuse-field IACC as tables for a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.dsp.iacc import Iacc
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.decoder_maps import (
    CUT_DEGREES,
    EDGE_DEG,
    GRID,
    MEASURE_SCALES,
    PLANES,
    DecoderMaps,
    coverage_map,
)

Table = Iterator[Sequence[object]]

_MEASURES = [f"{name} ({unit})" if unit else name for name, unit, _ in MEASURE_SCALES.values()]


def map_table(layout: Layout, decoders: Sequence[DecoderMaps]) -> Table:
    """A row for each decoder and direction."""
    yield "Layout", "Decoder", "Azimuth (°)", "Elevation (°)", "Covered", *_MEASURES
    rows, columns, _ = GRID.shape
    angles = np.meshgrid(np.linspace(-180, 180, columns), np.linspace(-90, 90, rows))
    covered = (coverage_map(layout).on_grid <= EDGE_DEG).astype(float)
    for decoder in decoders:
        values = [*angles, covered, *(decoder.maps[which] for which in MEASURE_SCALES)]
        for numbers in _rows(values):
            yield layout.name, decoder.name, *numbers


def cut_table(layout: Layout, decoders: Sequence[DecoderMaps]) -> Table:
    """A row for each decoder, plane and angle, with the gain of every speaker."""
    gains = (f"Gain of output {speaker.channel}" for speaker in layout.speakers)
    yield "Layout", "Decoder", "Plane", "Angle (°)", "Covered", *_MEASURES, *gains
    covered = (coverage_map(layout).on_cuts <= EDGE_DEG).astype(float)
    for decoder in decoders:
        for index, plane in enumerate(PLANES):
            cuts = (decoder.cuts[which][index] for which in MEASURE_SCALES)
            for numbers in _rows([CUT_DEGREES, covered[index], *cuts, *decoder.gains[:, index]]):
                yield layout.name, decoder.name, plane, *numbers


def iacc_table(fields: Sequence[tuple[str, Iacc]]) -> Table:
    """A row for each named sound field."""
    yield "Sound field", "Unfiltered", *(f"{hertz:g} Hz" for hertz in fields[0][1].centres_hz)
    for name, iacc in fields:
        yield name, *np.round([iacc.whole, *iacc.bands], 4).tolist()


def _rows(columns: Iterable[Floats]) -> list[list[float]]:
    rows: list[list[float]] = (np.stack([c.ravel() for c in columns], -1).round(4) + 0.0).tolist()
    return rows

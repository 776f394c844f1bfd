"""Compares the optimised decoder with AllRAD on every shared venue, and times it and the measures.

Give orders as arguments, or none for 1, 3, 5 and 7. A row has the optimised decoder's mean
direction error and loudness range as shares of AllRAD's, each in the region where it does worst.
The grids are none that the optimiser uses. Times are processor time on one core.
"""

import sys
import time
from pathlib import Path

import numpy as np
import scipy.optimize  # noqa: F401  (so that its import is not timed)
from threadpoolctl import threadpool_limits

from cupola import Decoding, Layout, Speaker
from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.decoders.design import design_decoder
from cupola.spatial.decoders.measures import measure, speaker_gains, summarise
from cupola.spatial.grids import map_grid
from cupola.spatial.metrics.advice import advise
from cupola.spatial.panners.coverage import SpeakerCoverage

VENUES = Path(__file__).resolve().parents[2] / "shared" / "data" / "layouts"
OPTIMISED, ALLRAD = Decoding(method="optimised"), Decoding(method="allrad")


def spiral(count, lowest=-1.0):
    index = np.arange(count) + 0.5
    heights = lowest + (1 - lowest) * index / count
    return (index * 137.50776) % 360, np.degrees(np.arcsin(heights))


def regions(layout):
    """Sets of directions: by equal areas, and by equal steps of azimuth and elevation."""
    heights = to_angles(layout.directions())[1]
    yield "covered", SpeakerCoverage(layout.directions()).samples[0]
    for grid in to_vectors(*spiral(4000)), map_grid(3).reshape(-1, 3):
        elevations = to_angles(grid)[1]
        yield "sphere", grid
        yield "upper", grid[elevations > -1e-6]
        span = (elevations > heights.min() - 1e-3) & (elevations < heights.max() + 1e-3)
        if span.any():
            yield "span", grid[span]


def timed(work, *arguments):
    started = time.process_time()
    return work(*arguments), time.process_time() - started


def venues():
    for path in sorted(VENUES.glob("*/*")):
        if path.suffix in (".json", ".xml", ".ambdec", ".csv"):
            try:
                yield path.stem[:28], load_layout(str(path))
            except CupolaError as error:
                print(error)
    for name in ("5.0", "7.1.4", "octagon", "dome-24"):
        yield name, load_layout(name)


def compare(name, layout, order):
    design, seconds = timed(design_decoder, layout, order, OPTIMISED)
    matrices = design.matrix, design_decoder(layout, order, ALLRAD).matrix
    errors, ranges = [], []
    for region, directions in regions(layout):
        new, old = (summarise(measure(layout, matrix, directions)) for matrix in matrices)
        errors.append(((new.mean_error_deg + 1e-3) / (old.mean_error_deg + 1e-3), region))
        ranges.append(((new.loudness_range_db + 1e-3) / (old.loudness_range_db + 1e-3), region))
        if region == "covered":
            gains = [speaker_gains(matrix, directions) for matrix in matrices]
            opposed = [np.square(np.minimum(g, 0)).sum() / np.square(g).sum() for g in gains]
            covered = (
                f"{old.mean_error_deg:5.2f} → {new.mean_error_deg:5.2f}°  "
                f"{old.loudness_range_db:.2f} → {new.loudness_range_db:.2f} dB  "
                f"rE {old.mean_re:.3f} → {new.mean_re:.3f}  "
                f"anti-phase {opposed[1]:.1%} → {opposed[0]:.1%}"
            )
    worst = "  ".join(f"{share:.3f} {region:7}" for share, region in (max(errors), max(ranges)))
    print(f"{name:28} {order}  {covered}  {worst} {seconds:.2f} s", flush=True)
    return max(errors)[0], max(ranges)[0]


def iem_cube():
    layout = load_layout(str(VENUES / "iem" / "IEM_CUBE.json"))
    upper = map_grid(2)[45:, 1:]
    areas = np.hypot(upper[..., 0], upper[..., 1])
    for method in ("imported", "allrad", "optimised"):
        matrix = design_decoder(layout, 7, Decoding(method=method)).matrix
        s = summarise(measure(layout, matrix, upper), areas)
        figures = f"{s.mean_error_deg:.2f}°  {s.loudness_range_db:.2f} dB  rE {s.mean_re:.3f}"
        print(f"IEM CUBE, order 7, upper hemisphere, {method:10}{figures}")


def speed():
    angles = zip(*spiral(128, lowest=-0.1), strict=True)
    layout = Layout(members=tuple(Speaker(n, *place) for n, place in enumerate(angles, 1)))
    design, seconds = timed(design_decoder, layout, 7, ALLRAD)
    print(f"128 speakers, order 7: AllRAD {seconds:.3f} s", end=", ")
    print(f"optimised {timed(design_decoder, layout, 7, OPTIMISED)[1]:.2f} s", end=", ")
    print(f"a 3° map {timed(measure, layout, design.matrix, map_grid(3))[1]:.3f} s", end=", ")
    print(f"advice {timed(advise, layout, 7, design)[1]:.3f} s")


def main():
    orders = [int(order) for order in sys.argv[1:]] or [1, 3, 5, 7]
    speed()
    if VENUES.is_dir():
        iem_cube()
    shares = [compare(name, layout, order) for name, layout in venues() for order in orders]
    print("At worst, {:.3f} of AllRAD's error and {:.3f} of its range".format(*np.max(shares, 0)))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

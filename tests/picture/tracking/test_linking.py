"""As from a detector: with jitter and misses, in any order, and one box while two overlap."""

import numpy as np
import pytest

from cupola.picture.tracking.detections import Canvas, Detection
from cupola.picture.tracking.linking import Linker
from cupola.picture.tracking.track_merging import mended


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("meeting", [320, 640], ids=["in the middle", "on the seam"])
def test_twins_who_cross_keep_their_identities(meeting, seed):
    canvas, random, look = Canvas(640, 320, wraps=True), np.random.default_rng(seed), np.ones(1)
    linker = Linker(canvas, outlines=False)
    for seconds in np.arange(60) / 10:
        apart = 50 * (seconds - 3)
        places = random.permutation([apart, -apart]) if abs(apart) > 12 else [apart]
        boxes = [random.normal(((meeting + x) % 640, 160, 50, 150), 2) for x in places]
        seen = [box for box in boxes if random.random() > 0.1]
        linker.add(seconds, [Detection(box, look, "person", random.random() > 0.2) for box in seen])
    trails = mended(canvas, linker.trails, linker.crowds, outlines=False)
    travels = sorted(trail.boxes[-1][0] - trail.boxes[0][0] for trail in trails)
    assert travels == pytest.approx([-295, 295], abs=25)


@pytest.mark.parametrize("side", [6, 40], ids=["a speck", "a smaller thing"])
def test_a_thing_that_stands_before_another_for_long_stays_itself(side):
    canvas, look = Canvas(640, 360, wraps=False), np.ones(1)
    linker = Linker(canvas, outlines=True)
    for seconds in np.arange(140) / 10:
        x = 300 + 100 * (min(seconds - 2, 0) + max(seconds - 12, 0))
        boxes = [(x, 180, 100, 200), *[(300, 180, side, side)] * int(seconds < 1.5)]
        linker.add(seconds, [Detection(np.array(box, float), look, "object") for box in boxes])
    trails = mended(canvas, linker.trails, linker.crowds, outlines=True)
    assert (trails[0].times[0], trails[0].times[-1]) == (0, 13.9)

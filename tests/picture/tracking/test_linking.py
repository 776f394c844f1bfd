"""As from a detector: with jitter and misses, in any order, and one box while two overlap."""

import numpy as np
import pytest

from cupola.picture.tracking.detections import Detection, WorkingFrame
from cupola.picture.tracking.linking import Linker
from cupola.picture.tracking.track_merging import merge_tracklets


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("meeting", [320, 640], ids=["in the middle", "on the seam"])
def test_twins_who_cross_keep_their_identities(meeting, seed):
    canvas, random, histogram = (
        WorkingFrame(640, 320, wraps=True),
        np.random.default_rng(seed),
        np.ones(1),
    )
    linker = Linker(canvas, outlines=False)
    for seconds in np.arange(60) / 10:
        apart = 50 * (seconds - 3)
        places = random.permutation([apart, -apart]) if abs(apart) > 12 else [apart]
        boxes = [random.normal(((meeting + x) % 640, 160, 50, 150), 2) for x in places]
        seen = [box for box in boxes if random.random() > 0.1]
        linker.add(
            seconds, [Detection(box, histogram, "person", random.random() > 0.2) for box in seen]
        )
    tracklets = merge_tracklets(canvas, linker.tracklets, linker.merged_boxes, outlines=False)
    travels = sorted(tracklet.boxes[-1][0] - tracklet.boxes[0][0] for tracklet in tracklets)
    assert travels == pytest.approx([-295, 295], abs=25)


@pytest.mark.parametrize("side", [6, 40], ids=["a speck", "a smaller thing"])
def test_a_thing_that_stands_before_another_for_long_stays_itself(side):
    canvas, histogram = WorkingFrame(640, 360, wraps=False), np.ones(1)
    linker = Linker(canvas, outlines=True)
    for seconds in np.arange(140) / 10:
        x = 300 + 100 * (min(seconds - 2, 0) + max(seconds - 12, 0))
        boxes = [(x, 180, 100, 200), *[(300, 180, side, side)] * int(seconds < 1.5)]
        linker.add(seconds, [Detection(np.array(box, float), histogram, "object") for box in boxes])
    tracklets = merge_tracklets(canvas, linker.tracklets, linker.merged_boxes, outlines=True)
    assert (tracklets[0].times[0], tracklets[0].times[-1]) == (0, 13.9)

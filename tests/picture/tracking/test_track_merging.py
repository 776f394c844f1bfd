import numpy as np
import pytest

from cupola.picture.tracking.detections import Detection, WorkingFrame
from cupola.picture.tracking.linking import Tracklet
from cupola.picture.tracking.track_merging import merge_tracklets

CANVAS = WorkingFrame(640, 320, wraps=True)


def tracklet(start, end, x, speed=0, y=160, size=(40, 80), label="person"):
    """It is at `x` at time 0."""
    made = None
    for seconds in np.arange(10 * start, 10 * end) / 10:
        seen = Detection(np.array([x + speed * seconds, y, *size], float), np.ones(1), label)
        if made:
            made.add(seconds, seen.box, seen, is_clear=True)
        made = made or Tracklet(seconds, seen, 1.0)
    return made


@pytest.mark.parametrize(
    ("speed", "later", "is_joined"),
    [
        (50, {"start": 4, "end": 6, "x": 500 - 640}, True),  # behind a pillar, over the seam
        (50, {"start": 4, "end": 6, "x": 100}, False),
        (50, {"start": 4, "end": 6, "x": 500 - 640, "label": "dog"}, False),
        (50, {"start": 4, "end": 6, "x": 500 - 640, "size": (100, 200)}, False),
        (50, {"start": 8, "end": 10, "x": 500 - 640}, False),
        (0, {"start": 40, "end": 42, "x": 500}, True),  # found again where it stood
    ],
)
def test_a_gap_is_bridged_only_for_the_same_thing(speed, later, is_joined):
    tracklets = merge_tracklets(
        CANVAS, [tracklet(0, 2, 500, speed), tracklet(speed=speed, **later)], [], False
    )
    assert len(tracklets) == 2 - is_joined
    if is_joined:
        assert tracklets[0].boxes[-1][0] == pytest.approx(500 + speed * tracklets[0].times[-1])


def test_a_head_is_one_thing_with_the_legs_below_it():
    legs, head = tracklet(0, 3, 100, 50, y=200), tracklet(0, 2.5, 100, 50, y=120, size=(20, 20))
    (whole,) = merge_tracklets(CANVAS, [legs, head], [], outlines=True)
    assert whole.boxes[10] == pytest.approx((150, (110 + 240) / 2, 40, 240 - 110))

import numpy as np
import pytest
from msgspec.structs import replace

from cupola import Automation, Directivity, PatternBand, Position, Track
from cupola.analysis.radiation_plots import (
    HeardResponse,
    Lobe,
    field_db,
    lobe_edge,
    polar_db,
    pose_at,
)
from cupola.session.panning.directivity_presets import PRESETS
from support.signals import RATE, response

CARDIOID = Directivity(model="bands", bands=(PatternBand(hz=1000, pattern="cardioid"),))
ARRAY = Directivity(model="array", elements=5, length=1.2)
TURNED = [
    Directivity(sharpness=6, yaw=40, pitch=-20, amount=0.9),
    replace(ARRAY, facing="free", yaw=100, rear_db=-9),
    replace(PRESETS["Trumpet"].shape, facing="free", yaw=-20, pitch=35),
    replace(PRESETS["Open-backed cabinet"].shape, yaw=70),
]


def placed(model, azimuth=0.0, elevation=0.0, distance=1.0, **values):
    place = Position(azimuth=azimuth, elevation=elevation, distance=distance)
    return Track(position=place, directivity=model, **values)


def gain(levels_db):
    return 10 ** (np.asarray(levels_db) / 20)


@pytest.mark.parametrize("model", TURNED)
@pytest.mark.parametrize("air", [False, True])
def test_every_plot_reads_what_is_rendered(tmp_path, model, air):
    hertz, place = np.geomspace(150, 16_000, 25), {"azimuth": 60, "elevation": 25, "distance": 8}
    rendered = 8 * np.abs(response(tmp_path, hertz, directivity=model, air=air, **place)[0])
    track = placed(model, air=air, **place)
    pose = pose_at(track, 0.0)
    assert gain(HeardResponse(track, hertz, RATE).levels_db(0.0)) == pytest.approx(
        rendered, abs=0.01
    )
    at_listener = [field_db(pose, each, np.zeros((1, 2)))[0] for each in hertz]
    assert gain(at_listener) == pytest.approx(rendered, abs=0.015)
    if not air:
        marked = polar_db(pose.model, np.array([pose.listener_angle]), hertz, pose.distance)[0]
        assert gain(marked) == pytest.approx(rendered, abs=0.015)


def test_the_field_of_an_array_is_the_sum_of_its_monopoles():
    pose = pose_at(placed(replace(ARRAY, yaw=90), distance=2, air=False), 0.0)
    monopoles = np.stack([2 + np.linspace(-0.6, 0.6, 5), np.zeros(5)], 1)
    points = np.random.default_rng(0).uniform(-1, 4, (400, 2))
    paths = np.linalg.norm(points[:, None] - monopoles, axis=2)
    expected = 2 * np.abs((np.exp(-2j * np.pi * 900 * paths / 343) / paths).mean(axis=1))
    clear = paths.min(axis=1) > 0.25
    assert gain(field_db(pose, 900, points))[clear] == pytest.approx(expected[clear], abs=1e-3)


def test_a_source_in_front_that_turns_to_its_left_points_to_the_right_of_the_room():
    pose = pose_at(placed(replace(CARDIOID, yaw=90)), 0.0)
    right, left = gain(field_db(pose, 1000, np.array([[1.0, -1], [1, 1]])))
    assert (right, left) == pytest.approx((1, 0), abs=1e-4)
    assert (pose.bearing % 360, pose.listener_angle) == pytest.approx((270, -90))


def test_a_pose_follows_automation():
    lanes = Automation(sharpness=((0, 2), (2, 6)), yaw=((0, 0), (2, -100)))
    pose = pose_at(placed(Directivity(), elevation=90, automation=lanes), 1.0)
    assert (pose.model.sharpness, pose.listener_angle) == pytest.approx((4, 50))


def test_the_lobe_s_edge_is_6_db_down():
    assert lobe_edge(CARDIOID, 1000, 1) == pytest.approx(90, abs=0.3)
    assert lobe_edge(replace(CARDIOID, amount=0.3), 1000, 1) == pytest.approx(180, abs=1)


@pytest.mark.parametrize(
    ("model", "hertz", "degrees"),
    [(Directivity(), 8000, 20), (ARRAY, 500, 40), (CARDIOID, 1000, 130)],
)
def test_a_pulled_lobe_passes_through_the_pointer(model, hertz, degrees):
    pulled = Lobe(model, hertz, 10).pulled(degrees, -5)
    assert polar_db(pulled, np.array([degrees]), np.array([hertz]), 10) == pytest.approx(
        -5, abs=0.3
    )


def test_taking_hold_of_a_lobe_close_to_an_array_changes_nothing():
    model = Directivity(model="array")
    edge = lobe_edge(model, 4000, 1)
    level = polar_db(model, np.array([edge]), np.array([4000.0]), 1).item()
    assert Lobe(model, 4000, 1).pulled(edge, level).length == pytest.approx(0.5, abs=0.011)
    assert Lobe(Directivity(), 4000, 1).pulled(0, -10) is None

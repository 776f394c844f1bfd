from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cupola
from cupola import Automation, Directivity, PatternBand
from cupola.session.panning.orientation import Orientations
from cupola.session.parts.imaging import Facing
from cupola.spatial.coordinates import to_vectors
from support.signals import (
    RATE,
    error_db,
    exported,
    noise,
    read,
    response,
    splatter_db,
    tone,
    track,
    write,
)


def template(eta, degrees, hertz):
    x = np.pi * (np.pi / 4) * np.minimum(hertz / 22_050, 1) * np.sin(np.radians(degrees))
    return np.abs(np.sin(eta * x) / (eta * np.sin(x)))


def level_db(folder, hertz, **values):
    return 20 * np.log10(np.abs(response(folder, np.asarray(hertz, float), **values)[0]))


@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000])
@pytest.mark.parametrize(("eta", "yaw", "pitch"), [(3, 90, 0), (10, 40, 0), (6.5, -150, 35)])
def test_the_template_is_rendered_as_its_formula(tmp_path, rate, eta, yaw, pitch):
    hertz = np.geomspace(200, 16_000, 200)
    off_axis = np.degrees(np.arccos(np.cos(np.radians(yaw)) * np.cos(np.radians(pitch))))
    expected = 20 * np.log10(template(eta, off_axis, hertz))
    turned = Directivity(sharpness=eta, yaw=yaw, pitch=pitch)
    heard = level_db(tmp_path, hertz, rate=rate, directivity=turned, azimuth=70)
    assert np.abs(heard - expected)[expected > -12].max() < 0.01


@pytest.mark.parametrize(("eta", "gain"), [(3, 0.480), (8, 0.155)])
def test_the_check_values_at_the_top(tmp_path, eta, gain):
    heard = response(tmp_path, np.array([23_000.0]), directivity=Directivity(sharpness=eta, yaw=90))
    assert abs(heard[0, 0]) == pytest.approx(gain, abs=1e-3)


def test_the_array_is_the_sum_of_its_monopoles(tmp_path):
    hertz, yaw = np.geomspace(100, 16_000, 100), np.radians(35)
    listener = 3 * np.array([np.cos(yaw), np.sin(yaw)])
    paths = np.array([np.linalg.norm(listener - (0, y)) for y in np.linspace(-0.6, 0.6, 5)])
    expected = (np.exp(-2j * np.pi * np.outer(hertz, paths) / 343) / paths).mean(axis=1)
    array = Directivity(model="array", elements=5, length=1.2, yaw=35)
    heard = response(tmp_path, hertz, directivity=array, distance=3, air=False)[0]
    assert np.abs(heard) == pytest.approx(np.abs(expected), abs=1e-3)


def test_patterns_are_interpolated_between_bands(tmp_path):
    bands = [(400, "omni"), (1600, "cardioid"), (6400, "beam"), (12_800, "dipole")]
    model = Directivity(
        model="bands", yaw=60, bands=tuple(PatternBand(hz=hz, pattern=p) for hz, p in bands)
    )
    heard = response(tmp_path, np.array([150, 800, 1600, 6400, 15_000.0]), directivity=model)[0]
    assert np.abs(heard) == pytest.approx([1, 0.875, 0.75, 0.75**5, 0.5], abs=0.01)


def test_the_rear_is_as_strong_as_the_front_unless_it_is_turned_down(tmp_path):
    assert level_db(tmp_path, [8000], directivity=Directivity(yaw=180)) == pytest.approx(
        0, abs=0.01
    )
    quiet = Directivity(yaw=180, rear_db=-12)
    assert level_db(tmp_path, [8000], directivity=quiet) == pytest.approx(-12, abs=0.01)


def cardioid(**values):
    return Directivity(model="bands", bands=(PatternBand(hz=1000, pattern="cardioid"),), **values)


@pytest.mark.parametrize(
    ("azimuth", "yaw", "gain"), [(0, 0, 1), (90, 0, 0.5), (180, 0, 0), (90, 90, 1), (-90, 90, 0)]
)
def test_a_free_source_keeps_its_heading_in_the_room(tmp_path, azimuth, yaw, gain):
    free = cardioid(facing="free", yaw=yaw)
    heard = response(tmp_path, np.array([1000.0]), directivity=free, azimuth=azimuth)
    assert abs(heard[0, 0]) == pytest.approx(gain, abs=1e-3)


def test_a_source_that_follows_its_path_is_heard_coming_and_not_going(tmp_path):
    file = write(tmp_path / "in.wav", tone(1000, 2))
    there_and_back = Automation(distance=((0, 3), (1, 1), (2, 3)))
    source = track(file, directivity=cardioid(facing="path"), automation=there_and_back)
    omni = exported(tmp_path, source, order=1)[0]
    assert np.abs(omni[23_900:24_100]).max() == pytest.approx(0.25 / 2, rel=0.02)
    assert np.abs(omni[60_000:90_000]).max() < 1e-4


@pytest.mark.parametrize("model", ["template", "array", "bands"])
def test_turning_makes_no_click(tmp_path, model):
    file = write(tmp_path / "in.wav", tone(3000, 2))
    turning = Automation(yaw=((0, 0), (2, 360)), sharpness=((0, 2), (2, 10)))
    source = track(file, distance=2, directivity=Directivity(model=model), automation=turning)
    assert splatter_db(exported(tmp_path, source, order=1), 3000, 100) < -55


def test_filtered_tracks_line_up_with_plain_ones(tmp_path):
    file = write(tmp_path / "in.wav", noise(0.2))
    plain = exported(tmp_path, track(file), order=1)
    on_axis = exported(tmp_path, track(file, directivity=Directivity(sharpness=8)), order=1)
    assert error_db(on_axis, plain) < -110
    dulled = response(tmp_path, np.geomspace(100, 6000, 20), directivity=Directivity(yaw=50))
    assert np.abs(np.angle(dulled[0])).max() < 1e-4


def test_the_design_document_s_track_opens_and_plays(tmp_path):
    write(tmp_path / "voice.wav", tone(12_000, 0.5))
    (tmp_path / "a.cupola").write_text(
        '{"format": 1, "tracks": [{"clips": [{"file": "voice.wav"}],'
        '"directivity": {"model": "template", "sharpness": 3, "yaw": 90}}]}'
    )
    cupola.export(cupola.open_session(tmp_path / "a.cupola"), tmp_path / "out.wav")
    heard = read(tmp_path / "out.wav")[0, 2000 : RATE // 4]
    assert np.abs(heard).max() == pytest.approx(0.25 * template(3, 90, 12_000), rel=0.01)


@given(st.lists(st.floats(-90, 90), min_size=4, max_size=4), st.sampled_from(get_args(Facing)))
def test_the_angle_that_is_heard_is_that_of_the_axis_that_is_drawn(angles, facing):
    azimuth, elevation, yaw, pitch = angles
    rising = Automation(elevation=((0, elevation), (2, 10)), distance=((0, 1), (2, 3)))
    turned = Directivity(facing=facing, yaw=2 * yaw, pitch=pitch)
    orientations = Orientations([track("", 2 * azimuth, directivity=turned, automation=rising)])
    to_listener, now = -to_vectors(2 * azimuth, elevation), np.zeros(1)
    assert orientations.cosines(now) == pytest.approx(orientations.axes(now) @ to_listener)

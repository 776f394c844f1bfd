import numpy as np
import pytest

import cupola
from cupola import Automation, SpectralPan
from cupola.analysis.track_image import speaker_image
from support.signals import (
    error_db,
    exported,
    noise,
    power_db,
    response,
    splatter_db,
    tone,
    track,
    write,
)

PINK = np.geomspace(100, 12_000, 400)


def loudness_db(folder, **values):
    return power_db(response(folder, PINK, **values))


@pytest.mark.parametrize(
    ("to", "panner", "within_db"),
    [
        ("speakers", "ambisonic", 0.6),
        ("speakers", "vbap", 0.6),
        ("stereo", "vbap", 0.6),
        ("binaural", "ambisonic", 1.5),
    ],
)
def test_spread_keeps_the_loudness(tmp_path, to, panner, within_db):
    levels = [
        loudness_db(tmp_path, to=to, panner=panner, azimuth=20, elevation=20, spread=spread)
        for spread in (0, 20, 60, 120, 240, 360)
    ]
    assert np.abs(np.subtract(levels, levels[0])).max() < within_db


def test_spread_opens_from_a_point_to_all_round_and_leaves_w_alone(tmp_path):
    for spread in (0, 90, 180, 360):
        w, y, z, x = response(tmp_path, PINK, azimuth=90, spread=spread)
        assert np.abs(w - 1).max() < 1e-4
        mean_over_the_cap = (1 + np.cos(np.radians(spread / 2))) / 2
        intensity = (np.array([x, y, z]) * w.conj()).real.mean(axis=1)
        assert intensity == pytest.approx([0, mean_over_the_cap, 0], abs=0.1)


def test_opening_the_spread_makes_no_click(tmp_path):
    opening = Automation(spread=((0.2, 0), (0.8, 360)))
    source = track(write(tmp_path / "in.wav", tone(700, 1)), automation=opening)
    assert splatter_db(exported(tmp_path, source), 700, 100) < -60


def heard_azimuths(folder, hertz, **values):
    w, y, _, x = response(folder, hertz, **values)
    assert np.abs(w - 1).max() < 1e-4
    return np.degrees(np.arctan2(y.real, x.real))


def test_the_sinusoid_swings_each_band_about_the_source(tmp_path):
    hertz = np.geomspace(700, 16_000, 100)
    erbs = np.log10(1 + 0.00437 * hertz) / np.log10(1 + 0.00437 * 20_000)
    expected = 100 + 0.8 * 45 * np.sin(np.pi * 5 * erbs + np.radians(30))
    pan = SpectralPan(lobes=5, phase=30, depth=0.8, width=90)
    heard = heard_azimuths(tmp_path, hertz, azimuth=100, spectral_pan=pan)
    assert heard == pytest.approx(expected, abs=1)


def test_the_bass_stays_in_place(tmp_path):
    bass = np.array([40, 80, 120.0])
    heard = heard_azimuths(tmp_path, bass, spectral_pan=SpectralPan(width=120, phase=-20))
    assert np.abs(heard).max() < 2


def test_a_drawn_curve_reaches_both_stereo_speakers_at_constant_power(tmp_path):
    pan = SpectralPan(model="curve", curve=((1000, 1), (4000, -1)))
    hertz = np.geomspace(700, 8000, 50)
    left, right = np.abs(response(tmp_path, hertz, to="stereo", spectral_pan=pan))
    assert (left[0], right[0], left[-1], right[-1]) == pytest.approx((1, 0, 0, 1), abs=0.01)
    assert np.abs(10 * np.log10(left**2 + right**2)).max() < 0.3


def test_head_locked_stereo_goes_straight_to_the_ears(tmp_path):
    sound = noise(0.1, 2)
    locked = track(write(tmp_path / "in.wav", sound), 120, 40, 5, panner="head_locked")
    for to in ("binaural", "stereo"):
        assert error_db(exported(tmp_path, locked, to=to)[:, :4800], sound) < -100


def test_a_direct_out_plays_from_its_speaker_alone(tmp_path):
    sound = noise(0.1)
    direct = track(write(tmp_path / "in.wav", sound), 40, panner="direct", output=6)
    feeds = exported(tmp_path, direct, to="speakers", layout="5.1")
    assert error_db(feeds, np.eye(6)[:, 5:] * sound) < -120
    w, y, _, x = exported(tmp_path, direct, order=1, layout="5.1")
    assert np.degrees(np.arctan2(y @ w, x @ w)) == pytest.approx(-110, abs=0.01)


def test_a_direct_out_that_the_layout_lacks_plays_from_its_position(tmp_path):
    direct = track(write(tmp_path / "in.wav", noise(0.1)), 30, panner="direct", output=9)
    session = cupola.Session(tracks=(direct,), layout="5.1")
    report = cupola.export(session, tmp_path / "out.wav", to="speakers")
    assert "output 9" in report.warnings[0]
    feeds = exported(tmp_path, direct, to="speakers", layout="5.1")
    assert np.flatnonzero(np.abs(feeds).max(axis=1) > 1e-6).tolist() == [0]


def test_the_lfe_send_is_low_passed_and_in_phase(tmp_path):
    hertz = np.array([30, 120, 400.0])
    feeds = response(tmp_path, hertz, to="speakers", layout="5.1", lfe_db=-6, gain_db=-6)
    assert feeds[3] == pytest.approx([0.25, 0.125, 0], abs=0.02)
    assert response(tmp_path, hertz, lfe_db=0)[0] == pytest.approx([2, 1.5, 1], abs=0.08)


@pytest.mark.parametrize(
    "values", [{}, {"panner": "vbap"}, {"spread": 140}, {"spectral_pan": SpectralPan(width=120)}]
)
def test_the_editor_s_gains_are_those_that_are_rendered(tmp_path, values):
    pink = np.geomspace(60, 16_000, 1500)
    place = {"azimuth": 50, "elevation": 25, **values}
    powers = np.square(np.abs(response(tmp_path, pink, to="speakers", order=5, **place))).sum(1)
    image = speaker_image(cupola.Session(), track(tmp_path, **place), 0.0)
    assert image.gains == pytest.approx(np.sqrt(powers / powers.sum()), abs=0.02)

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import cupola
from cupola import Automation, Bed, Zone
from cupola.spatial.ambisonics import transforms
from cupola.spatial.coordinates import to_angles, to_vectors
from support.signals import (
    RATE,
    ambix_gains,
    error_db,
    exported,
    noise,
    power_db,
    splatter_db,
    tone,
    track,
    write,
)

SOUND = noise(0.02)


def encoded(order, azimuth, elevation, sound=SOUND):
    return (ambix_gains(order, azimuth, elevation)[:, None] * sound).astype(np.float32)


@given(st.integers(1, 10), st.floats(-360, 360), st.floats(-90, 90))
def test_turning_a_field_is_turning_its_sources(order, yaw, pitch):
    turned = Rotation.from_euler("ZY", [yaw, -pitch], degrees=True).apply(to_vectors(25.0, -40.0))
    matrix = transforms.rotation_matrix(order, np.array(yaw), np.array(pitch))
    expected = ambix_gains(order, *to_angles(turned))
    assert matrix @ ambix_gains(order, 25, -40) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("bed", "front", "lands"),
    [
        (Bed(), (50, 0), (80, 20)),
        (Bed(mirror=("left_right",)), (0, 0), (-30, 20)),
        (Bed(mirror=("front_back", "up_down")), (10, 0), (160, -20)),
        (Bed(roll=180), (0, 0), (-30, -20)),
    ],
)
def test_a_bed_is_mirrored_and_turned(tmp_path, bed, front, lands):
    file = write(tmp_path / "bed.wav", encoded(5, 30, 20))
    assert error_db(exported(tmp_path, track(file, *front, bed=bed)), encoded(5, *lands)) < -100


def test_a_bed_that_turns_makes_no_click(tmp_path):
    file = write(tmp_path / "bed.wav", encoded(3, 0, 0, tone(1000, 1)))
    heard = exported(tmp_path, track(file, automation=Automation(azimuth=((0, 0), (1, 360)))))
    assert splatter_db(heard, 1000, 100) < -60
    w, y = heard[:2, 11_900:12_100]
    assert y @ w / (w @ w) == pytest.approx(1, abs=0.01)


def test_n3d(tmp_path):
    n3d = encoded(2, 70, 10) * np.sqrt([1, 3, 3, 3, 5, 5, 5, 5, 5], dtype=np.float32)[:, None]
    bed = track(write(tmp_path / "bed.wav", n3d), bed=Bed(format="n3d"))
    assert error_db(exported(tmp_path, bed, order=2), encoded(2, 70, 10)) < -100


@pytest.mark.parametrize("names", ["WXYZRSTUVKLMNOPQ", "WXYZ", "WXY", "WXYZUVPQ"])
def test_an_amb_file_is_furse_malham(tmp_path, names):
    a, e = np.radians([70, 25])
    c, s, cos, sin = np.cos(e), np.sin(e), np.cos, np.sin
    k, n = np.sqrt(135 / 256) * c * (5 * s**2 - 1), np.sqrt(27 / 4) * s * c**2
    malham = {
        "W": (0, 0.5**0.5), "X": (3, c * cos(a)), "Y": (1, c * sin(a)), "Z": (2, s),
        "R": (6, 1.5 * s**2 - 0.5), "S": (7, sin(2 * e) * cos(a)), "T": (5, sin(2 * e) * sin(a)),
        "U": (8, c**2 * cos(2 * a)), "V": (4, c**2 * sin(2 * a)), "K": (12, s * (5 * s**2 - 3) / 2),
        "L": (13, k * cos(a)), "M": (11, k * sin(a)), "N": (14, n * cos(2 * a)),
        "O": (10, n * sin(2 * a)), "P": (15, c**3 * cos(3 * a)), "Q": (9, c**3 * sin(3 * a)),
    }  # fmt: skip
    rows, gains = zip(*(malham[name] for name in names), strict=True)
    soundfile.write(tmp_path / "b.amb", SOUND.T * gains, RATE, "FLOAT", format="WAVEX")
    expected = encoded(3, 70, 25) * np.isin(range(16), rows)[:, None]
    assert error_db(exported(tmp_path, track(tmp_path / "b.amb"), order=3), expected) < -100


def test_a_zone_turns_down_its_own_direction_alone(tmp_path):
    bed = Bed(zones=(Zone(azimuth=90, width=120, gain_db=-12),))

    def change_db(azimuth):
        file = write(tmp_path / "bed.wav", encoded(5, azimuth, 0))
        feeds = (exported(tmp_path, track(file, bed=b), to="speakers") for b in (bed, Bed()))
        return np.subtract(*map(power_db, feeds))

    assert change_db(90) == pytest.approx(-12, abs=1.5)
    assert change_db(-90) == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize(("layout", "channels"), [("5.1", 6), ("7.1", 8), ("7.1.4", 12)])
def test_a_channel_bed_passes_through_its_own_layout(tmp_path, layout, channels):
    sound = noise(0.02, channels)
    (bed,) = cupola.new_session([write(tmp_path / "bed.wav", sound)]).tracks
    assert error_db(exported(tmp_path, bed, to="speakers", layout=layout), sound) < -100


@pytest.mark.parametrize(
    ("name", "channels", "channel", "azimuth"),
    [("a.wav", 6, 4, 110), ("a.wav", 8, 4, 90), ("a.flac", 8, 4, 135), ("a.ogg", 6, 3, 110)],
)
def test_each_format_s_channel_order_is_kept(tmp_path, name, channels, channel, azimuth):
    soundfile.write(tmp_path / name, tone(500, 0.1).T * np.eye(channels)[channel], RATE)
    w, y, _, x = exported(tmp_path, track(tmp_path / name, azimuth=10), order=1)
    assert np.degrees(np.arctan2(y @ w, x @ w)) == pytest.approx(azimuth + 10, abs=0.5)


def test_a_format_that_does_not_fit_the_file_is_explained(tmp_path):
    bed = track(write(tmp_path / "bed.wav", noise(0.02, 4)), bed=Bed(format="5.1"))
    with pytest.raises(cupola.CupolaError, match=r"bed\.wav: has 4 channels, so it is not 5\.1"):
        exported(tmp_path, bed)

import numpy as np
import pytest

from cupola import Automation
from support.signals import (
    RATE,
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


def test_air_absorbs_as_iso_9613_tabulates(tmp_path):
    hertz, decibels_per_km = np.array([1000, 1995, 3981, 7943.0]), [4.66, 9.86, 29.4, 104]
    heard = np.abs(response(tmp_path, hertz, distance=101)[0]) * 101
    assert -200 * np.log10(heard) == pytest.approx(decibels_per_km, rel=0.02)


def test_without_air_distance_is_level_alone(tmp_path):
    sound = noise(0.1)
    heard = exported(tmp_path, track(write(tmp_path / "in.wav", sound), distance=8, air=False))
    assert error_db(heard[:1], sound / 8) < -120


def test_doppler_delays_by_the_travel_time_and_keeps_the_end(tmp_path):
    sound = noise(0.1)
    far = track(write(tmp_path / "in.wav", sound), distance=34.3, air=False, doppler=True)
    assert error_db(exported(tmp_path, far, order=1)[:1, 4800:9600], sound / 34.3) < -80


def test_doppler_raises_the_pitch_of_what_comes_closer(tmp_path):
    file = write(tmp_path / "in.wav", tone(5000, 2))
    coming = track(
        file, doppler=True, air=False, automation=Automation(distance=((0, 50), (2, 10)))
    )
    heard = exported(tmp_path, coming, order=1)[:1, RATE // 2 : 3 * RATE // 2]
    assert splatter_db(heard, 5000 / (1 - 20 / 343), 10) < -70


@pytest.mark.parametrize("to", ["ambix", "binaural", "speakers"])
@pytest.mark.parametrize("panner", ["ambisonic", "vbap"])
def test_a_path_through_the_head_is_smooth(tmp_path, to, panner):
    through = Automation(distance=((0, 1), (1, 0), (2, 1)), azimuth=((1, 20), (1, 200)))

    def heard(sound):
        source = track(write(tmp_path / "in.wav", sound), panner=panner, automation=through)
        return exported(tmp_path, source, to=to, order=3)[:, : 2 * RATE]

    assert splatter_db(heard(tone(500, 2)), 500, 100) < -60
    inside = heard(noise(2))[:, RATE // 2 : 3 * RATE // 2]
    levels = power_db(inside.reshape(len(inside), 10, -1), axis=(0, 2))
    assert np.abs(np.diff(levels)).max() < 2.5
    assert levels[4:6].min() > levels[[0, -1]].min() - 2

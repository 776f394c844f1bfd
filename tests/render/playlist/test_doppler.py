"""The Doppler shift of a moving source, against its closed form."""

import numpy as np
import pytest

import cupola
from cupola.render.playlist.doppler import delayed
from support.signals import RATE, exported, tone, track, write


def heard(lane, start_s, frames, hertz=1000):
    def read(first, count):
        return np.sin(2 * np.pi * hertz / RATE * np.arange(first, first + count), dtype=float)[
            None
        ].astype(np.float32)

    return delayed(read, lane, round(start_s * RATE), frames, RATE)[0]


def pitch_hz(signal):
    """A sine obeys x[n - 1] + x[n + 1] = 2 cos(w) x[n]."""
    middle, sides = signal[1:-1].astype(float), signal[:-2].astype(float) + signal[2:]
    return np.arccos(sides @ middle / (2 * middle @ middle)) * RATE / (2 * np.pi)


@pytest.mark.parametrize("speed", [30, -30, 171.5, 300, -343, -686])
def test_the_pitch_is_that_of_a_moving_source(speed):
    lane = ((0, 500 + speed * 0.7), (1.4, 500 - speed * 0.7))
    signal = heard(lane, 0.7 + 500 / 343, 2000)
    assert pitch_hz(signal) == pytest.approx(1000 * 343 / (343 - speed), rel=1e-4)
    assert np.abs(signal).max() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("seconds", [0, 0.5, 2])
def test_at_the_speed_of_sound_and_beyond_the_pitch_has_a_limit(seconds):
    lane = ((0, 687), (seconds, 1))
    assert pitch_hz(heard(lane, 2.08, 1000)) == pytest.approx(10_000, rel=1e-3)
    assert heard(lane, 2.4, 500) == pytest.approx(heard(((0, 1),), 2.4, 500), abs=1e-4)


def test_what_is_shifted_past_nyquist_does_not_fold_back():
    assert np.abs(heard(((0, 400), (2, 57)), 1.5, 1000, hertz=18_000)).max() < 0.003


def test_the_blocks_do_not_matter():
    lane = ((0, 20), (0.05, 0), (0.1, 3), (0.1, 40))
    pieces = [heard(lane, start / RATE, 1000) for start in range(0, 12_000, 1000)]
    assert np.concatenate(pieces) == pytest.approx(heard(lane, 0, 12_000), abs=1e-5)


def test_an_export_lasts_until_the_last_sound_has_arrived(tmp_path):
    file = write(tmp_path / "tone.wav", tone(1000, 0.5))
    lanes = cupola.Automation(distance=((0, 1), (0.4, 100)))
    sound = exported(tmp_path, track(file, doppler=True, air=False, automation=lanes), order=1)[0]
    end = np.flatnonzero(np.abs(sound) > 1e-4)[-1]
    assert end / RATE == pytest.approx(0.5 + 100 / 343, abs=0.002)
    assert len(sound) / RATE == pytest.approx(0.5 + 100 / 343, abs=0.001)

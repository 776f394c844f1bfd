import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.dsp.iacc import iacc
from support.signals import RATE, noise, tone


@given(st.integers(1, 600), st.sampled_from([8000, 44_100, 96_000]))
def test_it_equals_the_definition(frames, rate):
    left, right = np.random.default_rng(frames).normal(0.1, 1, (2, frames))
    lags = np.arange(1 - frames, frames)
    within = np.correlate(right, left, "full")[np.abs(lags) <= rate / 1000]
    expected = np.abs(within).max() / np.sqrt((left @ left) * (right @ right))
    assert iacc(np.array([left, right]), rate).whole == pytest.approx(expected)


@pytest.mark.parametrize(("frames", "expected"), [(24, 1), (-48, 1), (60, 0)])
def test_a_delay_counts_within_a_millisecond_and_polarity_does_not(frames, expected):
    left = noise(1)[0]
    result = iacc(np.array([left, -0.1 * np.roll(left, frames)]), RATE)
    assert result.whole == pytest.approx(expected, abs=0.02)
    assert not expected or result.lag_s == frames / RATE


def test_each_band_has_its_own_value():
    ears = noise(2, channels=2) + tone(1000, 2, amplitude=1)
    bands = iacc(ears * np.hanning(ears.shape[1]), RATE).bands
    assert bands[3] > 0.99
    assert np.delete(bands, 3).max() < 0.2


def test_silence_and_bands_beyond_the_rate_read_zero():
    for ears in np.zeros((2, 0)), np.zeros((2, 100)), noise(0.1, channels=2) * [[1], [0]]:
        result = iacc(ears, RATE)
        assert (result.whole, result.lag_s, *result.bands) == (0,) * 9
    assert iacc(noise(0.1, channels=2), 8000).bands[-1] == 0

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cupola.dsp.limiter import Limiter
from support.signals import RATE, error_db, noise, splatter_db, tone

CEILING = 0.5


def limited(signal, block=256, rate=RATE):
    """With the latency taken out."""
    limiter = Limiter(len(signal), rate, CEILING)
    padded = np.pad(signal, ((0, 0), (0, limiter.latency)))
    blocks = [
        limiter.process(padded[:, at : at + block]) for at in range(0, padded.shape[1], block)
    ]
    return np.hstack(blocks)[:, limiter.latency :]


def test_a_quiet_signal_passes_bit_for_bit():
    signal = noise(0.1, 3, amplitude=CEILING)
    np.testing.assert_array_equal(limited(signal), signal)


@given(arrays(np.float32, (2, 300), elements=st.floats(width=32)), st.integers(16, 400))
def test_only_numbers_below_the_ceiling_come_out(signal, block):
    assert np.abs(limited(signal, block)).max() <= CEILING


@pytest.mark.parametrize("rate", [8000, 44_100, 48_000, 96_000])
def test_a_spike_is_met_by_the_gain_and_not_by_clipping(rate):
    signal = np.full((2, 4000), 0.01, np.float32)
    signal[0, 2047] = 100 * CEILING
    gain = limited(signal, rate=rate)[1] / signal[1]
    assert gain[2047] == pytest.approx(0.01, rel=1e-4)
    assert (gain[:1800] == 1).all()


@pytest.mark.parametrize("hertz", [30, 1000])
def test_a_loud_tone_is_turned_down_undistorted(hertz):
    steady = limited(tone(hertz, 1.5, amplitude=4))[:, RATE // 2 :]
    assert np.abs(steady).max() == pytest.approx(CEILING, rel=1e-3)
    assert splatter_db(steady, hertz, 10) < -80


@pytest.mark.parametrize("block", [37, 4096])
def test_the_block_size_does_not_matter(block):
    signal = noise(0.5, 2) * np.repeat(np.float32([1, 30, 1, 8, 1]), RATE // 10)
    assert error_db(limited(signal, block), limited(signal)) < -100


def test_it_lets_go_completely_after_a_burst():
    signal = noise(1)
    signal[0, 100] = 5
    np.testing.assert_array_equal(limited(signal)[:, -RATE // 4 :], signal[:, -RATE // 4 :])

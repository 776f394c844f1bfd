import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import fftconvolve

from cupola.dsp.partitioned import SILENCE, Convolver, partition
from support.signals import RATE, error_db, noise, splatter_db, tone

PLAIN = np.zeros(2, np.intp)


def taps_of(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


def run(convolver, signals, block, outputs=2):
    result = np.zeros((outputs, signals.shape[1] // block * block), signals.dtype)
    for start in range(0, result.shape[1], block):
        convolver.add(signals[:, start : start + block], result[:, start : start + block])
    return result


@settings(max_examples=20)
@given(st.sampled_from([64, 256, 3584]), st.integers(1, 20_000), st.floats(0, 0.99), st.booleans())
def test_it_is_a_convolution_with_no_latency(block, length, silent_share, is_plain):
    wiring = PLAIN if is_plain else np.array([2, 0])
    taps, signals = taps_of(2, length), noise(1.4, wiring.max() + 1)
    if not is_plain:
        taps, signals = taps + 1j * taps[::-1], signals - 1j * signals[::-1]
    taps[..., : int(silent_share * length)] = 0
    signals[:, 2000:26_000] = signals[:, 30_000:] = 0  # it rings out, rests and starts again
    convolver = Convolver(wiring, 25_000, block, signals.dtype)
    convolver.target = partition(taps, block, is_plain)
    heard = run(convolver, signals, block)
    expected = fftconvolve(signals[wiring].astype(complex), taps, axes=1)
    assert error_db(heard, expected[:, : heard.shape[1]]) < -115
    assert convolver.is_idle


@pytest.mark.parametrize("before", [0, 300, 30_000])
def test_new_filters_take_over_the_past_without_a_click(before):
    convolver, new = Convolver(PLAIN, RATE, 256, np.float32), taps_of(2, 40_000, seed=1)
    convolver.target = partition(taps_of(2, before), 256, True) if before else SILENCE
    signal, change = tone(440, 2.5), 256 * 203
    run(convolver, signal[:, :change], 256)
    convolver.target = partition(new, 256, True)
    heard = run(convolver, signal[:, change:], 256)
    expected = fftconvolve(signal.astype(float), new, axes=1)[:, change:]
    assert error_db(heard[:, 24_576:], expected[:, 24_576 : heard.shape[1]]) < -110
    assert splatter_db(heard[:, :24_576], 440, within=1000) < -80


def test_longer_filters_do_not_bring_back_what_had_rung_out():
    convolver = Convolver(PLAIN, RATE, 256, np.float32)
    convolver.target = partition(taps_of(2, 3000), 256, True)
    run(convolver, np.pad(noise(0.5), [(0, 0), (0, 4000)]), 256)
    convolver.target = partition(taps := taps_of(2, 30_000), 256, True)
    heard = run(convolver, np.eye(1, 30_720, dtype=np.float32), 256)
    assert error_db(heard[:, :30_000], taps) < -110

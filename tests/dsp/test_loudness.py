import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import freqz

from cupola.dsp import loudness
from cupola.dsp.equaliser import response
from cupola.dsp.true_peak import TruePeak
from support.signals import RATE, noise, tone


def steps_of(signal, rate=RATE, block=None):
    meter = loudness.StepMeter(np.ones(len(signal), np.float32), rate)
    blocks = np.split(signal, range(block, signal.shape[1], block), axis=1) if block else [signal]
    return np.array([step for each in blocks for step in meter.process(each)])


def stereo_tones(*parts):
    return np.hstack([tone(1000, s, amplitude=10 ** (db / 20)) for db, s in parts]).repeat(2, 0)


def true_peak_db(signal, block):
    meter = TruePeak(len(signal), RATE)
    for start in range(0, signal.shape[1], block):
        meter.process(signal[:, start : start + block])
    meter.finish()
    return 20 * np.log10(meter.peak)


def test_the_filter_is_that_of_the_standards_tables():
    hertz = np.geomspace(10, 23_000, 50)
    shelf = (
        (1.53512485958697, -2.69169618940638, 1.19839281085285),
        (1, -1.69065929318241, 0.73248077421585),
    )
    high_pass = (1, -2, 1), (1, -1.99004745483398, 0.99007225036621)
    expected = freqz(*shelf, hertz, fs=RATE)[1] * freqz(*high_pass, hertz, fs=RATE)[1]
    np.testing.assert_allclose(response(loudness.k_weighting(RATE), hertz, RATE), expected, 1e-5)


@pytest.mark.parametrize("rate", [22_050, 44_100, 48_000, 96_000, 384_000])
def test_a_full_scale_sine_in_one_channel_is_minus_3_lufs(rate):
    steps = steps_of(tone(997, 1, rate, 1), rate)
    assert len(steps) == 10
    assert loudness.integrated_lufs(steps) == pytest.approx(-3.01, abs=0.03)


@pytest.mark.parametrize(
    "parts",
    [
        [(-36, 10), (-23, 60), (-36, 10)],
        [(-72, 10), (-36, 10), (-23, 60), (-36, 10), (-72, 10)],
        [(-26, 20), (-20, 20.1), (-26, 20)],
    ],
)
def test_the_gating_cases_of_ebu_3341(parts):
    assert loudness.integrated_lufs(steps_of(stereo_tones(*parts))) == pytest.approx(-23, abs=0.05)


@pytest.mark.parametrize(
    ("levels", "expected"), [((-20, -30), 10), ((-40, -20), 20), ((-50, -35, -20, -35, -50), 15)]
)
def test_the_range_cases_of_ebu_3342(levels, expected):
    steps = steps_of(stereo_tones(*((level, 20) for level in levels)))
    assert loudness.range_lu(steps) == pytest.approx(expected, abs=0.05)


@given(st.integers(1, 100))
def test_the_block_size_does_not_matter(strides):
    signal = noise(0.3, 2) + tone(30, 0.3)
    np.testing.assert_allclose(steps_of(signal, block=32 * strides), steps_of(signal), 1e-4)


def test_a_gain_reaches_its_loudness_though_it_lifts_a_passage_over_the_gate():
    quiet = stereo_tones((-66, 2), (-72, 4))
    louder = quiet * np.float32(10 ** (loudness.gain_to_reach(steps_of(quiet), -23) / 20))
    assert loudness.integrated_lufs(steps_of(louder)) == pytest.approx(-23, abs=0.01)


def test_silence_and_a_moment_have_no_loudness():
    assert loudness.integrated_lufs(steps_of(0 * noise(1))) is None
    assert loudness.integrated_lufs(steps_of(noise(0.39))) is None


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_sample_that_is_no_number_is_soon_forgotten():
    signal = tone(997, 1, amplitude=1)
    signal[0, 100] = np.nan
    assert loudness.latest_lufs(steps_of(signal, block=256), 4) == pytest.approx(-3.01, abs=0.02)


@pytest.mark.parametrize(("divisor", "degrees"), [(4, 0), (4, 45), (6, 60), (8, 67.5)])
@pytest.mark.parametrize("block", [256, 4096])
def test_the_true_peak_cases_of_ebu_3341(divisor, degrees, block):
    frames = np.arange(4801)
    sine = 0.5 * np.sin(2 * np.pi * frames / divisor + np.radians(degrees)) * np.hanning(4801)
    assert true_peak_db(np.float32([0.1 * sine, sine]), block) == pytest.approx(-6.02, abs=0.02)


@given(st.integers(0, 254))
def test_a_peak_between_samples_is_found_across_any_edge_and_in_a_quieter_channel(place):
    signal = np.zeros((2, 256), np.float32)
    signal[0, 0], signal[1, place : place + 2] = 1.1, 1
    assert true_peak_db(signal, 64) == pytest.approx(20 * np.log10(4 / np.pi), abs=0.05)

"""What reaches the ears: Power's diffuse-field IACC, and the cues that headphone filters keep."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy.signal import fftconvolve

from cupola.bundle import DEFAULT_HRTF
from cupola.dsp.iacc import NOTICEABLE, iacc
from cupola.files.headphones.sofa import read_sofa
from cupola.spatial.binaural.magls import Hrirs, design_magls
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.metrics.envelopment import diffuse_iacc
from support.signals import ambix_gains, noise
from support.speakers import FIVE, STEREO, layout_of, ring

NINE = [(0, 0), *((a, e) for a in (30, -30, 120, -120) for e in (0, 40))]
LOW_HZ, HIGH_HZ = np.arange(250, 701, 25), np.geomspace(1000, 12_000, 120)


@pytest.fixture(scope="module")
def kemar():
    return read_sofa(DEFAULT_HRTF)


@pytest.mark.parametrize(
    ("places", "tabulated", "within"),
    [
        ([(0, 0)], 1, 1e-3),
        (STEREO, 0.39, NOTICEABLE),
        (FIVE, 0.17, NOTICEABLE),
        (ring(6), 0.37, 0.1),  # 0.28 here, and 0.29 when he measured it
        (ring(12), 0.10, NOTICEABLE),
        (ring(6) + ring(6, 40), 0.36, NOTICEABLE),
        (ring(12) + ring(12, 40), 0.10, NOTICEABLE),
        (NINE, 0.12, NOTICEABLE),
    ],
)
def test_powers_table_6_3(kemar, places, tabulated, within):
    result = diffuse_iacc(layout_of(places).directions(), kemar)
    assert result.whole == pytest.approx(tabulated, abs=within)


def test_the_closed_form_equals_a_simulation_with_noise(kemar):
    speakers = layout_of(FIVE).directions()
    responses = kemar.responses[np.argmax(speakers @ kemar.directions.T, axis=1)]
    ears = fftconvolve(noise(6, channels=5)[:, None], responses, axes=2).sum(axis=0)
    simulated, exact = iacc(ears, kemar.rate), diffuse_iacc(speakers, kemar)
    assert exact.whole == pytest.approx(simulated.whole, abs=0.01)
    assert exact.bands == pytest.approx(simulated.bands, abs=0.04)


def test_the_simulation_applies_the_files_delays():
    head = Hrirs(48_000, np.eye(3), np.ones((3, 2, 1)), np.tile([0, 0.0005], (3, 1)))
    assert diffuse_iacc(np.eye(3), head).lag_s == 0.0005


def cues(responses, rate, delays_s=0):
    """Time differences in µs below 700 Hz, and level differences in dB in six bands above."""

    def spectra(hertz):
        turns = np.outer(np.arange(responses.shape[2]) / rate, hertz)
        delay = np.exp(-2j * np.pi * np.multiply.outer(delays_s, hertz))
        return (responses @ np.exp(-2j * np.pi * turns) * delay).transpose(1, 0, 2)

    left, right = spectra(LOW_HZ)
    times = np.mean(np.unwrap(np.angle(left / right)) / (2 * np.pi * LOW_HZ), axis=1) * 1e6
    left, right = np.square(np.abs(spectra(HIGH_HZ))).reshape(2, -1, 6, 20).sum(axis=3)
    return times, 10 * np.log10(left / right)


def cue_errors(path, order, rate):
    """Mean errors round the horizon, against the file as h5py reads it."""
    with h5py.File(path, "r", locking=False) as sofa:
        places, own_rate = sofa["SourcePosition"][()], sofa["Data.SamplingRate"][0]
        wanted = to_vectors(np.arange(0, 360, 10), 0)
        chosen = np.unique(np.argmax(wanted @ to_vectors(*places[:, :2].T).T, axis=1))
        delays = np.broadcast_to(sofa["Data.Delay"][()], (len(places), 2))[chosen]
        expected = cues(sofa["Data.IR"][()][chosen], own_rate, delays / own_rate)
    taps = design_magls(read_sofa(path), order, rate).taps
    rendered = np.einsum("ect,cp->pet", taps, ambix_gains(order, *places[chosen, :2].T))
    return [np.abs(a - b).mean() for a, b in zip(cues(rendered, rate), expected, strict=True)]


@pytest.mark.parametrize(
    ("order", "rate", "time_us", "level_db"),
    [(1, 48_000, 90, 3.5), (3, 96_000, 12, 2), (10, 44_100, 12, 0.8)],
)
def test_every_measured_head_keeps_its_cues(data, order, rate, time_us, level_db):
    for path in sorted((data / "hrtf").glob("*.sofa")):
        assert np.less(cue_errors(path, order, rate), (time_us, level_db)).all(), path.name


def test_a_time_difference_may_be_in_the_responses_or_in_the_delays(kemar):
    shifts = np.rint(10 * kemar.directions[:, 1:2] * [-1, 1]).astype(int) + 10
    padded = np.pad(kemar.responses, ((0, 0), (0, 0), (0, 20)))
    shifted = np.take_along_axis(padded, np.arange(padded.shape[2]) - shifts[..., None], axis=2)
    inside = design_magls(replace(kemar, responses=shifted), 3, 48_000)
    apart = design_magls(replace(kemar, delays_s=shifts / kemar.rate), 3, 48_000)
    np.testing.assert_allclose(apart.taps, inside.taps, atol=1e-5)

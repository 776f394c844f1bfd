import numpy as np
import pytest

from cupola.dsp import stft
from cupola.spatial.ambisonics import dirac
from cupola.spatial.ambisonics.diffuse import design_diffuse
from cupola.spatial.coordinates import to_vectors
from support.signals import RATE, ambix_gains, noise

ANGLES = np.array([90, -90, 135, -135, 0]), np.array([0, 0, 20, 20, 80])


@pytest.mark.parametrize("directions", [None, to_vectors(*ANGLES)])
@pytest.mark.parametrize("rate", [44_100, 96_000])
def test_w_and_the_whole_energy_are_flat(directions, rate):
    powers = np.abs(np.fft.rfft(design_diffuse(3, rate, directions), 2**14)) ** 2
    assert np.percentile(np.abs(10 * np.log10(powers[0])), 99) < 0.5
    assert np.abs(10 * np.log10(powers.sum(axis=0) / 4)).max() < 1


def test_the_channels_have_the_covariance_of_unrelated_loudspeakers():
    weights, gains = np.array([4, 1, 1, 1, 1]), ambix_gains(1, *ANGLES)
    filters = design_diffuse(1, RATE, to_vectors(*ANGLES), weights)
    np.testing.assert_allclose(filters @ filters.T, gains * weights / 8 @ gains.T, atol=0.1)
    even = design_diffuse(1, RATE)
    np.testing.assert_allclose(even @ even.T, np.diag([1, 1 / 3, 1 / 3, 1 / 3]), atol=0.1)


def analysed(field):
    tiles = stft.analyse(field.astype(np.float32), 256, 128)
    return tiles, dirac.analyse(tiles, lambda values: values.mean(axis=-2, keepdims=True))


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_diffuseness_is_the_diffuse_share_of_the_energy(share):
    sounds = noise(1, 5)
    plane = ambix_gains(1, 40, -20)[:, None] * sounds[4]
    all_round = sounds[:4] / np.sqrt([1, 3, 3, 3])[:, None]
    _, field = analysed(plane * (1 - share) ** 0.5 + all_round * share**0.5)
    assert field.diffuseness.mean() == pytest.approx(share, abs=0.08)
    if share < 1:
        np.testing.assert_allclose(field.directions[0].mean(axis=0), to_vectors(40, -20), atol=0.02)


def test_a_plane_wave_is_encoded_at_a_higher_order_and_leaves_nothing_diffuse():
    sound = noise(0.05)
    tiles, field = analysed(ambix_gains(1, -120, 35)[:, None] * sound)
    direct = stft.synthesise(dirac.direct_part(tiles[0], field, 4), 128)[:, : sound.shape[1]]
    np.testing.assert_allclose(direct, ambix_gains(4, -120, 35)[:, None] * sound, atol=1e-4)
    assert np.abs(dirac.diffuse_part(tiles[0], field)).max() < 1e-3


def test_silence_is_diffuse():
    assert (analysed(np.zeros((4, 512)))[1].diffuseness == 1).all()

import numpy as np
import pytest

from cupola.spatial.ambisonics.energy_map import covariance, energy_map_db, loudest
from cupola.spatial.ambisonics.harmonics import channel_orders, max_re_weights
from cupola.spatial.coordinates import angle_between, to_vectors
from support.signals import ambix_gains, noise, random_angles


@pytest.mark.parametrize("order", [1, 3, 7, 10])
def test_a_plane_wave_peaks_in_its_direction_at_its_level(order):
    signal = noise(0.02)
    for place in np.transpose(random_angles(20)):
        field = (ambix_gains(order, *place)[:, None] * signal).astype(np.float32)
        levels = energy_map_db(covariance(field))
        assert angle_between(loudest(levels), to_vectors(*place)) < 3.6
        assert -0.5 < levels.max() - 10 * np.log10(np.mean(signal**2)) < 1e-3


def test_a_diffuse_field_is_even_and_down_by_the_directivity_index():
    levels = energy_map_db(np.diag(1 / (2 * channel_orders(5) + 1)).astype(np.float32))
    weights, counts = max_re_weights(5), 2 * np.arange(6) + 1
    index = (counts @ weights) ** 2 / (counts @ weights**2)
    assert levels == pytest.approx(-10 * np.log10(index), abs=1e-3)


def test_silence_is_finite():
    assert np.isfinite(energy_map_db(covariance(np.zeros((4, 0), np.float32)))).all()

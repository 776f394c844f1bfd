import numpy as np
import pytest
from scipy.special import eval_legendre

from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics, max_re_weights, order_of
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.grids import quadrature
from support.signals import ambix_gains, random_angles


@pytest.mark.parametrize("order", range(11))
def test_gains_equal_scipys(order):
    azimuth, elevation = random_angles(200)
    elevation[:2] = 90, -90
    gains = harmonics(order, to_vectors(azimuth, elevation))
    np.testing.assert_allclose(gains, ambix_gains(order, azimuth, elevation), atol=1e-10)


def test_first_order_is_w_y_z_x():
    np.testing.assert_allclose(harmonics(1, np.array([2, 3, 6]) / 7) * 7, [7, 3, 6, 2])


def test_the_grid_integrates_products_of_harmonics_exactly():
    directions, areas = quadrature(11)
    gains = harmonics(10, directions)
    expected = np.diag(1 / (2 * channel_orders(10) + 1))
    np.testing.assert_allclose((gains * areas) @ gains.T, expected, atol=1e-12)


@pytest.mark.parametrize("order", range(1, 11))
def test_max_re_weights_follow_zotter_and_franks_approximation(order):
    longest = np.cos(np.radians(137.9 / (order + 1.51)))
    expected = eval_legendre(np.arange(order + 1), longest)
    np.testing.assert_allclose(max_re_weights(order), expected, atol=5e-3)


def test_orders_of_channel_counts():
    assert [order_of(n) for n in (1, 2, 4, 6, 9, 121)] == [0, None, 1, None, 2, 10]

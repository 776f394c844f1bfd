"""Real spherical harmonics in the AmbiX convention: ACN order, SN3D, no Condon-Shortley phase."""

from functools import cache
from math import factorial, isqrt, sqrt

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import DTypeLike

from cupola.arrays import Floats, Indices, read_only


def channel_count(order: int) -> int:
    return (order + 1) ** 2


def order_of(channels: int) -> int | None:
    """The order that has this many channels, if one has."""
    root = isqrt(channels)
    return root - 1 if root * root == channels else None


@cache
def channel_orders(order: int) -> Indices:
    """The order to which each channel belongs: 0, 1, 1, 1, 2 and so on."""
    orders = np.arange(order + 1)
    return read_only(np.repeat(orders, 2 * orders + 1))


@cache
def channel_degrees(order: int) -> Indices:
    """How often each channel's pattern repeats round the horizon: 0, 1, 0, 1, 2, 1, 0 and so on."""
    orders = channel_orders(order)
    return read_only(np.abs(np.arange(len(orders)) - orders * (orders + 1)))


def harmonics(order: int, directions: Floats) -> Floats:
    """Encoding gains (channels, ...) for unit vectors (..., 3).

    Each harmonic is a polynomial in z times the real or imaginary part of (x + iy)^m, so all of
    them come from one table of powers and one matrix product, with no trigonometry. The
    polynomials are Chebyshev series, so single precision is enough, and is kept if it is given.
    """
    x, y, z = directions.reshape(-1, 3).T
    horizontal = x + 1j * y
    powers = np.empty((order + 1, 2, len(z)), horizontal.dtype)
    powers[0], powers[1:2] = 1, (z + 1j * np.abs(horizontal), horizontal)
    for exponent in range(1, order):
        np.multiply(powers[exponent], powers[1], out=powers[exponent + 1])
    polynomials, circular = _tables(order, powers.real.dtype)
    gains: Floats = polynomials @ powers[:, 0].real.copy()
    gains *= np.concatenate([powers[:, 1].real, powers[:, 1].imag])[circular]
    return gains.reshape(len(gains), *directions.shape[:-1])


def max_re_weights(order: int) -> Floats:
    """Weights per order that gather a source's energy most closely (Zotter and Frank, 2012)."""
    longest_re = legendre.leggauss(order + 1)[0].max()
    weights: Floats = legendre.legvander(longest_re, order)[0].astype(float)
    return weights


@cache
def _tables(order: int, precision: DTypeLike) -> tuple[Floats, Indices]:
    """Each channel's polynomial coefficients, and its row among the cosines and then the sines."""
    polynomials = np.zeros((channel_count(order), order + 1), precision)
    circular = np.zeros(channel_count(order), np.intp)
    for n in range(order + 1):
        for m in range(-n, n + 1):
            channel, degree = n * (n + 1) + m, abs(m)
            sn3d = sqrt((2 if m else 1) * factorial(n - degree) / factorial(n + degree))
            series = legendre.legder(np.eye(n + 1)[n], degree)
            derivative = chebyshev.poly2cheb(legendre.leg2poly(series))
            polynomials[channel, : len(derivative)] = sn3d * derivative
            circular[channel] = degree if m >= 0 else order + 1 + degree
    return read_only(polynomials), read_only(circular)

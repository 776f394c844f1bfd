"""Filters from one signal to a diffuse field: decorrelated virtual loudspeakers, encoded.

Loudspeakers that each play an unrelated copy add up to a W with a comb's colour. So the copies
are first mixed by an orthogonal matrix, which leaves them as unrelated as they were, and makes
their sum a single all-pass copy.
"""

from functools import lru_cache

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Samples, Spectra, read_only
from cupola.dsp.fourier import fast_size
from cupola.dsp.levels import smooth_rise
from cupola.spatial.ambisonics.harmonics import channel_count, channel_orders, harmonics

LENGTH_S = 0.04

# Bass needs long bursts to differ at all, and treble short ones to keep its attacks.
_BURST_HZ = (200.0, 1000.0, 4000.0)
_BURST_S = (0.012, 0.007, 0.004)  # to fall by 8.7 dB
_ROUNDS = 30


def design_diffuse(
    order: int,
    rate: int,
    directions: Floats | None = None,
    weights: Floats | None = None,
    seed: int = 0,
) -> Samples:
    """Causal filters (AmbiX channels, taps), about `LENGTH_S` long, that begin at once.

    The loudspeakers are at unit `directions` (L, 3), or all round, and share the energy by
    `weights` (L,). At every frequency W has unit gain, and so has each order as a whole, as for a
    plane wave. No channel is like the input, nor like those of another `seed`.
    """
    orders = channel_orders(order)
    if directions is None:
        mixing: Floats = np.diag((2.0 * orders + 1) ** -0.5)
    else:
        shares = np.ones(len(directions)) if weights is None else np.asarray(weights, float)
        mixing = _mixing(harmonics(order, np.asarray(directions, float)), shares / shares.sum())
    copies = _all_passes(channel_count(order), rate, seed)
    filters: Floats = mixing @ copies[: mixing.shape[1]]
    if directions is not None:
        starts = np.arange(order + 1) ** 2
        for _ in range(_ROUNDS // 2):
            spectra = fft.rfft(filters, 2 * filters.shape[1])
            powers = np.add.reduceat(np.abs(spectra) ** 2, starts)
            filters = _cut(spectra / np.sqrt(np.maximum(powers, 1e-12))[orders])
    return read_only(filters.astype(np.float32))


def _mixing(encoded: Floats, shares: Floats) -> Floats:
    """A matrix (channels, copies) with the speakers' covariance, whose W is just the first copy."""
    mean = encoded @ shares
    rest = (encoded - mean[:, None]) * np.sqrt(shares)
    axes, sizes, _ = np.linalg.svd(rest, full_matrices=False)
    axes *= np.where(axes.sum(axis=0) < 0, -1, 1)  # the sign is otherwise LAPACK's choice
    return np.column_stack([mean, axes * sizes])[:, : len(encoded)]


@lru_cache(maxsize=8)
def _all_passes(count: int, rate: int, seed: int) -> Floats:
    """Bursts of decaying noise (count, taps), flattened and cut to length by turns."""
    taps = fast_size(round(LENGTH_S * rate))
    hertz, seconds = fft.rfftfreq(2 * taps, 1 / rate), np.arange(taps) / rate
    noise = np.random.default_rng(seed).standard_normal((count, taps))
    spectra = sum(
        fft.rfft(noise * np.exp(-seconds / burst_s), 2 * taps) * np.interp(hertz, _BURST_HZ, share)
        for burst_s, share in zip(_BURST_S, np.eye(len(_BURST_S)), strict=True)
    )
    filters = _cut(np.asarray(spectra))
    for _ in range(_ROUNDS):
        flat = fft.rfft(filters, 2 * taps)
        filters = _cut(flat / np.maximum(np.abs(flat), 1e-12))
    return read_only(filters / np.linalg.norm(filters, axis=1, keepdims=True))


def _cut(spectra: Spectra) -> Floats:
    taps = spectra.shape[1] - 1
    return fft.irfft(spectra)[:, :taps] * smooth_rise(np.linspace(16, 0, taps))

"""How far each source is panned at each frequency: Tom's ρ, and what keeps the mix in balance."""

import numpy as np

from cupola.arrays import Floats
from cupola.automix.pan_model import PanModel
from cupola.spatial.panners.spectral import MID_HZ, drawn_curve

KNOTS_HZ = np.array([float(f"{hz:.2g}") for hz in np.geomspace(250, 16_000, 19)])
"""An envelope is (2, sources, knots): the farthest pan to the right, and to the left."""

_LEAST_MID_DEPTH = 0.7
_PER_DB = 10.0
_ROUNDS, _LENGTHS = 12, (0, 0.1, 0.25, 0.5, 1, 2)
_PROBE = 0.05  # several of the model's steps


def widest(model: PanModel, hidden: Floats) -> Floats:
    """The widest envelope: the treble is panned fully, and the midrange by how `hidden` it is."""
    is_near = _interpolation_matrix(KNOTS_HZ, model.mix.bands.hertz) > 0.25
    pan_limits = np.where(is_near, np.abs(model.pan_limits)[:, :, None], 1).min(axis=-1)
    depths = _LEAST_MID_DEPTH + (1 - _LEAST_MID_DEPTH) * hidden / max(hidden.max(), 1e-9)
    rho = np.where(MID_HZ[1] >= KNOTS_HZ, depths[:, None], 1)
    envelope: Floats = np.minimum(pan_limits, rho) * np.array([-1, 1])[:, None, None]
    return envelope


def per_band(model: PanModel, envelope: Floats) -> Floats:
    """An envelope (..., knots), interpolated to (..., bands)."""
    return envelope @ _interpolation_matrix(KNOTS_HZ, model.mix.bands.hertz)


def balanced(
    model: PanModel, envelope: Floats, depth: float, places: Floats, powers: Floats
) -> Floats:
    """The envelope, narrowed until the mix is in balance.

    Where the mix leans to one side, the sources that are loud there spectral pan less to that side.
    `places` and `powers` are for each section of the song.
    """
    bands = model.mix.bands
    to_knots = _interpolation_matrix(KNOTS_HZ, bands.hertz).T
    loud = powers.sum(axis=0) @ to_knots * (np.ptp(envelope, axis=0) > 0)
    blame = np.sqrt(loud / np.maximum(loud.max(axis=0), 1e-30))

    def leaning(leans: Floats) -> Floats:
        """Envelopes (2, trials, sources, knots), from leans to the left (trials, knots)."""
        low, high = envelope
        shift = leans[:, None] * blame * (high - low)
        return np.array([low + np.maximum(shift, 0), high + np.minimum(shift, 0)])

    def residuals(leans: Floats) -> Floats:
        trials = depth * per_band(model, leaning(leans))
        energies = [
            model.energies(model.gains(place, trials), power)
            for place, power in zip(places, powers, strict=True)
        ]
        return np.hstack([leans, _PER_DB * model.limits.excess_db(np.sum(energies, axis=0))])

    # Gauss and Newton's method, taking the best of several lengths of each step.
    leans = np.zeros(len(KNOTS_HZ))
    for _ in range(_ROUNDS):
        probes = np.where(leans > 0.5, -_PROBE, _PROBE)
        here, *probed = residuals(np.vstack([leans, leans + np.diag(probes)]))
        step = np.linalg.lstsq((probed - here).T / probes, -here)[0]
        trials = np.clip(leans + np.outer(_LENGTHS, step), -1, 1)
        if not (best := np.argmin(np.square(residuals(trials)).sum(axis=1))):
            break
        leans = trials[best]
    return leaning(leans[None])[:, 0]


def as_points(envelope: Floats) -> tuple[tuple[float, float, float], ...]:
    """One source's envelope (2, knots) as a curve's points, less those that add nothing."""
    rounded = envelope.round(2) + 0.0
    if (rounded == [[-1], [1]]).all():
        return ()
    differs = np.diff(rounded, axis=1).any(axis=0)
    kept = np.append(differs, not differs.any()) | np.append(False, differs)
    return tuple(zip(KNOTS_HZ[kept].tolist(), *rounded[:, kept].tolist(), strict=True))


def _interpolation_matrix(knots_hz: Floats, hertz: Floats) -> Floats:
    """The matrix (knots, hertz) that interpolates as a drawn curve does."""
    return np.array(
        [drawn_curve(hertz, list(zip(knots_hz, own, strict=True))) for own in np.eye(len(knots_hz))]
    )

"""Repeated-measures analysis of variance, in one or two ways.

Each effect is tested on the listeners' scores along its orthonormal contrasts. That gives the
textbook's sums of squares, and the covariance that Mauchly's test needs too. statsmodels' own
`AnovaRM` has no such test, and fits a parameter to every score, which takes minutes for a large
panel.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

from cupola.arrays import Floats

ALPHA = 0.05
ROUNDING = 1e-10  # a spread under this share of the scores' size is no spread


@dataclass(frozen=True)
class Sphericity:
    """Mauchly's test of sphericity. A small `p` says that some differences vary more."""

    w: float
    p: float


@dataclass(frozen=True)
class Effect:
    """One effect's F test. `sphericity` is None with two levels, or with too few listeners."""

    sum_of_squares: float
    error_sum_of_squares: float
    df: int
    error_df: int
    epsilon: float = 1.0
    sphericity: Sphericity | None = None

    @property
    def f(self) -> float:
        return (self.sum_of_squares / self.df) / (self.error_sum_of_squares / self.error_df)

    @property
    def p(self) -> float:
        return float(stats.f.sf(self.f, self.df, self.error_df))

    @property
    def corrected_p(self) -> float:
        """The p with Greenhouse and Geisser's correction."""
        return float(stats.f.sf(self.f, self.epsilon * self.df, self.epsilon * self.error_df))

    @property
    def partial_eta_squared(self) -> float:
        return self.sum_of_squares / (self.sum_of_squares + self.error_sum_of_squares)

    @property
    def needs_correction(self) -> bool:
        """Whether sphericity fails, or cannot be tested."""
        return self.df > 1 and (self.sphericity is None or self.sphericity.p < ALPHA)

    @property
    def deciding_p(self) -> float:
        return self.corrected_p if self.needs_correction else self.p


def repeated_measures(scores: Floats) -> dict[str, Effect | None]:
    """The effects in complete scores (listeners, systems, stimuli) of two or more listeners.

    A factor with one level is left out. An effect is None if it is the very same for every
    listener, as there is then no error to test it against.
    """
    _, systems, stimuli = scores.shape
    bases = {
        "system": (linalg.helmert(systems), _mean_over(stimuli)),
        "stimulus": (_mean_over(systems), linalg.helmert(stimuli)),
        "system:stimulus": (linalg.helmert(systems), linalg.helmert(stimuli)),
    }
    floor = ROUNDING * float(np.abs(scores).max())
    return {
        name: _effect((left @ scores @ right.T).reshape(len(scores), -1), floor)
        for name, (left, right) in bases.items()
        if len(left) and len(right)
    }


def _mean_over(levels: int) -> Floats:
    return np.full((1, levels), levels**-0.5)


def _effect(contrasts: Floats, floor: float) -> Effect | None:
    """The test of whether the means of contrasts (listeners, df) are all zero."""
    from statsmodels.stats.weightstats import DescrStatsW

    listeners, df = contrasts.shape
    panel = DescrStatsW(contrasts, ddof=1)
    if panel.std.max() <= floor:
        return None
    # The eigenvalues of the contrasts' covariance, but for a factor that cancels.
    variances = linalg.svdvals(panel.demeaned) ** 2
    return Effect(
        sum_of_squares=float(listeners * panel.mean @ panel.mean),
        error_sum_of_squares=float(panel.sumsquares.sum()),
        df=df,
        error_df=df * (listeners - 1),
        epsilon=min(1.0, float(variances.sum() ** 2 / (df * (variances**2).sum()))),
        sphericity=_mauchly(variances, listeners) if 1 < df < listeners else None,
    )


def _mauchly(variances: Floats, listeners: int) -> Sphericity:
    """Mauchly's test, with the second term of Box's series (Anderson 2003, section 10.7)."""
    d, n = len(variances), listeners - 1
    log_w = float(np.log(np.maximum(variances / variances.mean(), 1e-300)).sum())
    rho = 1 - (2 * d**2 + d + 2) / (6 * d * n)
    weight = (d + 2) * (d - 1) * (d - 2) * (2 * d**3 + 6 * d**2 + 3 * d + 2)
    weight_2 = weight / (288 * (n * d * rho) ** 2)
    df = d * (d + 1) // 2 - 1
    first, second = (stats.chi2.sf(-n * rho * log_w, each) for each in (df, df + 4))
    return Sphericity(float(np.exp(log_w)), min(1.0, float(first + weight_2 * (second - first))))

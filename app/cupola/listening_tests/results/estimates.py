"""Descriptive statistics and simple tests: of scores, proportions, angles and correlations."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from cupola.arrays import Floats
from cupola.listening_tests.results.anova import ALPHA, ROUNDING

SMALLEST_EIGENVALUE = 0.7  # Jolliffe's rule, as Power uses it


@dataclass(frozen=True)
class Mean:
    """A mean with its 95% interval by Student's t. A single value has no interval."""

    n: int
    mean: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Box:
    """Tukey's box plot: the whiskers end at the last values within 1.5 times the box's length."""

    lowest: float
    lower_quartile: float
    median: float
    upper_quartile: float
    highest: float
    outliers: tuple[float, ...]


@dataclass(frozen=True)
class Pair:
    """A paired t-test of `first` minus `second`. It has no `t` or `p` if that never varies."""

    first: str
    second: str
    difference: float
    standard_error: float
    t: float | None
    p: float | None
    p_bonferroni: float | None


@dataclass(frozen=True)
class Correlation:
    """Pearson's correlation of `n` points, and its p."""

    n: int
    r: float
    p: float


@dataclass(frozen=True)
class Proportion:
    """An exact binomial test against one half, and Clopper and Pearson's 95% interval."""

    count: int
    trials: int
    low: float
    high: float
    p: float


def mean_of(values: Floats) -> Mean:
    from statsmodels.stats.weightstats import DescrStatsW

    if len(values) < 2:
        return Mean(1, float(values[0]), None, None)
    low, high = DescrStatsW(values).tconfint_mean(ALPHA)
    return Mean(len(values), float(values.mean()), float(low), float(high))


def box_of(values: Floats) -> Box:
    """The box plot of values (n,), with linearly interpolated quartiles."""
    lower, median, upper = np.percentile(values, [25, 50, 75]).tolist()
    reach = 1.5 * (upper - lower)
    inside = (values >= lower - reach) & (values <= upper + reach)
    lowest, highest = min(lower, values[inside].min()), max(upper, values[inside].max())
    return Box(float(lowest), lower, median, upper, float(highest), tuple(values[~inside].tolist()))


def pairs_of(names: list[str], scores: Floats) -> list[Pair]:
    """Paired t-tests between the columns of scores (listeners, names)."""
    from statsmodels.stats.weightstats import DescrStatsW

    pairs, count = [], len(names) * (len(names) - 1) // 2
    for first, second in combinations(range(len(names)), 2):
        gaps = DescrStatsW(scores[:, first] - scores[:, second])
        t = p = corrected = None
        if gaps.std > ROUNDING * np.abs(scores).max():
            t, p, _ = map(float, gaps.ttest_mean())
            corrected = min(1.0, p * count)
        gap, error = float(gaps.mean), float(gaps.std_mean)
        pairs.append(Pair(names[first], names[second], gap, error, t, p, corrected))
    return pairs


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > ROUNDING * np.abs(values).max())


def correlation_of(first: Floats, second: Floats) -> Correlation | None:
    """The correlation of two series, or None if either is constant or has under three points."""
    if len(first) < 3 or not (varies(first) and varies(second)):
        return None
    found = stats.pearsonr(first, second)
    return Correlation(len(first), float(found.statistic), float(found.pvalue))


def proportion_of(count: int, trials: int, one_sided: bool) -> Proportion:
    either_way = stats.binomtest(count, trials)
    test = stats.binomtest(count, trials, alternative="greater") if one_sided else either_way
    low, high = either_way.proportion_ci(1 - ALPHA)
    return Proportion(count, trials, float(low), float(high), float(test.pvalue))


@dataclass(frozen=True)
class CircularMean:
    """The mean of angles, if they do not cancel. A small `rayleigh_p` rules out guessing."""

    n: int
    mean_deg: float | None
    resultant_length: float
    rayleigh_p: float


def circular_mean(degrees: Floats) -> CircularMean:
    """The mean of angles (n,), with Rayleigh's p as Zar's Biostatistical Analysis has it."""
    n, mean = len(degrees), np.exp(1j * np.radians(degrees)).mean()
    length = min(1.0, float(abs(mean)))
    p = np.exp(np.sqrt(1 + 4 * n + 4 * n**2 * (1 - length**2)) - (1 + 2 * n))
    mean_deg = float(np.angle(mean, deg=True)) if length > 1e-9 else None
    return CircularMean(n, mean_deg, length, float(p))


@dataclass(frozen=True)
class Components:
    """Principal components: all eigenvalues, largest first, and loadings (scales, kept)."""

    eigenvalues: Floats
    loadings: Floats

    @property
    def shares(self) -> Floats:
        """Each component's share of the variance, before rotation."""
        return self.eigenvalues / len(self.eigenvalues)


def principal_components(correlations: Floats) -> Components:
    """The components of a matrix (scales, scales), by varimax with Kaiser's normalisation.

    That is how SPSS and R rotate them.
    """
    from statsmodels.multivariate.factor_rotation import rotate_factors

    values, vectors = np.linalg.eigh(correlations)
    values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
    kept = values > SMALLEST_EIGENVALUE
    loadings = vectors[:, kept] * np.sqrt(values[kept])
    if (count := int(kept.sum())) > 1:
        lengths = np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12)
        # Two equal clusters of scales start on the criterion's minimum, where it has no slope.
        nudge = np.linalg.qr(np.eye(count) + 0.05 * np.tri(count, k=-1))[0]
        loadings = rotate_factors(loadings @ nudge / lengths, "varimax")[0] * lengths
    loadings = loadings[:, np.argsort(-(loadings**2).sum(axis=0), kind="stable")]
    return Components(values, loadings * np.where(loadings.sum(axis=0) < 0, -1, 1))

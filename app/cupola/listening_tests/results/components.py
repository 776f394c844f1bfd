"""Principal components of a correlation matrix, with varimax rotation."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats

SMALLEST_EIGENVALUE = 0.7  # Jolliffe's rule, as Power uses it


@dataclass(frozen=True)
class Components:
    """All the eigenvalues, largest first, and the loadings (scales, kept components)."""

    eigenvalues: Floats
    loadings: Floats

    @property
    def shares(self) -> Floats:
        """Of the variance, before rotation."""
        return self.eigenvalues / len(self.eigenvalues)


def principal_components(correlations: Floats) -> Components:
    """Rotated with Kaiser's normalisation, as SPSS and R do it."""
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

"""Against Power's check values, statsmodels, scipy, and figures taken from pingouin 0.7.0."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from cupola.listening_tests.results.anova import repeated_measures
from cupola.listening_tests.results.estimates import (
    box_of,
    circular_mean,
    mean_of,
    pairs_of,
    principal_components,
    proportion_of,
)
from cupola.listening_tests.results.vocabulary import terms_in
from support import listener_panels

SCORES = np.array(
    [
        [22, 48, 55, 71], [10, 52, 70, 66], [31, 40, 49, 90], [18, 61, 58, 60],
        [25, 45, 80, 77], [5, 50, 52, 85], [20, 38, 66, 59],
    ],
    float,
)  # fmt: skip


def test_powers_anova_of_order_in_the_median_plane():
    effect = repeated_measures(listener_panels.powers_median_plane()[..., None])["system"]
    assert (effect.sum_of_squares, effect.error_sum_of_squares) == approx((138.670, 228.217))
    assert (effect.df, effect.error_df) == (2, 10)
    assert (effect.f, effect.p, effect.partial_eta_squared) == approx(
        (3.038, 0.093, 0.378), abs=5e-4
    )


def test_sphericity_and_its_correction_are_pingouins():
    effect = repeated_measures(SCORES[..., None])["system"]
    assert (effect.f, effect.partial_eta_squared) == approx((32.05589124, 0.84233716))
    assert (effect.sphericity.w, effect.epsilon) == approx((0.71904989, 0.82122250))
    assert effect.sphericity.p == approx(0.908247, abs=1e-4)
    assert effect.corrected_p == approx(2.0214422e-06)
    assert not effect.needs_correction


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(2, 6), st.integers(2, 4), st.integers(2, 3), st.integers(0, 99))
def test_two_ways_are_those_of_statsmodels(listeners, systems, stimuli, seed):
    scores = np.random.default_rng(seed).uniform(0, 100, (listeners, systems, stimuli))
    rows = [(*at, score) for at, score in np.ndenumerate(scores)]
    frame = pd.DataFrame(rows, columns=["listener", "system", "stimulus", "score"])
    table = AnovaRM(frame, "score", "listener", ["system", "stimulus"]).fit().anova_table
    for name, effect in repeated_measures(scores).items():
        assert [effect.f, effect.df, effect.error_df, effect.p] == approx(table.loc[name].tolist())
        assert 1 / effect.df - 1e-9 <= effect.epsilon <= 1


def test_with_fewer_listeners_than_levels_sphericity_is_not_assumed():
    effect = repeated_measures(SCORES[:3, :, None])["system"]
    assert effect.sphericity is None
    assert effect.deciding_p == effect.corrected_p > effect.p


def test_rounding_error_is_not_taken_for_variance():
    scores = np.add.outer([0.1, 0.7, 33.3], [0.2, 10.3, 20.9])
    assert repeated_measures(scores[..., None]) == {"system": None}


def test_means_and_pairs_are_scipys():
    first = SCORES[:, 0]
    mean = mean_of(first)
    assert (mean.low, mean.high) == approx(
        stats.t.interval(0.95, 6, first.mean(), stats.sem(first))
    )
    pair, peer = pairs_of(list("abcd"), SCORES)[3], stats.ttest_rel(SCORES[:, 1], SCORES[:, 2])
    assert (pair.first, pair.second) == ("b", "c")
    assert (pair.t, pair.p_bonferroni) == approx((peer.statistic, 6 * peer.pvalue))
    assert pair.difference / pair.standard_error == approx(pair.t)


def test_a_box_leaves_far_values_outside_its_whiskers():
    box = box_of(np.array([1.0, 2, 3, 4, 5, 6, 7, 8, 30]))
    assert (box.lowest, box.lower_quartile, box.median, box.upper_quartile) == (1, 3, 5, 7)
    assert (box.highest, box.outliers) == (8, (30,))


def test_twelve_of_sixteen():
    tail = (1820 + 560 + 120 + 16 + 1) / 2**16
    assert proportion_of(12, 16, one_sided=True).p == approx(tail)
    assert proportion_of(12, 16, one_sided=False).p == approx(2 * tail)


def test_powers_principal_components():
    found = principal_components(listener_panels.powers_correlations())
    assert found.eigenvalues[:3] == approx([1.910, 1.051, 0.808], abs=5e-4)
    assert np.round(100 * found.shares[:3]).tolist() == [38, 21, 16]
    assert found.loadings.shape == (5, 3)
    assert (found.loadings**2).sum() == approx(found.eigenvalues[:3].sum())


def test_no_other_rotation_is_simpler():
    def varimax(loadings):
        return np.var(loadings**2 / (loadings**2).sum(axis=1, keepdims=True), axis=0).sum()

    loadings = principal_components(listener_panels.powers_correlations()).loadings
    turns = stats.special_ortho_group.rvs(3, 500, random_state=0)
    assert varimax(loadings) >= max(varimax(loadings @ turn) for turn in turns)


def test_two_equal_clusters_of_scales_come_apart():
    correlations = 0.2 + 0.6 * np.kron(np.eye(2), np.ones((2, 2))) + 0.2 * np.eye(4)
    loadings = np.sort(principal_components(correlations).loadings, axis=1)
    assert (loadings[:, 0] < 0.15).all()
    assert (loadings[:, 1] > 0.9).all()


def test_angles_round_the_back_are_pingouins():
    found = circular_mean(np.array([170.0, -170, 150, -140, 100, 20, 175, -160]))
    assert (found.mean_deg, found.rayleigh_p) == approx((168.980508, 0.04714567))
    assert 8 * found.resultant_length**2 == approx(2.95385618)
    assert circular_mean(np.array([0.0, 180])).mean_deg is None


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Very WIDE, and a bit far-off!", ["wide", "far-off"]),
        ("not very wide; isn’t deep. No, close", ["not wide", "not deep", "close"]),
        ("räumlich\nविशाल", ["räumlich", "विशाल"]),
    ],
)
def test_terms(text, terms):
    assert terms_in(text) == terms

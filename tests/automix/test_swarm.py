import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cupola.automix.swarm import Bounds, Swarm


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_the_swarm_finds_a_minimum_within_bounds_and_across_the_wrap(seed):
    random = np.random.default_rng(seed)
    low, high = np.tile([-180.0, 0, 2], (4, 1)), np.tile([180.0, 1, 2], (4, 1))
    goal = np.transpose([random.choice([-178, 179], 4), random.uniform(0, 1.5, 4), np.zeros(4)])

    def score(places):
        assert (places >= low).all()
        assert (places <= high).all()
        way = places - goal
        return (1 - np.cos(np.radians(way[..., 0])) + way[..., 1] ** 2).sum(axis=1)

    costs = []
    swarm = Swarm(score, Bounds(low, high, high - low == 360), random)
    found = swarm.search((low + high) / 2, 200, lambda _, cost: costs.append(cost))
    assert (found[:, 0] - goal[:, 0] + 180) % 360 - 180 == pytest.approx(np.zeros(4), abs=5)
    assert found[:, 1] == pytest.approx(np.minimum(goal[:, 1], 1), abs=0.08)
    assert np.diff(costs).max() < 1e-3

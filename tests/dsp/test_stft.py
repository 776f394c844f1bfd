import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.dsp import stft


@given(st.integers(1, 700), st.sampled_from([(64, 32), (64, 16), (128, 64)]))
def test_tiles_give_the_signal_back_and_hold_its_energy(frames, shape):
    signals = np.random.default_rng(frames).standard_normal((2, frames)).astype(np.float32)
    tiles = stft.analyse(signals, *shape)
    assert stft.synthesise(tiles, shape[1])[:, :frames] == pytest.approx(signals, abs=1e-5)
    powers = np.abs(tiles) ** 2
    assert powers.sum() + powers[..., 1:-1].sum() == pytest.approx((signals**2).sum(), rel=1e-4)


@given(st.lists(st.integers(0, 500), max_size=6))
def test_blocks_of_any_length_give_the_same_tiles(cuts):
    signals = np.random.default_rng(0).standard_normal((1, 512)).astype(np.float32)
    analyser, synthesiser = stft.Analyser(1, 64, 16), stft.Synthesiser(1, 64, 16)
    blocks = np.split(signals, sorted(cuts), axis=1)
    rebuilt = np.hstack([synthesiser.process(analyser.process(block)) for block in blocks])
    assert rebuilt[:, 48:] == pytest.approx(signals[:, :-48], abs=1e-5)

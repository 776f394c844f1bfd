import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cupola.dsp.convolution import MatrixConvolver
from support.signals import error_db


@given(st.integers(1, 3), st.integers(1, 4), st.integers(1, 600), st.integers(1, 300))
def test_blocks_add_up_to_a_direct_convolution(outputs, inputs, length, block):
    rng = np.random.default_rng(0)
    taps = rng.standard_normal((outputs, inputs, length), np.float32)
    signal = rng.standard_normal((inputs, 7 * block), np.float32)
    convolver = MatrixConvolver(taps, block)
    result = np.hstack([convolver.process(piece) for piece in np.hsplit(signal, 7)])
    direct = np.array([sum(map(np.convolve, signal.astype(float), row)) for row in taps])
    assert result.dtype == np.float32
    assert error_db(result, direct[:, : 7 * block]) < -100

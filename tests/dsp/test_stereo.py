import numpy as np
import pytest

from cupola.dsp.stereo import CorrelationMeter, Goniometer
from support.signals import RATE, noise

A, B = noise(0.5, 2)


@pytest.mark.parametrize(
    ("right", "correlation", "iacc"),
    [
        (A / 2, 1, 1),
        (-A, -1, 1),
        (B, 0, 0),
        (0.6 * A + 0.8 * B, 0.6, 0.6),
        (np.roll(A, 20), 0, 1),
        (np.roll(A, 100), 0, 0),
        (0 * A, 0, 0),
    ],
)
def test_likeness(right, correlation, iacc):
    meter = CorrelationMeter(RATE)
    for excerpt in np.split(np.array([A, right]), 6, axis=1):
        meter.add(excerpt)
    assert meter.correlation() == pytest.approx(correlation, abs=0.03)
    assert meter.iacc().whole == pytest.approx(iacc, abs=0.04)


@pytest.mark.parametrize(
    ("gains", "line"),
    [((1, 1), (1, 0)), ((1, -1), (0, 1)), ((1, 0), (1, 1)), ((0, 0.01), (1, -1))],
)
def test_the_goniometer_draws_a_panned_signal_as_a_line_to_its_rim(gains, line):
    screen = Goniometer(41)
    screen.add(np.outer(gains, A).astype(np.float32))
    down, across = np.array(np.nonzero(screen.picture())) - 20
    assert np.array_equal(down * line[1], across * line[0])
    assert np.hypot(down, across).max() == pytest.approx(20, abs=1)

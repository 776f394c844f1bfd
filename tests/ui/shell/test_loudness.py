import pytest

from cupola.ui.shell.loudness_meter import LoudnessMeter
from support.gestures import click, press


def test_the_readings_follow_the_engine_and_a_click_resets_them(mix, engine):
    meter = mix.findChild(LoudnessMeter)
    press("Space")
    for power in [0.01] * 26 + [0.1] * 4:
        engine.meters.add_step(power, 0.5)
    engine.advance(0.1)
    expected = {"M": -10.69, "S": -17.27, "I": -18.06, "TP": -6.02}
    assert meter.readings == pytest.approx(expected, abs=0.01)
    press("Space")
    assert (meter.readings["M"], meter.readings["I"]) == (None, pytest.approx(-18.06, abs=0.01))
    click(meter)
    engine.advance()
    assert set(meter.readings.values()) == {None}

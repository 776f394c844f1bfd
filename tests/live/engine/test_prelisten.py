"""A sound that is tried over the mix, as it reaches the device."""

import numpy as np
import pytest

from cupola import Clip, Track
from cupola.session.parts.processing import Master
from support.engine_rig import RATE, click_db, difference_db, exported, peak, session_of, track


@pytest.mark.parametrize("target", ["binaural", "speakers"])
def test_it_sounds_as_its_export_would_whatever_the_mix_is_set_to(
    start, noise, tone, target, tmp_path
):
    mix = session_of(track(tone, solo=True), master=Master(gain_db=-30, ceiling_db=-20))
    rig = start(mix, target=target)
    expected = exported(session_of(track(noise)), tmp_path, target)
    for serial in (1, 2):
        rig.want(prelisten=(serial, track(noise)))
        assert difference_db(rig.run(0.9), expected) < -80
        assert peak(rig.run(0.1)) == 0


def test_the_mix_plays_on_beneath_it(start, noise, tone):
    rig = start(session_of(track(tone)))
    rig.play(1.0)
    alone = peak(rig.settled())
    rig.want(prelisten=(1, track(noise)))
    both = rig.run(0.5)[RATE // 4 :, 0]
    tone_there = 2 * abs(np.mean(both * np.exp(-2j * np.pi * 233 * np.arange(len(both)) / RATE)))
    assert tone_there == pytest.approx(alone, rel=0.1)
    assert peak(both) > 1.2 * alone
    rig.run(0.2)
    assert peak(rig.settled()) == pytest.approx(alone, rel=0.01)


def test_it_is_replaced_and_stopped_with_no_click(start, tone, tmp_path):
    rig = start(session_of())
    faded = Track(clips=(Clip(file=tone, fade_in=0.02),))
    for request in ((1, faded), (2, faded), None, (3, track(tmp_path / "gone.wav"))):
        rig.want(prelisten=request)
        assert (peak(rig.settled()) > 0.02) == (request is not None and request[1] is faded)
    assert click_db(rig.sound) < -50

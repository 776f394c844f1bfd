from functools import partial

import numpy as np
import pytest

from cupola.session.automation.curves import value_at, with_lane
from cupola.session.edits import change_tracks
from cupola.session.mixing.groups import grouped
from support.gestures import ALT, choose, drag, press, type_into


def azimuth(document, seconds, index=0):
    return value_at(document.session.tracks[index], "azimuth", seconds)


@pytest.fixture
def perform(mix, engine):
    """Plays from 1 s, and drags the Bass to the left of the listener in 0.8 s."""

    def perform(mode):
        press("2")
        choose(mix.top_bar.mode, mode)
        mix.studio.transport.seek(1.0)
        press("Space")
        places = mix.scene.places()
        drag(mix.scene, places[0], places[1], each_step=partial(engine.advance, 0.2))
        for _ in range(3):
            engine.advance(0.3)

    return perform


def test_read_records_nothing(perform, document):
    perform("Read")
    assert not document.track.automation.azimuth
    assert document.track.position.azimuth == pytest.approx(90, abs=3)


def test_touch_records_the_drag_and_goes_back(perform, document, one_step):
    with one_step():
        perform("Touch")
    assert [azimuth(document, s) for s in (0.9, 1.7, 2.6)] == pytest.approx([0, 90, 0], abs=3)
    assert 20 < azimuth(document, 1.25) < 70


def test_latch_holds_until_playing_stops_and_keeps_the_rest(perform, document, one_step):
    later = ((3.2, 0), (3.6, -40))
    document.edit(
        "", change_tracks(document.session, [0], lambda t: with_lane(t, "azimuth", later))
    )
    with one_step():
        perform("Latch")
        press("Space")
    assert [azimuth(document, s) for s in (0.9, 2.6, 3.6)] == pytest.approx([0, 90, -40], abs=3)


def test_deleting_a_track_ends_the_take_cleanly(perform, document):
    perform("Latch")
    document.select([1])
    press("Del")
    assert [azimuth(document, s) for s in (2.6, 3.5)] == pytest.approx([90, 0], abs=3)


def test_a_linked_group_moves_together_unless_alt_is_held(mix, document):
    document.edit("", grouped(document.session, [0, 2], "Band"))
    type_into(mix.inspector.position.fields["azimuth"].entry, "20")
    assert [azimuth(document, 0, i) for i in range(3)] == [20, 90, -50]
    drag(mix.scene, mix.scene.places()[0], by=(-60, 0), keys=ALT)
    moved = np.subtract([azimuth(document, 0, i) for i in range(3)], [20, 90, -50])
    assert moved.astype(bool).tolist() == [True, False, False]

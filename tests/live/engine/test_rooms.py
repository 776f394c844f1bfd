import threading

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.live.engine import rooms
from cupola.room.model import Shaping
from cupola.session.model import RoomBus
from support.engine_rig import (
    RATE,
    click_db,
    difference_db,
    exported,
    peak,
    session_of,
    track,
    until,
)

CHAMBER = RoomBus(name="Chamber", preset="chamber", shaping=Shaping(decay=0.7))


def ready(rig):
    until(lambda: not rig.status.preparing_rooms)
    return rig


@pytest.fixture
def in_a_room(start):
    def begin(file, room=CHAMBER, **fields):
        rig = ready(start(session_of(track(file, **fields), rooms=(room,), order=1)))
        rig.play()
        return rig

    return begin


def test_what_is_heard_is_the_export(in_a_room, noise, tmp_path):
    rig = in_a_room(noise, automation=cupola.Automation(azimuth=((0, 0), (1, 360))))
    rig.run(1.5)
    assert difference_db(rig.sound, exported(rig.state.session, tmp_path, "binaural")) < -100


@pytest.mark.parametrize(
    "action",
    [
        lambda rig: rig.stop(),
        lambda rig: rig.play(30),
        lambda rig: rig.edit(mute=True),
        lambda rig: rig.edit(clips=()),
        lambda rig: rig.session(rooms=(replace(CHAMBER, name="Renamed"),)),
        lambda rig: rig.session(rooms=(RoomBus(preset="studio"), CHAMBER)),
    ],
    ids=["stop", "seek", "mute", "no clips", "rename", "another room"],
)
def test_the_tail_rings_on_untouched(in_a_room, noise, tmp_path, action):
    rig = in_a_room(noise)
    expected = exported(rig.state.session, tmp_path, "binaural")
    rig.run(0.65)
    action(rig)
    rig.run(0.9)
    assert peak(expected[round(0.8 * RATE) :]) > 3e-3 * peak(expected)
    assert difference_db(rig.sound, expected) < -100


@pytest.mark.parametrize(
    "changed",
    [
        (replace(CHAMBER, method="rsao"),),
        (replace(CHAMBER, shaping=Shaping(decay=0.9, pre_delay_ms=80)),),
        (replace(CHAMBER, preset="studio"),),
        (replace(CHAMBER, mute=True),),
        (),
    ],
    ids=["method", "shaping", "preset", "mute", "removal"],
)
def test_a_change_of_room_arrives_with_no_click_or_burst(in_a_room, tone, changed, start):
    rig = in_a_room(tone, position=cupola.Position(distance=4), gain_db=-6, air=False)
    before = rig.run(1)[-RATE // 10 :]
    rig.session(rooms=changed)
    after = ready(rig).run(1)[-RATE // 10 :]
    sound = rig.sound[round(0.8 * RATE) :]
    assert click_db(sound * np.minimum(np.arange(len(sound)) / 4800, 1)[:, None] ** 2) < -70
    assert peak(sound) < 2 * max(peak(before), peak(after))
    session = rig.state.session
    rig.close()
    fresh = ready(start(session))
    fresh.play()
    assert peak(after) == pytest.approx(peak(fresh.run(1.1)[-RATE // 10 :]), rel=0.01)


def test_a_slow_design_holds_up_no_other_edit(in_a_room, tone, monkeypatch):
    rig, finish, design = in_a_room(tone), threading.Event(), rooms.design_room
    monkeypatch.setattr(rooms, "design_room", lambda *given: finish.wait() and design(*given))
    rig.run(0.3)
    rig.session(rooms=(replace(CHAMBER, method="sirr"),))
    rig.session(master=cupola.Master(gain_db=-144))
    assert peak(rig.settled()) == 0
    assert rig.status.preparing_rooms
    finish.set()
    ready(rig)


def test_another_monitor_does_not_wait_for_the_tail(in_a_room, tone):
    rig = in_a_room(tone)
    rig.run(0.5)
    played = len(rig.sound)
    rig.monitor(target="speakers")
    assert (np.abs(rig.sound[played:, :2]).max(axis=1) > 1e-6).sum() < RATE / 2
    ready(rig).run(0.5)
    rig.stop()
    assert peak(rig.settled()) > 1e-4


def test_a_missing_room_is_reported_and_the_mix_plays_dry(in_a_room, noise, tmp_path):
    rig = in_a_room(noise, RoomBus(file=tmp_path / "gone.room"))
    rig.run(0.8)
    dry = exported(replace(rig.state.session, rooms=()), tmp_path, "binaural")
    assert difference_db(rig.sound, dry) < -100
    (problem,) = rig.status.room_problems
    assert "gone.room" in problem
    rig.session(rooms=(CHAMBER,))
    assert not ready(rig).status.room_problems


def test_a_return_is_metered_after_its_own_fader_and_before_the_masters(start, noise):
    def held(return_db, master_db):
        buses = RoomBus(name="Unused", preset="studio"), replace(CHAMBER, gain_db=return_db)
        session = session_of(track(noise, room="Chamber"), rooms=buses, order=1)
        rig = ready(start(replace(session, master=replace(session.master, gain_db=master_db))))
        rig.play()
        rig.run(0.4)
        return rig.meters.rooms_held[:2].copy()

    unused, plain = held(0, 0)
    assert unused < 1e-6 < plain
    assert held(-20, -12)[1] == pytest.approx(plain / 10, rel=0.01)

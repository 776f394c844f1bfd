"""Choosing a device, and doing without one."""

import pytest

from cupola.live.engine.player import Player
from support.engine_rig import click_db, device, peak, session_of, track, until


@pytest.fixture
def session(tone):
    return session_of(track(tone))


def test_with_no_device_a_clock_runs(start, plug, session):
    plug()
    rig = start(session)
    assert rig.status.device is None
    assert rig.status.problem.kind == "no device"
    assert "No audio device" in rig.status.problem.message
    rig.play(3)
    until(lambda: rig.meters.position_s > 3.05 and rig.meters.track(0) > 0.1)


def test_a_dome_on_a_stereo_device_is_explained(start, plug, session):
    plug(device("Laptop", 2), device("Dome", 32))
    rig = start(session, target="speakers")
    assert rig.status.problem.kind == "channels"
    assert rig.status.problem.message == "This needs 24 outputs, and Laptop (ALSA) has 2."
    assert not rig.streams
    rig.play(1)
    rig.monitor(target="binaural")
    assert rig.status.problem is None
    assert peak(rig.settled()) > 0.02


@pytest.mark.parametrize("name", ["Dome (ALSA)", "Dome", "dOM"])
def test_a_device_is_found_by_name_in_any_order(start, plug, session, name):
    connected = [device("Laptop", 2), device("Microphone", 0), device("Dome", 32)]
    for order in (connected, connected[::-1]):
        plug(*order)
        rig = start(session, device=name)
        assert [stream.device["name"] for stream in rig.streams] == ["Dome"]
        rig.close()


def test_the_host_tells_namesakes_apart(start, plug, session):
    plug(device("system", 2), device("system", 2, jack=True))
    assert start(session, device="system (JACK)").status.device.host == "JACK"


def test_of_namesakes_the_one_with_enough_outputs_is_taken(start, plug, session):
    plug(device("Interface", 2), device("Interface", 32, jack=True))
    assert start(session, device="Interface", target="speakers").status.problem is None


def test_an_alsa_card_is_found_under_a_new_number(start, plug, session):
    plug(
        device("Laptop: Analog (hw:1,0)", 2),
        device("MADI: USB Audio (hw:2,1)", 2),
        device("MADI: USB Audio (hw:2,0)", 32),
    )
    rig = start(session, device="MADI: USB Audio (hw:1,0) (ALSA)")
    assert [stream.device["name"] for stream in rig.streams] == ["MADI: USB Audio (hw:2,0)"]


def test_no_other_device_stands_in_for_an_absent_one(start, session):
    rig = start(session, device="Dome")
    assert not rig.streams
    assert '"Dome" is not connected' in rig.status.problem.message
    assert "Interface (ALSA)" in rig.status.problem.message


def test_a_device_that_will_not_start_is_let_go(start, plug, session):
    plug(device("Interface", 2, busy=True))
    rig = start(session)
    assert "Interface (ALSA) cannot be opened" in rig.status.problem.message
    assert [stream.closed for stream in rig.streams] == [True]


def test_a_device_at_another_rate_keeps_the_pitch(start, plug, session):
    plug(device("Interface", 32, rate=44_100))
    rig = start(session, target="speakers")
    rig.play(1)
    rig.settled()
    sound = rig.run(1)[:44_100]
    loudest = sound[:, abs(sound).max(axis=0).argmax()]
    assert rig.status.rate == 44_100
    assert ((loudest[:-1] < 0) & (loudest[1:] >= 0)).sum() == pytest.approx(233, abs=1)


def test_a_long_queue_counts_in_full_towards_the_latency(start, plug, session):
    plug(device("Interface", 2, queue=12_000))
    assert start(session).status.latency_s == pytest.approx(0.25, abs=0.01)


def test_a_bad_hrtf_is_explained_and_nothing_else_is_played(start, session, tmp_path):
    (tmp_path / "ears.sofa").write_text("nonsense")
    rig = start(session)
    rig.play(1)
    rig.monitor(hrtf=str(tmp_path / "ears.sofa"))
    assert rig.status.problem.kind == "design"
    assert "ears.sofa" in rig.status.problem.message
    assert all(stream.closed for stream in rig.streams)
    rig.monitor(hrtf=None)
    assert rig.status.problem is None
    assert peak(rig.settled()) > 0.02


def test_a_resting_engine_renders_nothing_and_wakes_to_play(start, session, monkeypatch):
    rig = start(session)
    rig.run(3)
    with monkeypatch.context() as patched:
        rendered = []
        patched.setattr(Player, "next_block", rendered.append)
        assert not rig.run(0.5).any()
        assert not rendered
    rig.play(1)
    assert click_db(rig.run(0.3)) < -50
    assert peak(rig.settled()) > 0.02


def test_a_resting_engine_notices_that_its_device_has_gone(start, plug, session):
    rig = start(session)
    rig.run(3)
    plug()
    until(lambda: rig.status.problem, rig.nudge)
    assert rig.status.problem.kind == "device"

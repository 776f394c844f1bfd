"""Real engine processes, on fake devices."""

import json
import os
import signal
from contextlib import closing

import pytest

import cupola
from cupola.cli.main import main
from cupola.files.settings import Monitor
from cupola.live import playback as playback_module
from cupola.live.playback import Playback
from support.engine_rig import device, session_of, track, until
from support.sofa_files import GRID, head

SPEAKERS = ["--to", "speakers", "--layout", "quad"]


@pytest.fixture
def session(tone):
    return session_of(track(tone), layout="quad")


@pytest.fixture
def playback(session, monkeypatch):
    monkeypatch.setattr(playback_module, "_HUNG_S", 60)  # a busy machine is no hang
    with closing(Playback(session, Monitor(target="speakers", device="Interface"))) as playback:
        playback.seek(10)
        playback.play()
        yield playback


def play_on(playback):
    seconds = playback.position_s + 0.05
    until(lambda: playback.status and playback.position_s > seconds, playback.supervise)


def test_a_killed_or_hung_engine_is_restarted_where_it_was(playback, monkeypatch):
    play_on(playback)
    for restarts, blow in enumerate((signal.SIGKILL, signal.SIGSTOP), 1):
        pid, reached = playback.pid, playback.position_s
        os.kill(pid, blow)
        with monkeypatch.context() as patch:
            patch.setattr(playback_module, "_HUNG_S", 0.1)
            until(lambda pid=pid: playback.pid != pid, playback.supervise)
        assert playback.position_s >= reached
        play_on(playback)
        assert playback.restarts == restarts
        assert playback.meters.track(0) > 0.1


def test_an_engine_that_keeps_dying_is_given_up(playback):
    for _ in range(3):
        pid = playback.pid
        os.kill(pid, signal.SIGKILL)
        until(lambda pid=pid: playback.pid != pid or not playback.playing, playback.supervise)
    assert playback.status.problem.kind == "engine"
    assert "engine.log" in playback.status.problem.message
    assert not playback.playing


def test_an_engine_that_hangs_while_starting_is_replaced(playback, monkeypatch):
    os.kill(playback.pid, signal.SIGSTOP)
    monkeypatch.setattr(playback_module, "_STARTING_S", 0.05)
    monkeypatch.setattr(playback_module, "_HUNG_S", 0.05)
    until(lambda: playback.restarts, playback.supervise)


def test_unplugging_stops_the_transport_and_a_rescan_recovers(playback, plug):
    play_on(playback)
    playback.supervise()
    plug(device("Laptop", 8))
    until(lambda: not playback.playing, playback.supervise)
    assert "Interface (ALSA) has stopped" in playback.status.problem.message
    assert playback.position_s > 10

    plug(device("Laptop", 8), device("Interface", 32))
    playback.rescan()
    until(lambda: playback.status, playback.supervise)
    assert (playback.status.device.name, playback.status.problem) == ("Interface", None)
    playback.play()
    play_on(playback)
    assert playback.restarts == 0


def test_play_with_no_device_and_a_missing_file(noise, plug, tmp_path, capsys):
    plug()
    cupola.save_session(
        session_of(track(noise), track(tmp_path / "lost.wav")), tmp_path / "a.cupola"
    )
    assert main(["play", str(tmp_path / "a.cupola"), "--json", *SPEAKERS]) == 0
    printed = capsys.readouterr()
    report = json.loads(printed.out)
    assert (report["device"], report["channels"]) == (None, 4)
    assert report["seconds"] >= 0.55
    assert isinstance(report["dropouts"], int)
    assert "No audio device" in printed.err
    assert "lost.wav" in printed.err
    assert len(report["warnings"]) == 2


def test_play_tells_of_a_mirrored_hrtf(session, plug, tmp_path):
    plug()
    mirrored = head(tmp_path / "old.sofa", GRID * [1, -1, 1])
    warnings = cupola.play(session, hrtf=mirrored, seconds=0.05).warnings
    assert warnings[0].startswith("old.sofa: It is mirrored")


def test_play_refuses_too_few_outputs(session, plug, tmp_path, capsys):
    plug(device("Laptop", 2))
    cupola.save_session(session, tmp_path / "a.cupola")
    assert main(["play", str(tmp_path / "a.cupola"), "--json", *SPEAKERS]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert "needs 4 outputs" in printed.err


def test_a_mix_that_is_too_large_is_an_error_and_no_crash(tone):
    wide = track(tone, spread=90, spectral_pan=cupola.SpectralPan(width=360))
    with pytest.raises(cupola.CupolaError, match="directions at once"):
        cupola.play(session_of(*[wide] * 110), seconds=30)

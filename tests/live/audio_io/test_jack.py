"""Through PortAudio to a real JACK server."""

import json
import os
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

import cupola
from cupola.files.settings import Monitor
from cupola.live import playback as playback_module
from cupola.live.playback import Playback
from support import jack
from support.engine_rig import difference_db, exported, peak, session_of, track, until

TAKES = 6
SETTLING = 8192  # frames, until the recorder is connected


@pytest.fixture(scope="module")
def server_log(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jack")
    with pytest.MonkeyPatch.context() as monkeypatch, jack.server(folder, monkeypatch):
        yield folder / "jackd.log"


@pytest.fixture(autouse=True)
def real_portaudio(server_log, plug, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.environ["PYTHONPATH"].partition(os.pathsep)[2])
    monkeypatch.setattr(playback_module, "_HUNG_S", 60)  # a busy machine is no hang


@pytest.fixture
def session(noise):
    circling = cupola.Automation(azimuth=((0, 0), (0.5, 360)), elevation=((0, 0), (0.5, 80)))
    left = cupola.Position(azimuth=70, elevation=20)
    tracks = track(noise, automation=circling), track(noise, panner="vbap", position=left)
    return session_of(*tracks, layout="dome-24")


def take(playback, path, expected, *other_ports):
    with jack.recording(path, expected.shape[1], *other_ports) as recorded:
        until(lambda: len(recorded()))
        playback.seek(0)
        playback.play()
        until(lambda: playback.position_s > 0.8, playback.supervise)
        playback.stop()

        def is_complete():
            sound = recorded()[:, : expected.shape[1]]
            return peak(sound) > 1e-3 and peak(sound[-8192:]) < 1e-7

        until(is_complete)
        return recorded()


@pytest.mark.parametrize("target", ["binaural", "speakers"])
def test_the_recording_matches_the_export(session, target, tmp_path):
    """A busy machine spoils takes, so a bare sine player with the same buffer plays alongside.

    One take must match, unless the sine player was broken in every one of them as well.
    """
    expected = exported(session, tmp_path, target)
    monitor = Monitor(target=target, device=jack.DEVICE, buffer_ms=300)
    with (
        jack.sine_player(monitor.buffer_ms, tmp_path / "sine.log") as sine_port,
        closing(Playback(session, monitor)) as playback,
    ):
        until(lambda: playback.status, playback.supervise)
        assert playback.status.problem is None
        misses_db = []
        for number in range(TAKES):
            recorded = take(playback, tmp_path / f"{number}.wav", expected, sine_port)
            if (error_db := difference_db(recorded[:, :-1], expected)) < -100:
                return
            if not jack.has_a_gap(recorded[SETTLING:, -1]):
                misses_db.append(round(error_db))
    assert not misses_db, f"{misses_db} dB from the export, while the sine player was unbroken"


def test_the_sine_player_is_judged_by_its_gaps(tmp_path):
    with (
        jack.sine_player(300, tmp_path / "sine.log") as port,
        jack.recording(tmp_path / "sine.wav", 0, port) as recorded,
    ):
        until(lambda: len(recorded()) > 6 * SETTLING)
        stretches = np.split(recorded()[: 6 * SETTLING, 0], 6)
    whole = next(stretch for stretch in stretches if not jack.has_a_gap(stretch))
    assert jack.has_a_gap(np.delete(whole, 100))


def test_it_plays_again_after_resting(session, tmp_path):
    expected = exported(session, tmp_path, "binaural")
    with closing(Playback(session, Monitor(device=jack.DEVICE, buffer_ms=300))) as playback:
        until(lambda: playback.status, playback.supervise)
        until(lambda: playback.meters.blocks > 471, playback.supervise)  # 2.5 s, and some naps
        heard = take(playback, tmp_path / "take.wav", expected)
        assert peak(heard) == pytest.approx(peak(expected), rel=0.3)
        assert (playback.status.problem, playback.restarts) == (None, 0)


def test_the_play_command(session, tmp_path):
    cupola.save_session(session, tmp_path / "a.cupola")
    command = [sys.executable, "-m", "cupola", "play", str(tmp_path / "a.cupola"), "--json"]
    options = ["--to", "speakers", "--device", jack.DEVICE, "--seconds", "0.3"]
    done = subprocess.run([*command, *options], capture_output=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    assert (report["device"], report["channels"]) == (jack.DEVICE, 24)
    assert report["seconds"] >= 0.3
    assert isinstance(report["dropouts"], int)
    assert report["warnings"] == []

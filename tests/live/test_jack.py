"""Through PortAudio to a real JACK server."""

import json
import os
import subprocess
import sys
from contextlib import closing

import pytest

import cupola
import jack
from cupola.files.settings import Monitor
from cupola.live import playback as playback_module
from cupola.live.playback import Playback
from live.rig import difference_db, exported, peak, session_of, track, until

TAKES = 4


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


def take(playback, path, expected):
    with jack.recording(path, expected.shape[1]) as recorded:
        until(lambda: len(recorded()))
        playback.seek(0)
        playback.play()
        until(lambda: playback.position_s > 0.8, playback.supervise)
        playback.stop()

        def is_complete():
            sound = recorded()
            return peak(sound) > 1e-3 and peak(sound[-8192:]) < 1e-7

        until(is_complete)
        return recorded()


@pytest.mark.parametrize("target", ["binaural", "speakers"])
def test_the_recording_matches_the_export(session, target, server_log, tmp_path):
    expected = exported(session, tmp_path, target)
    monitor = Monitor(target=target, device=jack.DEVICE, buffer_ms=300)
    with closing(Playback(session, monitor)) as playback:
        until(lambda: playback.status, playback.supervise)
        assert playback.status.problem is None

        def mishaps():
            return int(playback.meters.dropouts), server_log.read_text().lower().count("xrun")

        unexplained = 0
        for number in range(TAKES):
            before = mishaps()
            error_db = difference_db(take(playback, tmp_path / f"{number}.wav", expected), expected)
            print(f"{error_db:.1f} dB; dropouts and xruns went from {before} to {mishaps()}")
            if error_db < -100:
                return
            unexplained += mishaps() == before
            # One is forgiven: the clock can miss a gap that is shorter than a JACK period.
            assert unexplained < 2, f"{error_db:.1f} dB from the export, with no dropout"
    pytest.skip(f"the machine is too busy: dropouts or xruns spoilt {TAKES} takes")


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

"""What reaches the device while the transport moves and the session changes."""

import threading

import numpy as np
import pytest
import soundfile

from cupola import Automation, Clip, Position
from cupola.live.engine.player import CEILING
from cupola.render.playlist.clip_reader import ClipReader
from support.engine_rig import (
    RATE,
    click_db,
    decibels,
    device,
    difference_db,
    exported,
    peak,
    session_of,
    track,
    until,
)

NO_CLICK_DB = -50
AUDIBLE = 0.02


@pytest.fixture(params=["binaural", "speakers"])
def target(request):
    return request.param


@pytest.fixture
def playing(start, tone, target):
    """A tone is playing, at the peak `level`."""
    rig = start(session_of(track(tone)), target=target)
    rig.play(1.0)
    rig.level = peak(rig.settled())
    assert rig.level > AUDIBLE
    return rig


def assert_no_click(rig, limit_db=NO_CLICK_DB):
    rig.close()
    assert not rig.sound[-1].any()
    print(f"click {click_db(rig.sound):.1f} dB")
    assert click_db(rig.sound) < limit_db


def test_the_measure_hears_a_cut_and_a_small_step(playing):
    sound = playing.sound
    at = -1000 + np.abs(sound[-1000:-500]).max(axis=1).argmax()
    for gain in (0, 0.97):
        stepped = np.concatenate([sound[:at], gain * sound[at:]])
        assert click_db(stepped) > NO_CLICK_DB


def test_live_equals_the_export(start, noise, target, tmp_path):
    circling = Automation(azimuth=((0, 0), (0.5, 360)), gain_db=((0, -12), (0.5, 0)))
    session = session_of(track(noise, automation=circling), track(noise, panner="vbap"))
    rig = start(session, target=target)
    rig.play()
    rig.run(0.8)
    assert difference_db(rig.sound, exported(session, tmp_path, target)) < -100


def test_start_and_stop(playing):
    for seconds in (2.0, 3.0011, 4.0023):
        playing.stop()
        assert not playing.settled().any()
        playing.play(seconds)
        assert peak(playing.settled()) == pytest.approx(playing.level, rel=0.01)
    assert_no_click(playing)


def test_seeks_however_fast(playing):
    for step in range(20):
        playing.play(5 + step * 0.3137)
        playing.run(0.005 * (1 + step % 4))
    playing.play(50)
    assert peak(playing.settled()) > AUDIBLE
    assert 50 < playing.meters.position_s < 60
    assert_no_click(playing)


@pytest.mark.parametrize("length", [0.1021, 0.0])
def test_loop_seam(playing, length):
    playing.session(loop=(2.0, 2.0 + length))
    playing.play(2.0, looping=True)
    assert peak(playing.run(0.7)[-5000:]) > AUDIBLE
    assert 2 <= playing.meters.position_s <= 2.11
    playing.transport(looping=False)
    playing.run(0.4)
    assert playing.meters.position_s > 2.2
    assert_no_click(playing)


def test_loop_seam_under_automation(playing):
    playing.edit(automation=Automation(azimuth=((2, 90), (2.1, -90)), gain_db=((2, 0), (2.1, -20))))
    playing.session(loop=(2.0, 2.1021))
    playing.play(2.0, looping=True)
    playing.run(1.0)
    assert_no_click(playing, -40)  # the gains jump back within one control step


def test_a_loop_repeats_to_the_frame(start, noise):
    rig = start(session_of(track(noise), loop=(0.1, 0.2)), target="speakers")
    rig.play(0.1, looping=True)
    rig.run(0.2)
    sound = rig.run(0.5)
    assert peak(sound) > AUDIBLE
    np.testing.assert_allclose(sound[4800:], sound[:-4800], atol=1e-6)


@pytest.mark.parametrize("panner", ["ambisonic", "vbap"])
def test_a_dragged_source(playing, panner):
    before = np.abs(playing.settled()).max(axis=0)
    for step in range(1, 31):
        playing.edit(panner=panner, position=Position(azimuth=step * 15, elevation=step))
        playing.run(0.016)
    after = np.abs(playing.settled()).max(axis=0)
    assert peak(after - before) > 0.05 * playing.level
    assert_no_click(playing)


def test_mute_and_fader(playing):
    playing.edit(mute=True)
    assert peak(playing.settled()) < 1e-6
    playing.edit(mute=False, gain_db=-6)
    assert decibels(peak(playing.settled()) / playing.level) == pytest.approx(-6, abs=0.1)
    assert_no_click(playing)


def test_clips_move_and_tracks_come_and_go(playing, tone):
    for step in range(1, 15):
        playing.edit(clips=(Clip(file=tone, start=step * 0.0171),))
        playing.run(0.016)
    playing.edit(clips=(Clip(file=tone, start=1000),))
    assert peak(playing.settled()) < 1e-6
    playing.session(tracks=())
    assert peak(playing.settled()) < 1e-6
    playing.session(tracks=(track(tone), track(tone)))
    assert peak(playing.settled()) == pytest.approx(2 * playing.level, rel=0.01)
    assert_no_click(playing)


def test_an_edit_that_changes_no_sound_loses_no_frame(start, noise, tmp_path):
    session = session_of(track(noise))
    rig = start(session, target="speakers")
    rig.play()
    for step in range(8):
        rig.run(0.04)
        rig.edit(name=str(step))
        rig.run(0.04)
        rig.want(reload=step + 1)
    rig.run(0.1)
    assert difference_db(rig.sound, exported(session, tmp_path, "speakers")) < -100


def test_monitor_level(playing):
    for level_db in (-20, 6, -144, 0):
        playing.monitor(level_db=level_db)
        playing.run(0.1)
        expected = playing.level * 10 ** (level_db / 20)
        assert peak(playing.settled()) == pytest.approx(expected, rel=0.01, abs=1e-5)
    assert_no_click(playing)


@pytest.mark.parametrize("jack", [False, True])
def test_switching_the_monitor(start, plug, tone, jack):
    plug(device("Interface", 32, jack=jack))
    rig = start(session_of(track(tone)), target="speakers")
    rig.play(10)
    dome = rig.settled().shape[1]
    rig.monitor(target="binaural")
    sound = rig.settled()
    assert peak(sound[:, :2]) > AUDIBLE
    assert not sound[:, 2:].any()
    rig.monitor(target="speakers")
    assert peak(rig.settled()[:, 2:]) > 0
    rig.session(order=1)
    assert peak(rig.settled()) > AUDIBLE
    assert rig.meters.position_s > 10.8
    # On JACK the stream stays open, and with it the connections that the user has made.
    assert [stream.channels for stream in rig.streams] == ([dome] if jack else [dome, 2, dome])
    assert_no_click(rig)


def test_a_stalled_disk_fades_out_and_is_counted(playing, disk):
    disk.clear()
    playing.run(1.0)
    assert not playing.settled().any()
    assert playing.meters.dropouts >= 1
    disk.set()
    assert peak(playing.settled()) > AUDIBLE
    assert_no_click(playing)


@pytest.mark.parametrize("blocks_before", [0, 10])
def test_edits_on_a_stalled_disk_at_the_highest_rate(start, plug, tone, disk, blocks_before):
    plug(device("Interface", 32, rate=384_000))
    rig = start(session_of(track(tone), sample_rate=384_000), target="speakers")
    rig.play(1)
    rig.run(0.1 + blocks_before * 256 / RATE)
    disk.clear()
    for step in range(60):
        rig.edit(gain_db=-step / 10)
        rig.run(0.02)
    disk.set()
    assert peak(rig.settled()) > AUDIBLE


def test_the_limiter_holds(playing):
    playing.edit(gain_db=40, position=Position(distance=0.5))
    playing.monitor(level_db=12)
    assert peak(playing.settled()) > 0.9 * CEILING
    assert playing.meters.limiting_db > 20
    assert peak(playing.sound) <= np.float32(CEILING)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("poison", [np.nan, np.inf, 3e38])
def test_only_numbers_reach_the_device(start, tone, target, poison, monkeypatch):
    read = ClipReader.read

    def poisoned(self, first, frames):
        block = read(self, first, frames)
        block[:, np.isin(first + np.arange(frames), range(5000, 5300))] = poison
        return block

    monkeypatch.setattr(ClipReader, "read", poisoned)
    rig = start(session_of(track(tone)), target=target)
    rig.play()
    rig.run(0.5)
    assert np.isfinite(rig.sound).all()
    assert peak(rig.sound) <= np.float32(CEILING)
    assert np.isfinite([*rig.meters.outputs, *rig.meters.speakers, rig.meters.track(0)]).all()
    if not np.isfinite(poison):
        assert peak(rig.settled()) > AUDIBLE


def test_a_missing_or_broken_file_leaves_the_rest_playing(start, tone, tmp_path):
    lost, broken = tmp_path / "lost.wav", tmp_path / "broken.wav"
    broken.write_bytes(b"RIFF and then nonsense")
    rig = start(session_of(track(lost), track(broken), track(tone)))
    rig.play(1)
    assert peak(rig.settled()) > AUDIBLE
    assert rig.meters.track(0) < 1e-6 < AUDIBLE < rig.meters.track(2)
    first, second = rig.status.file_problems
    assert "lost.wav" in first
    assert "broken.wav" in second

    soundfile.write(lost, np.full(60 * 8000, 0.1), 8000)
    rig.want(reload=1)
    rig.settled()
    assert rig.meters.track(0) > AUDIBLE
    assert rig.status.file_problems == (second,)


def test_closing_leaves_no_thread_and_no_stream(start, tone):
    before = set(threading.enumerate())
    rig = start(session_of(track(tone)))
    rig.play()
    rig.run(0.1)
    rig.close()
    assert all(stream.closed for stream in rig.streams)
    until(lambda: set(threading.enumerate()) <= before)


def test_a_file_that_loops_by_itself_has_no_seam(start, tmp_path):
    cycles = 0.25 * np.cos(2 * np.pi * 240 * np.arange(RATE // 10) / RATE)
    soundfile.write(tmp_path / "loop.wav", cycles, RATE, "FLOAT")
    rig = start(session_of(track(tmp_path / "loop.wav")))
    rig.play(0.05, looping=True)
    rig.run(0.5)
    assert_no_click(rig)

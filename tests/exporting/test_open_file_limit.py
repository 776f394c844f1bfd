"""Exports and playback with more files in use than the system lets a process keep open."""

import errno
import os
import shutil
from contextlib import ExitStack, closing, contextmanager, suppress

import av
import numpy as np
import pytest
import soundfile

import cupola
from cupola.exporting.exporter import export_planned
from cupola.exporting.plan import plan_export
from cupola.files.disk import descriptors
from cupola.live.engine.read_ahead import PlayRange
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from support.signals import RATE, noise, read, track, write

resource = pytest.importorskip("resource")


@contextmanager
def room_for(count):
    """Only so many more files can be opened."""
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    os.close(lowest := os.open(os.devnull, os.O_RDONLY))
    resource.setrlimit(resource.RLIMIT_NOFILE, (lowest + count, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@contextmanager
def no_room():
    with room_for(1), ExitStack() as taken:
        with suppress(OSError):
            while True:
                taken.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        yield


def encoded(path, seconds, rate=RATE):
    samples = noise(seconds, rate=rate, amplitude=0.01)
    if path.suffix != ".m4a":
        soundfile.write(path, samples.T, rate)
        return path
    with av.open(str(path), "w") as container:
        stream = container.add_stream("aac", rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples, "fltp", "mono")
        frame.rate = rate
        container.mux([*stream.encode(frame), *stream.encode()])
    return path


def crowd(file, count):
    tracks = tuple(track(file, azimuth=7 * n - 170) for n in range(count))
    return cupola.Session(tracks=tracks, order=1)


def assert_unlimited(session, folder, room, **options):
    free = cupola.export(session, folder / "free" / "to" / "mix.wav", **options)
    with room_for(room):
        tight = cupola.export(session, folder / "tight" / "to" / "mix.wav", **options)
    assert tight.warnings == free.warnings
    assert not any("left out" in warning for warning in free.warnings)
    for one, other in zip(free.files, tight.files, strict=True):
        np.testing.assert_array_equal(read(other), read(one))


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3", "m4a"])
def test_more_tracks_than_open_files_sound_the_same(tmp_path, suffix):
    assert_unlimited(crowd(encoded(tmp_path / f"a.{suffix}", 1.5, 44_100), 30), tmp_path, 20)


def test_300_tracks_under_a_limit_of_256_sum_to_300_times_one(tmp_path):
    signal = noise(0.1, amplitude=0.001)
    session = crowd(write(tmp_path / "a.wav", signal), 300)
    with room_for(250):
        report = cupola.export(session, tmp_path / "mix.wav")
    np.testing.assert_allclose(read(report.files[0])[:1], 300 * signal, atol=1e-5)


def test_many_short_files_in_a_row_are_all_heard(tmp_path):
    first = write(tmp_path / "a.wav", signal := noise(0.005))
    files = [tmp_path / f"{n}.wav" for n in range(150)]
    for file in files:
        shutil.copy(first, file)
    clips = tuple(cupola.Clip(file=file, start=n * 0.005) for n, file in enumerate(files))
    with room_for(100):
        done = cupola.export(
            cupola.Session(tracks=(cupola.Track(clips=clips),)), tmp_path / "m.wav"
        )
    np.testing.assert_allclose(read(done.files[0])[:1], np.tile(signal, 150), atol=1e-6)


@pytest.mark.parametrize("format", ["wav", "flac", "caf"])
def test_more_mono_files_than_open_files(tmp_path, format):
    session = crowd(encoded(tmp_path / "a.wav", 0.5), 2)
    options = {"order": 5, "mono_files": True, "stems": True, "true_peak_db": -3, "format": format}
    assert_unlimited(session, tmp_path, 20, **options)


def test_adm(tmp_path):
    assert_unlimited(crowd(encoded(tmp_path / "a.ogg", 0.5), 30), tmp_path, 20, to="adm")


def test_playback_round_a_loop(tmp_path):
    arrangement = arrange(crowd(encoded(tmp_path / "a.m4a", 3), 20), RATE)

    def played():
        with closing(OpenFiles(RATE)) as files:
            dry = PlayRange(RATE, (0, 3 * RATE)).read(ClipReader(arrangement, files), 0, 3 * RATE)
            assert not files.problems
            return dry

    with room_for(10):
        tight = played()
    np.testing.assert_array_equal(tight, played())


def test_a_failure_inside_a_decoder_is_not_taken_for_the_end_of_the_file(tmp_path, monkeypatch):
    arrangement = arrange(crowd(encoded(tmp_path / "a.wav", 3), 1), RATE)
    monkeypatch.setattr(descriptors, "_is_near_limit", lambda: True)
    with closing(OpenFiles(RATE)) as files:
        ClipReader(arrangement, files).read(0, 100)
        with no_room(), pytest.raises(cupola.CupolaError, match="no more open files") as raised:
            ClipReader(arrangement, files).read(2 * RATE, 100)
        assert not files.problems
    assert raised.value.__cause__.__cause__.errno == errno.EMFILE


def test_a_file_that_could_not_be_opened_while_planning_is_not_left_out(tmp_path):
    known, new = (track(write(tmp_path / name, noise(0.1))) for name in ("a.wav", "b.wav"))
    cupola.export(cupola.Session(tracks=(known,)), tmp_path / "first.wav")
    with no_room():
        plans = plan_export(
            cupola.Session(tracks=(known, new)), tmp_path / "mix.wav", [cupola.Delivery()]
        )
    with pytest.raises(cupola.CupolaError, match="too many open files"):
        export_planned(plans)
    assert not (tmp_path / "mix.wav").exists()

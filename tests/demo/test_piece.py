import shutil
from itertools import pairwise
from pathlib import Path

import msgspec
import numpy as np
import pytest
import soundfile

from cupola.demo.piece import AUDIO_VERSION, demo_session
from cupola.errors import FileError
from cupola.files.sessions.session_file import checked
from cupola.session.model import Session

RATE = 48_000
LENGTH_S = 40


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


@pytest.fixture(scope="module")
def session(folder):
    return demo_session(folder)


@pytest.fixture(scope="module")
def tracks(session):
    return {track.name: track for track in session.tracks}


@pytest.fixture(scope="module")
def audio(session):
    files = {clip.file for track in session.tracks for clip in track.clips}
    return {file: soundfile.read(file, dtype="float32", always_2d=True)[0] for file in files}


@pytest.fixture(scope="module")
def stems(session, audio):
    """Each track in mono, after its fader."""
    time = np.arange(LENGTH_S * RATE) / RATE
    stems = {}
    for track in session.tracks:
        stem = np.zeros(len(time), np.float32)
        for clip in track.clips:
            stem[round(clip.start * RATE) :][: len(audio[clip.file])] += sum(audio[clip.file].T)
        stems[track.name] = stem * 10 ** (value(track.automation.gain_db, track.gain_db, time) / 20)
    return stems


def value(lane, resting, time):
    return np.interp(time, *zip(*lane, strict=True)) if lane else resting


def place(track, time):
    """(3, times) in metres: front, left, up."""
    azimuth, elevation, distance = (
        value(getattr(track.automation, name), getattr(track.position, name), time)
        for name in ("azimuth", "elevation", "distance")
    )
    flat = np.cos(np.radians(elevation)) * np.exp(1j * np.radians(azimuth))
    return distance * np.array([flat.real, flat.imag, np.sin(np.radians(elevation))])


def level_db(sound, start_s, end_s):
    return 10 * np.log10(np.mean(sound[round(start_s * RATE) : round(end_s * RATE)] ** 2) + 1e-20)


def test_the_session_meets_its_own_schema(session):
    plain = msgspec.json.encode(session, enc_hook=str)
    assert msgspec.json.decode(plain, type=Session, dec_hook=lambda _, x: Path(x)) == session
    assert (session.order, session.layout, len(session.tracks)) == (5, "dome-24", 10)
    assert [bus.preset for bus in session.rooms] == ["hall"]


def test_files_have_headroom_clean_edges_and_no_dc(audio):
    for file, sound in audio.items():
        assert soundfile.info(file).samplerate == RATE
        assert 0.2 < abs(sound).max() < 0.95, file.name
        assert abs(sound[[0, -1]]).max() < 1e-6, file.name
        assert abs(sound.mean(dtype=float)) < 1e-5, file.name


def test_clips_do_not_overlap(session, audio):
    for track in session.tracks:
        for clip, following in pairwise(track.clips):
            assert clip.start + len(audio[clip.file]) / RATE <= following.start, track.name


@pytest.mark.parametrize("name", ["Bass", "Keys", "Pad"])
def test_the_mellow_tracks_have_no_click(stems, name):
    # A sixteenth difference passes a step, and little else of a sound that is all below 12 kHz.
    residue = np.diff(stems[name], 16) / 2**16
    assert abs(residue).max() < 1e-4 * abs(stems[name]).max()


def test_the_mix_peaks_near_minus_6_builds_and_rings_out(stems):
    mix = sum(stems.values())
    assert 20 * np.log10(abs(mix).max()) == pytest.approx(-6, abs=1)
    intro, verse, build, chorus = (level_db(mix, *span) for span in pairwise([0, 5, 15, 25, 35]))
    assert intro < verse < build < chorus < intro + 10
    assert level_db(mix, 39.5, 40) < chorus - 30


def test_something_is_heard_moving_overhead_at_once(tracks, stems):
    path = place(tracks["Bells"], np.linspace(0, 3, 31))
    assert level_db(stems["Bells"], 0, 1) > -30
    assert (path[2] > np.hypot(path[0], path[1])).all()
    assert np.linalg.norm(np.diff(path), axis=0).sum() > 2


def test_the_wind_passes_straight_overhead(tracks):
    front, left, up = place(tracks["Wind"], np.linspace(0, 5, 501))
    assert front[[0, 250, -1]] == pytest.approx([1.6, 0, -1.6])
    assert up[250] == pytest.approx(1)
    assert abs(left).max() < 1e-9


def test_the_fly_by_is_a_straight_line(tracks):
    front, left, _ = place(tracks["Wind"], np.linspace(22.5, 27.5, 101))
    assert left == pytest.approx(0.9, abs=0.04)
    assert front == pytest.approx(np.linspace(-1.75, 1.75, 101), abs=0.04)


def test_the_harp_reaches_the_zenith_with_the_chorus(tracks):
    assert place(tracks["Harp"], 25.0) == pytest.approx([0, 0, 1])


def test_the_sections_are_marked_on_bar_lines(session):
    bars = [marker.time * session.tempo.bpm / 240 for marker in session.markers]
    assert bars == [0, 2, 6, 10, 14]
    assert checked(session) == session


def test_lanes_are_sparse_and_stay_inside_the_dome(session):
    for track in session.tracks:
        for lane in msgspec.structs.astuple(track.automation):
            assert len(lane) < 30
            assert all(a[0] < b[0] for a, b in pairwise(lane))
        path = place(track, np.linspace(0, LENGTH_S, 801))
        assert np.all(abs(np.linalg.norm(path, axis=0) - 1.45) < 0.551)
        assert np.all(path[2] >= 0)


def test_only_missing_files_are_made_and_they_come_out_the_same(session, folder, home):
    default = shutil.copytree(folder, home / "data" / f"demo-{AUDIO_VERSION}")
    (default / "snare.flac").unlink()
    (default / "pad.flac").write_bytes(b"kept")
    assert demo_session().tracks[0].clips[0].file.parent == default
    assert (default / "snare.flac").read_bytes() == (folder / "snare.flac").read_bytes()
    assert (default / "pad.flac").read_bytes() == b"kept"


def test_a_relative_folder_gives_absolute_paths(session, folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    assert demo_session(Path(folder.name)) == session


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(FileError, match="taken"):
        demo_session(tmp_path / "taken")

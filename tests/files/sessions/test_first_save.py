"""Audio that was made before the first save goes into the session's folder."""

import errno
import os
import subprocess
import sys

import numpy as np
import pytest

import cupola
from cupola.files.sessions.made_audio import made_folder, made_path
from cupola.files.sessions.recovery import AutosaveOrigin, Autosaver
from cupola.files.sessions.saving import remove_originals
from support.signals import exported, noise, read, track, write


@pytest.fixture
def made():
    made_folder(None).mkdir(parents=True)
    return write(made_path(None, "Hall béam"), noise(0.1))


@pytest.fixture
def session(made):
    return cupola.Session(tracks=(track(made),))


@pytest.fixture(params=["links", "no links"])
def disk(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)


def saved_file(path):
    return cupola.open_session(path).tracks[0].clips[0].file


def test_the_folder_can_move_and_the_script_goes_on(disk, session, made, tmp_path):
    for _ in range(2):
        cupola.save_session(session, tmp_path / "a" / "song.cupola")
    (tmp_path / "a").rename(tmp_path / "b")
    assert list((tmp_path / "b" / "Made audio").iterdir()) == [
        saved_file(tmp_path / "b" / "song.cupola")
    ]
    moved = cupola.open_session(tmp_path / "b" / "song.cupola")
    for tracks in (session.tracks, moved.tracks):
        np.testing.assert_allclose(exported(tmp_path, *tracks)[:1], noise(0.1), atol=1e-7)


def test_another_file_of_that_name_is_not_replaced(disk, session, made, tmp_path):
    (tmp_path / "Made audio").mkdir()
    other = write(tmp_path / "Made audio" / made.name, noise(0.1, seed=1))
    cupola.save_session(session, tmp_path / "song.cupola")
    assert saved_file(tmp_path / "song.cupola").name == "Hall béam 2.wav"
    assert cupola.open_session(tmp_path / "song.cupola").tracks[0].name == "Hall béam"
    np.testing.assert_array_equal(read(other), noise(0.1, seed=1))


def test_a_failed_save_leaves_all_as_it_was(disk, session, made, tmp_path):
    (tmp_path / "song.cupola").mkdir()
    with pytest.raises(cupola.CupolaError, match="is a folder"):
        cupola.save_session(session, tmp_path / "song.cupola")
    remove_originals()
    assert [entry.name for entry in tmp_path.iterdir()] == ["song.cupola"]
    assert made.exists()


def test_the_original_goes_when_the_script_ends(tmp_path):
    for name in ("x_01-08ch.wav", "x_09-16ch.wav"):
        write(tmp_path / name, noise(0.05, 8))
    script = (
        "import cupola; s = cupola.new_session(['x_01-08ch.wav', 'x_09-16ch.wav']);"
        "cupola.save_session(s, 'song/song.cupola'); assert s.tracks[0].clips[0].file.exists()"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert len(read(saved_file(tmp_path / "song" / "song.cupola"))) == 16
    assert not list(made_folder(None).iterdir())


@pytest.mark.parametrize("need", ["copy is gone", "unsaved work", "saved as it is", "older"])
def test_an_original_that_may_be_needed_stays(disk, session, made, tmp_path, need):
    if need == "older":
        made = made.rename(made.with_name("Old.wav"))
        session = cupola.Session(tracks=(track(made),))
    cupola.save_session(session, tmp_path / "song.cupola")
    if need == "copy is gone":
        saved_file(tmp_path / "song.cupola").unlink()
    elif need == "unsaved work":
        saver = Autosaver(print)
        saver.keep(session, AutosaveOrigin())
        saver.close(is_discarded=True)
    elif need == "saved as it is":
        (tmp_path / "other").mkdir()
        (tmp_path / "other" / "Made audio").touch()
        cupola.save_session(session, tmp_path / "other" / "song.cupola")
    remove_originals()
    assert made.exists()

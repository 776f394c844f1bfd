import errno
import json
import os
import shutil
import unicodedata
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import cupola
from cupola import CupolaError, Session, collect_session, open_session, save_session
from cupola.bundle import LAYOUTS
from cupola.cli.main import main
from cupola.files.sessions.relinking import find_below, find_beside, find_with, missing_files
from support.signals import noise, read, track, write

COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Flûte.wav") for form in ("NFC", "NFD"))


def made(folder, *names):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write(folder / name, noise(0.02, seed=seed))
    return [folder / name for name in names]


def song(folder, *names, **members):
    folder.mkdir(exist_ok=True)
    tracks = [{"clips": [{"file": name}]} for name in names]
    (folder / "song.cupola").write_text(json.dumps({"format": 1, "tracks": tracks, **members}))
    return folder / "song.cupola"


def playing(*files, **values):
    return Session(tracks=tuple(track(Path(f), 40 * i) for i, f in enumerate(files)), **values)


@pytest.mark.skipif(os.name != "posix", reason="other systems find these by themselves")
@pytest.mark.parametrize(
    ("written", "there"),
    [
        (r"C:\Users\Ann\Song\Audio\KICK.WAV", "song/audio/kick.wav"),
        (r"\\server\share\kick.wav", "song/kick.wav"),
        (r"..\Shared\Drums\Kick.wav", "shared/drums/kick.wav"),
        (f"/Volumes/Mac/{DECOMPOSED}", f"song/{COMPOSED}"),
        (f"../pool/{COMPOSED}", f"pool/{DECOMPOSED}"),
        ("/old/drums/kick.wav", "song/stems/day 1/drums/kick.wav"),
    ],
)
def test_opening_finds_a_file_from_another_system(tmp_path, written, there):
    path, (file,) = song(tmp_path / "song", written), made(tmp_path, there)
    session = open_session(path)
    assert list(find_beside(session, path).values()) == [file] or not missing_files(session)


def test_a_windows_path_is_kept_for_the_way_back(tmp_path):
    session = open_session(song(tmp_path, r"C:\Audio\a.wav", layout=r"D:\hall.json"))
    save_session(session, elsewhere := tmp_path / "far" / "away.cupola")
    saved = json.loads(elsewhere.read_text())
    assert saved["tracks"][0]["clips"][0]["file"] == "C:/Audio/a.wav"
    assert saved["layout"] == "D:/hall.json"


def test_another_songs_stem_is_not_taken_unasked(tmp_path):
    path, files = song(tmp_path, "/usb/kick.wav"), made(tmp_path, "music/other song/kick.wav")
    assert not find_beside(open_session(path), path)
    assert list(find_below(open_session(path), tmp_path).values()) == files


def test_files_of_one_name_are_told_apart_by_their_folders_or_left_alone(tmp_path):
    one, two = made(tmp_path, "take 1/voice.wav", "take 2/voice.wav")
    lost = [Path(f"/old/take {number}/voice.wav") for number in (1, 2, 3)]
    assert find_below(playing(*lost), tmp_path) == {lost[0]: one, lost[1]: two}
    assert not find_below(playing(lost[2]), tmp_path)
    assert not find_below(playing(one, lost[2]), one.parent)


def test_one_file_leads_to_those_that_moved_with_it(tmp_path):
    names = "drums/kick.wav", "bass/di.wav", "drums/new/snare.wav"
    found = made(tmp_path, *names)
    lost = [Path("/old", name) for name in (*names[:2], "snare.wav", "gone.wav")]
    assert find_with(playing(*lost), lost[0], found[0]) == dict(zip(lost, found, strict=False))


@pytest.mark.parametrize("exists", [False, True])
def test_a_collected_session_sounds_the_same_after_a_move(tmp_path, exists):
    old, folder = tmp_path / "old", tmp_path / "gig"
    files = made(old, "a/voice.wav", "b/VOICE.wav", "aux.wav")
    layout = shutil.copy(LAYOUTS / "quad.json", old / "hall.json")
    session = playing(*files, files[0], layout=str(layout), order=1)
    cupola.export(session, tmp_path / "before.wav", to="speakers")
    if exists:
        folder.mkdir()
    shares = []
    assert collect_session(session, folder, progress=shares.append) == folder / "gig.cupola"
    assert shares == sorted(shares)
    assert shares[-1] == 1
    shutil.rmtree(old)
    moved = folder.rename(tmp_path / "moved")
    assert sorted(os.listdir(moved / "audio")) == ["VOICE 2.wav", "_aux.wav", "voice.wav"]  # noqa: PTH208
    cupola.export(open_session(moved / "gig.cupola"), tmp_path / "after.wav", to="speakers")
    np.testing.assert_array_equal(read(tmp_path / "after.wav"), read(tmp_path / "before.wav"))


def test_a_collection_that_fails_leaves_nothing(tmp_path, monkeypatch):
    def cancel(_):
        raise KeyboardInterrupt

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    files, folder = made(tmp_path, "a.wav", "b.wav"), tmp_path / "new" / "gig"
    with pytest.raises(KeyboardInterrupt):
        collect_session(playing(*files), folder, progress=cancel)
    with pytest.raises(CupolaError, match=r"gone\.wav: is missing"):
        collect_session(playing(*files, tmp_path / "gone.wav"), folder)
    with pytest.raises(CupolaError, match="new or an empty folder"):
        collect_session(playing(*files), tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CupolaError, match="gig: no space left"):
        collect_session(playing(*files), folder)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10))
    with pytest.raises(CupolaError, match="are free"):
        collect_session(playing(*files), folder)
    assert sorted(tmp_path.iterdir()) == files


def test_the_commands_relink_and_collect(tmp_path, capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    near, far = made(tmp_path, "song/near.wav", "pool/deep/far.wav")
    path = song(tmp_path / "song", r"C:\near.wav", r"C:\far.wav")
    assert str(near) in run("export", path, "-o", tmp_path / "out.wav")["warnings"][0]
    assert main(["collect", str(path), "-o", str(tmp_path / "gig")]) == 2
    assert "far.wav: is missing" in capsys.readouterr().err
    assert [Path(name).name for name in run("relink", path)["missing"]] == ["far.wav"]
    assert list(run("relink", path, tmp_path / "pool")["found"].values()) == [str(far)]
    collected = run("collect", path, "-o", tmp_path / "gig")
    assert collected["session"] == str(tmp_path / "gig" / "song.cupola")
    assert not missing_files(open_session(collected["session"]))

import json
import os
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cupola.errors import FileError
from cupola.files.disk.folders import settings_folder
from cupola.files.library.folders import add_folders, library_folders, remove_folders
from cupola.picture.library import scanning
from cupola.picture.library.classes import SOUNDS
from cupola.picture.library.index import index_file
from cupola.picture.library.scanning import scan
from cupola.picture.library.searching import search
from support.library_files import bext, found, indexed, wav
from support.paths import SAMPLES

posix = pytest.mark.skipif(sys.platform != "linux", reason="links, pipes and names of any bytes")


@pytest.fixture
def root(tmp_path):
    return tmp_path / "fx"


@pytest.fixture
def opened(monkeypatch):
    """The names of the files that scans open."""
    names, probe = [], scanning.probe
    monkeypatch.setattr(scanning, "probe", lambda file: (names.append(file.stem), probe(file))[1])
    return names


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("BigDogBarking02", "barks big"),
        ("DOORWood_Slam-3", "wood door 3"),
        ("FootSteps", "footsteps"),
        ("glass smash", "GlassSmash"),
        ("boeing747", "747"),
        ("Weather/Storms/x", "storm"),
        ("Café", "CAFE"),
        ("Straße", "strasse"),
        ("Шаги", "шаги"),
        ("犬が吠える", "吠え"),
        ("कुत्ता", "कुत्ता"),
        ("rock AND roll", 'AND "roll* (rock'),
        ("near miss", "NEAR(miss -^:"),
    ],
)
def test_a_name_is_found(root, name, typed):
    indexed(root, name, "other")
    assert found(typed) == [Path(name).name]


def test_every_keystroke_keeps_the_match(root):
    indexed(root, "generator running noisily", "other")
    typed = "generator running noisily"
    for end in range(1, len(typed) + 1):
        assert found(typed[:end]) == [typed]


def test_any_text_is_only_words(root):
    indexed(root, "dog")

    @settings(max_examples=60, suppress_health_check=list(HealthCheck))
    @given(st.text(st.characters() | st.sampled_from("\"'*():^-+{} \0\ud800"), max_size=8))
    def check(text):
        assert found(f"dog {text}") == ["dog"]

    check()


def test_the_order_of_matches(root):
    wav(root / "described.wav", bext("A rainy wind, heard from a long way off"))
    indexed(root, "window", "wind", *(f"other {n}" for n in range(5)))
    assert found("wind") == ["wind", "described", "window"]
    assert found("wind way") == ["described"]
    assert found("way xylophone") == ["described"]
    assert found("xylophone") == []


def test_a_person_is_footsteps_first_and_a_voice_soon(root):
    steps = [f"footsteps {n}" for n in range(40)]
    indexed(root, "person sneezing", "voice", "footsteps gravel", "dog", *steps)
    for typed in ("person", "People"):
        names = found(typed)
        assert names[0].startswith("footsteps")
        assert {"voice", "person sneezing"} <= set(names[:30])
        assert len(names) == 43
    assert found("person gravel") == ["footsteps gravel"]


def test_each_class_finds_each_of_its_sounds(root):
    indexed(root, *{sound for sounds in SOUNDS.values() for sound in sounds})
    assert len(SOUNDS) == 80
    for name, sounds in SOUNDS.items():
        assert set(sounds) <= set(found(name))
    assert "bark" not in found("hot dog")


def test_a_rescan_opens_only_what_has_changed(root, opened):
    indexed(root, "kept", "changed", "gone")
    opened.clear()
    wav(root / "changed.wav", bext("thunder"), frames=8000)
    wav(root / "new.wav")
    (root / "gone.wav").unlink()
    report = scan()
    assert (sorted(opened), report.added, report.changed, report.removed) == (
        ["changed", "new"], 1, 1, 1,
    )  # fmt: skip
    assert [(sound.seconds, sound.channels) for sound in search("thunder")] == [(1.0, 1)]
    assert found("gone") == []


def test_a_catalogue_comes_changes_and_goes(root, opened):
    wav(root / "07.wav", bext("own words"))
    indexed(root)
    for words in ("owl", "fox"):
        (root / "list.csv").write_text(f"file,description\n07.wav,{words}\n")
        scan()
        assert [sound.description for sound in search("own")] == [words]
    assert found("owl") == []
    (root / "list.csv").unlink()
    scan()
    assert (found("fox"), opened) == ([], ["07"])


def test_a_cancelled_scan_is_carried_on(root, opened):
    for name in "abcd":
        wav(root / f"{name}.wav")
    add_folders([root])

    def cancel(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scan(cancel)
    assert found("") == ["a", "b"]
    assert (scan().sounds, opened) == (4, list("abcd"))


@posix
def test_a_messy_folder(root, tmp_path):
    wav(root / os.fsdecode(b"caf\xe9 rain.wav"))
    wav(root / "._hidden.wav")
    wav(tmp_path / "elsewhere" / "linked.wav")
    (root / "broken.wav").write_bytes(b"RIFF nonsense")
    (root / "empty.flac").touch()
    os.mkfifo(root / "pipe.wav")
    os.mkfifo(root / "pipe.csv")
    (root / "loop").symlink_to(root)
    (root / "self.wav").symlink_to(root / "self.wav")
    (root / "out").symlink_to(tmp_path / "elsewhere")
    report = indexed(root, "good")
    assert (report.sounds, len(report.warnings)) == (3, 5)
    assert search("rain")[0].online
    assert found("linked") == ["linked"]


@pytest.mark.parametrize("leaves_mount_point", [False, True])
def test_an_unplugged_drive_is_remembered(root, opened, leaves_mount_point):
    indexed(root, "owl")
    away = root.rename(root.with_name("away"))
    if leaves_mount_point:
        root.mkdir()
    assert scan().offline == [root]
    assert [sound.online for sound in search("owl")] == [False]
    shutil.rmtree(root, ignore_errors=True)
    away.rename(root)
    assert (scan().offline, search("owl")[0].online, opened) == ([], True, ["owl"])


def test_a_drive_that_goes_during_a_scan_loses_nothing(root):
    indexed(root, "a", "b")
    wav(root / "b.wav", frames=800)
    report = scan(lambda done: done and root.exists() and root.rename(root.with_name("away")))
    assert (report.offline, found("")) == ([root], ["a", "b"])


@pytest.mark.parametrize("damage", ["head", "middle", "cut", "table", "words"])
def test_a_damaged_index_is_made_again(root, damage):
    indexed(root, "owl")
    path, content = index_file(), index_file().read_bytes()
    if damage in ("table", "words"):
        with closing(sqlite3.connect(path)) as sql, sql:
            sql.execute("DROP TABLE sounds" if damage == "table" else "DELETE FROM words_data")
    else:
        junk = b"\xa5" * len(content)
        ruins = {"head": junk, "middle": content[:4096] + junk[4096:], "cut": content[:5000]}
        path.write_bytes(ruins[damage])
    assert "damaged" in scan().warnings[0]
    assert found("owl") == ["owl"]


def test_folders_within_folders_count_once(root):
    indexed(root / "birds", "owl")
    indexed(root, "fox")
    add_folders([root / "birds", root])
    assert (library_folders(), sorted(found(""))) == ([root], ["fox", "owl"])
    remove_folders([root])
    assert (scan().removed, found(""), (root / "fox.wav").exists()) == (2, [], True)


def test_the_stored_list():
    path = settings_folder() / "library.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(SAMPLES / "library-format-1.json", path)
    assert [folder.name for folder in library_folders()] == ["Effects", "Geräusche"]
    path.write_text(json.dumps({"format": 2}))
    with pytest.raises(FileError, match="newer"):
        library_folders()
    path.write_text("{")
    with pytest.raises(FileError, match=r"library\.damaged\.json"):
        library_folders()
    assert library_folders() == []


@pytest.mark.parametrize(
    ("typed", "folder"),
    [("dog", "dog_bark"), ("clock", "clock_tick"), ("babies crying", "baby_cry")],
)
def test_real_sounds(data, typed, folder):
    add_folders([data / "sfx"])
    assert scan().sounds == 40
    assert [sound.file.parent.name for sound in search(typed)] == [folder] * 4

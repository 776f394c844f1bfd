import json
import os
import random
import shutil
from pathlib import Path

import msgspec.inspect
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cupola import (
    Automation,
    Clip,
    CupolaError,
    Position,
    Session,
    Track,
    open_session,
    save_session,
)
from cupola.files.sessions import validation
from support import fuzzing
from support.paths import SAMPLES

SAMPLE = SAMPLES / "session-format-1.cupola"
LATEST = SAMPLES / "session-format-2.cupola"


def opened(folder, text):
    (folder / "a.cupola").write_text(text, encoding="utf-8")
    return open_session(folder / "a.cupola")


def test_the_format_1_sample_opens_whole():
    clip = Clip(
        file=SAMPLES / "audio/flute.wav",
        start=0.5,
        offset=0.25,
        length=1.5,
        fade_in=0.01,
        fade_out=0.2,
    )
    automation = Automation(
        azimuth=((0, 30), (10, 390)),
        elevation=((1, 10), (2, 80)),
        distance=((0, 2), (4, 0.5)),
        width=((3, 90),),
        gain_db=((0, -60), (1, -3)),
    )
    flute = Track(
        name="Flûte",
        colour="#f2a541",
        gain_db=-3,
        solo=True,
        panner="vbap",
        position=Position(azimuth=30, elevation=10, distance=2),
        width=45,
        clips=(clip,),
        automation=automation,
    )
    room = Track(mute=True, clips=(Clip(file=SAMPLES / "audio/room.wav"),))
    session = open_session(SAMPLE)
    assert (session.sample_rate, session.order, session.loop) == (44_100, 3, (0.5, 2))
    assert session.tracks[:2] == (flute, room)


@pytest.mark.parametrize("sample", [SAMPLE, LATEST])
def test_a_sample_is_saved_as_it_was_read(tmp_path, sample):
    copy = shutil.copy(sample, tmp_path / "a.cupola")
    save_session(open_session(copy), copy)
    assert json.loads(copy.read_bytes()) == json.loads(sample.read_bytes()) | {"format": 2}


def test_the_latest_sample_has_every_key_of_the_model():
    def possible(kind, place=""):
        for field in getattr(kind, "fields", ()):
            yield (key := f"{place}.{field.encode_name}")
            yield from possible(field.type, key)
        for inner in (*getattr(kind, "types", ()), getattr(kind, "item_type", None)):
            yield from possible(inner, place) if inner else ()

    def present(value, place=""):
        for key, inner in value.items() if isinstance(value, dict) else ():
            yield f"{place}.{key}"
            yield from present(inner, f"{place}.{key}")
        for inner in value if isinstance(value, list) else ():
            yield from present(inner, place)

    def once(key):
        """A bed's layout has the keys of the session's."""
        return key.replace(".tracks.bed.format.", ".layout.")

    keys = {".format", *possible(msgspec.inspect.type_info(Session))}
    assert {*map(once, present(json.loads(LATEST.read_bytes())))} == {*map(once, keys)}


def test_only_format_tracks_and_file_are_required(tmp_path):
    session = opened(tmp_path, '{"format": 1, "tracks": [{"clips": [{"file": "a.wav"}]}]}')
    assert session == Session(tracks=(Track(clips=(Clip(file=tmp_path / "a.wav"),)),))


seconds = st.floats(0, 86_400)
lanes = st.lists(st.tuples(seconds, st.floats(-90, 90)), max_size=12).map(sorted).map(tuple)
tracks = st.builds(
    Track,
    name=st.text(),
    gain_db=st.floats(-144, 40),
    mute=st.booleans(),
    automation=st.builds(Automation, azimuth=lanes, elevation=lanes),
    clips=st.tuples(st.builds(Clip, file=st.just(Path("/é a/b.wav").absolute()), start=seconds)),
)


@given(st.lists(tracks, max_size=3))
def test_what_is_saved_comes_back(tmp_path_factory, tracks):
    path, session = tmp_path_factory.mktemp("saved") / "a.cupola", Session(tracks=tuple(tracks))
    save_session(session, path)
    assert open_session(path) == session


def test_a_project_can_be_moved(tmp_path):
    def project(folder):
        clip = Clip(file=folder / "audio" / "a.wav")
        return Session(layout=str(folder / "room.json"), tracks=(Track(clips=(clip,)),))

    old, new = tmp_path / "old", tmp_path / "new"
    save_session(project(old), old / "a.cupola")
    assert json.loads((old / "a.cupola").read_text())["tracks"][0]["clips"] == [
        {"file": "audio/a.wav"}
    ]
    old.rename(new)
    assert open_session(new / "a.cupola") == project(new)


def test_whole_numbers_may_have_a_point(tmp_path):
    session = opened(tmp_path, '{"format": 1.0, "sample_rate": 9.6e4, "order": 3.0, "tracks": []}')
    assert session == Session(sample_rate=96_000, order=3)


def test_paths_written_on_windows(tmp_path):
    session = opened(tmp_path, r'{"format": 1, "tracks": [{"clips": [{"file": "x\\a.wav"}]}]}')
    assert session.tracks[0].clips[0].file == tmp_path / "x" / "a.wav"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_any_encoding(tmp_path, encoding):
    (tmp_path / "a.cupola").write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    assert open_session(tmp_path / "a.cupola").tracks[0].name == "Flûte"


def test_a_code_page_is_not_guessed_at(tmp_path):
    (tmp_path / "a.cupola").write_text(SAMPLE.read_text("utf-8"), "cp1252")
    with pytest.raises(CupolaError, match=r"line \d{2,3} is not UTF-8"):
        open_session(tmp_path / "a.cupola")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ('"gain_db": "loud"', "gain_db: expected a number, got text"),
        ('"gain_db": NaN', "gain_db: "),
        ('"gain_db": 1e999', "gain_db: "),
        ('"gain_db": -Infinity', "gain_db: "),
        ('"gaindb": 0', 'gaindb: unknown key; did you mean "gain_db"?'),
        ('"mute": "yes"', "mute: expected true or false"),
        ('"panner": "left"', "panner: expected one of allocentric, ambisonic"),
        ('"colour": "red"', "colour: expected a colour"),
        ('"position": {"elevation": 91}', "position.elevation: "),
        ('"position": {"azimuth": NaN}', "position.azimuth: "),
        ('"position": {"distance": -1}', "position.distance: "),
        ('"clips": [{}]', "clips[0].file: this key is required"),
        ('"clips": [{"file": 3}]', "clips[0].file: "),
        ('"clips": [{"file": ""}]', "clips[0].file: "),
        ('"clips": [{"file": "a", "start": NaN}]', "clips[0].start: "),
        ('"automation": {"azimuth": [[0, NaN]]}', "automation.azimuth[0][1]: "),
        ('"automation": {"azimuth": [[0]]}', "automation.azimuth[0]: "),
        ('"automation": {"azimuth": [[2, 0], [1, 0]]}', "automation.azimuth[1]: "),
    ],
)
def test_a_bad_track_names_the_key(tmp_path, members, message):
    with pytest.raises(CupolaError) as caught:
        opened(tmp_path, f'{{"format": 1, "tracks": [{{}}, {{{members}}}]}}')
    assert f"a.cupola: tracks[1].{message}" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("[]", "one JSON object"),
        ('{"format": 1,\n"tracks": [,]}', "line 2, column 12"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("[" + "{}," * 300_000, "objects, which is too many", id="many"),
        ('{"format": 2.5, "new": 1}', "newer Cupola"),
        ('{"format": 1, "tracks": [], "\\u001b[2J": 1}', r"x1b\[2J: unknown key"),
        ('{"format": 1, "tracks": [], "layout": "\\ud800.json"}', "layout: "),
        ('{"tracks": []}', "format: "),
        ('{"format": 1}', "tracks: "),
        ('{"format": 99, "tracks": []}', "newer Cupola"),
        ('{"format": 1, "tracks": [], "order": 11}', "order: "),
        ('{"format": 1, "tracks": [], "order": 1, "order": 2}', '"order" is given twice'),
        ('{"format": 1, "tracks": [], "sample_rate": 48}', "sample_rate: "),
        ('{"format": 1, "tracks": [], "loop": [2, 1]}', "loop: "),
    ],
)
def test_a_bad_session_says_why(tmp_path, text, message):
    with pytest.raises(CupolaError, match=rf"a\.cupola: .*{message}"):
        opened(tmp_path, text)


def test_a_save_that_fails_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.cupola"
    save_session(Session(order=2), path)
    with pytest.raises(CupolaError, match=r"tracks\[0\]\.gain_db"):
        save_session(Session(tracks=(Track(gain_db=float("nan")),)), path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CupolaError, match=r"a\.cupola: no space left"):
        save_session(Session(order=3), path)
    assert open_session(path).order == 2
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("session", "message"),
    [
        (Session(tracks=(Track(),) * 2049), "2,049 tracks"),
        (Session(tracks=(Track(clips=(Clip(file=Path("a")),) * 500),) * 101), "50,500 clips"),
        (Session(tracks=(Track(automation=Automation(yaw=((0, 0),) * 5000)),) * 401), "points"),
        (Session(tracks=(Track(name="x" * 1001),)), "over 1000 characters"),
    ],
)
def test_the_limits(session, message):
    assert message in validation.fault(session)


@given(st.integers(1, 2999), st.sampled_from([(0, 0), (9e4, 0), (None, 91), (None, float("nan"))]))
@example(1024, (1022.5, 0))
def test_one_bad_point_in_a_long_edited_lane_is_found(index, bad):
    def with_lane(points):
        return Session(tracks=(Track(automation=Automation(elevation=tuple(points))),))

    points = [(second + 0.5, 0) for second in range(3000)]
    before = with_lane(points)
    points[index] = (index + 0.5 if bad[0] is None else bad[0], bad[1])
    assert f"elevation[{index}]" in validation.fault_of_edit(before, with_lane(points))


@pytest.mark.parametrize("name", fuzzing.seeds())
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, monkeypatch, name):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    content, chance = fuzzing.seeds()[name], random.Random(name)
    assert fuzzing.read(name, content, tmp_path)
    for index in range(80):
        fuzzing.read(name.replace(".", f"{index}."), fuzzing.damaged(content, chance), tmp_path)

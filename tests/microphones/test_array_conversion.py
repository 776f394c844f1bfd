from pathlib import Path

import numpy as np
import pytest

import cupola
from cupola.errors import FileError
from cupola.files.audio.take import Take, capsule_order
from cupola.files.layouts.capsule_file import read_capsules
from cupola.files.sessions.made_audio import made_path
from support import array_scenes as scenes
from support.signals import RATE, ambix_gains, error_db, noise, read, write

TABLE = "Capsule,Azimuth,Elevation,Radius (mm)\n2,-45,-35,42\n1,45,35,42\n3,135,-35,42\n4,225,35,42"


def test_a_long_recording_has_no_seams_and_no_delay(tmp_path):
    sound = np.pad(noise(1.5)[0], 6000)
    sound = np.fft.irfft(np.fft.rfft(sound) * (np.fft.rfftfreq(len(sound), 1 / RATE) < 800))
    capsules = scenes.recorded(scenes.in_the_open(scenes.CORNERS, 0.014, 0.5), np.eye(3)[1], sound)
    files = [write(tmp_path / f"{n}.wav", row[None]) for n, row in enumerate(capsules)]
    field = read(cupola.convert_array(files, tmp_path / "out.wav", "ambeo").file)
    assert error_db(field[:2], np.array([sound, sound])) < -35


def test_files_that_differ_are_evened_out_and_named(tmp_path):
    audio = noise(0.2, 3)
    files = [
        write(tmp_path / "mid.wav", audio[:1]),
        write(tmp_path / "side.wav", audio[1:2, :4800]),
        write(tmp_path / "rear.wav", audio[2:, :8820], 44_100),
    ]
    done = cupola.convert_array(files, tmp_path / "out.wav", "mid-side")
    assert (done.sample_rate, done.frames) == (RATE, 9600)
    assert "side.wav is 0.1 s shorter" in done.warnings[1]
    assert "rear.wav is at 44100 Hz" in done.warnings[2]
    np.testing.assert_allclose(read(done.file)[1], np.pad(audio[1, :4800], (0, 4800)), atol=1e-6)


def test_channels_are_picked_and_a_dead_capsule_is_named(tmp_path):
    audio = noise(0.05, 6) * np.c_[[1, 1, 1, 1, 0, 1]]
    source = write(tmp_path / "a.wav", audio)
    done = cupola.convert_array(source, tmp_path / "out.wav", "ambeo", channels=(3, 4, 5, 6))
    assert "only silence in channel 5" in done.warnings[0]
    with pytest.raises(FileError, match="no channel 7"):
        cupola.convert_array(source, tmp_path / "out.wav", "ambeo", channels=(4, 5, 6, 7))


def test_nothing_is_lost_to_a_cancel_or_a_wrong_name(tmp_path):
    source, old = write(tmp_path / "a.wav", noise(0.05, 4)), tmp_path / "old.wav"
    old.write_bytes(b"old")
    with pytest.raises(ZeroDivisionError):
        cupola.convert_array(source, old, "ambeo", progress=lambda _: 1 / 0)
    with pytest.raises(FileError, match="the recording itself"):
        cupola.convert_array(source, source, "ambeo")
    with pytest.raises(cupola.CupolaError, match="radius"):
        cupola.convert_array(source, old, cupola.Microphone(radius=np.nan))
    assert old.read_bytes() == b"old"
    assert sorted(tmp_path.iterdir()) == [source, old]


@pytest.mark.parametrize(
    "names",
    [("t 2", "t 9", "T 10"), ("x_FLU", "x_FRD", "x_BLD", "x_BRU"), ("lfu", "rfd", "lbd", "rbu")],
)
def test_files_are_put_in_capsule_order(names):
    files = [Path(f"{name}.wav") for name in names]
    assert capsule_order(sorted(files)) == files


def test_a_take_is_named_for_what_its_files_share(tmp_path):
    files = [write(tmp_path / f"Forest 3_Tr{n:02}.wav", noise(0.01)) for n in (1, 2)]
    assert Take(files).name == "Forest 3"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "My sphere\n" + TABLE.replace(",", ";").replace("42", "42,0").replace("\n", "\r\n"),
        "mic\tazimuth\tcolatitude\tr\n1\t45\t55\t42\n2\t315\t125\t42\n3\t135\t125\t42\n4\t225\t55\t42",
        "x,y,z\n.02433,.02433,.02409\n.02433,-.02433,-.02409\n"
        "-.02433,.02433,-.02409\n-.02433,-.02433,.02409",
    ],
)
def test_a_table_of_capsules_is_read_however_it_is_written(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, "utf-16")
    table = read_capsules(tmp_path / "t.csv")
    assert table.radius == pytest.approx(0.042)
    np.testing.assert_allclose(table.capsules, [(45, 35), (-45, -35), (135, -35), (-135, 35)], 1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE.replace("\n3,", "\n5,"), "no capsule 3"),
        (TABLE.replace("-45,-35,42", "-45,-35,60"), "not on a sphere"),
        ("Dear all, the sphere has come", "not a table of capsules"),
    ],
)
def test_a_wrong_table_is_explained(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(FileError, match=cause):
        read_capsules(tmp_path / "t.csv")


@pytest.mark.parametrize(("power", "bed_format"), [(0, "auto"), (0.5, "n3d")])
def test_split_ambisonics_becomes_one_bed(tmp_path, power, bed_format):
    ambix = np.outer(ambix_gains(3, 40, 10), noise(0.05))
    field = ambix * np.repeat([1, 3, 5, 7], [1, 3, 5, 7])[:, None] ** power
    write(tmp_path / "hall_01-08ch.wav", field[:8])
    write(tmp_path / "hall_09-16ch.wav", field[8:])
    session = cupola.new_session([tmp_path])
    assert [(t.name, t.bed.format) for t in session.tracks] == [("hall", bed_format)]
    master = cupola.export(session, tmp_path / "out" / "master.wav", order=3).files[0]
    assert error_db(read(master), ambix) < -100


def test_parts_that_are_no_whole_order_stay_apart(tmp_path):
    write(tmp_path / "band_01-02ch.wav", noise(0.01, 2))
    write(tmp_path / "band_03-08ch.wav", noise(0.01, 6))
    assert len(cupola.new_session([tmp_path]).tracks) == 2


def test_the_eigenmike_recordings_are_joined_as_n3d(data):
    session = cupola.new_session([data / "ambisonic" / "hoa"])
    assert [(t.name, t.bed.format) for t in session.tracks] == [
        ("HOA3_rec1", "n3d"),
        ("HOA3_rec4", "n3d"),
    ]


def test_made_audio_goes_beside_the_session_and_replaces_nothing(tmp_path, home):
    first = made_path(tmp_path / "mix.cupola", "a/b")
    assert first == tmp_path / "Made audio" / "a_b.wav"
    first.parent.mkdir()
    first.touch()
    assert made_path(tmp_path / "mix.cupola", "a/b").name == "a_b 2.wav"
    assert made_path(None, "a").is_relative_to(home)

import json

import numpy as np
import pytest

import cupola
from cupola.cli.main import main
from support import array_scenes as scenes
from support.array_scenes import apart, clap, placed, unit
from support.signals import error_db, exported, noise, write


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The JSON of a command, or else its error."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        status, printed = main([*line.split(), "--json"]), capsys.readouterr()
        assert status in (0, 2)
        return printed.err if status else json.loads(printed.out)

    return command


@pytest.fixture
def session(tmp_path):
    """A turned and mirrored bed at 44.1 kHz, whose clap is heard at 1.35 s from azimuth -20."""
    field = placed(clap(rate=44_100), 1.6, 2, 50, 15, seconds=2, rate=44_100)
    file = write(tmp_path / "bed.wav", field, 44_100)
    bed = cupola.Track(
        name="Hall",
        gain_db=-3,
        position=cupola.Position(azimuth=30),
        bed=cupola.Bed(mirror=("left_right",)),
        clips=(cupola.Clip(file=file, start=1, offset=1.25, length=0.5, gain_db=-2),),
    )
    cupola.save_session(cupola.Session(tracks=(bed,)), tmp_path / "mix.cupola")


def test_mono_files_of_a_ring_are_sorted_converted_and_located(run, tmp_path):
    response = scenes.in_the_open(scenes.circle(11, 10, -1), 0.03, 0.5)
    for n, row in enumerate(scenes.recorded(response, unit(-70, 0), np.pad(clap(), 3328)), 1):
        write(tmp_path / f"mic{n}.wav", row[None])
    names = " ".join(sorted(file.name for file in tmp_path.iterdir()))
    done = run(
        f"array {names} --mic ring --radius 3cm --clockwise --rotation 10 --order 3 -o b.wav"
    )
    assert (done["order"], done["channels"]) == (3, 16)
    (peak,) = run("locate b.wav --at 0.1")["peaks"]
    assert peak == {"azimuth": pytest.approx(-70, abs=1), "elevation": 0, "level_db": 0}


def test_a_sphere_needs_its_table_and_its_radius(run, tmp_path):
    write(tmp_path / "a.wav", noise(0.01, 6))
    (tmp_path / "t.csv").write_text("az,el\n0,0\n90,0\n180,0\n270,0\n0,90\n0,-90\n")
    line = "array a.wav --mic sphere -o b.wav"
    assert "needs --capsules" in run(line)
    assert "add --radius" in run(f"{line} --capsules t.csv")
    assert run(f"{line} --capsules t.csv --radius 0.03")["order"] == 1
    assert "--method does not apply" in run(f"{line} --capsules t.csv --method summation")
    assert "a.wav: cannot be converted" in run("array a.wav --mic em32 -o b.wav")


def test_new_joins_split_files_beside_the_session(run, tmp_path):
    field = placed(clap(), 0, 3, 0, 0, seconds=0.1)
    write(tmp_path / "x_01-08ch.wav", field[:8])
    write(tmp_path / "x_09-16ch.wav", field[8:])
    assert run("new mix.cupola x_01-08ch.wav x_09-16ch.wav")["tracks"] == ["x"]
    assert (tmp_path / "Made audio" / "x.wav").is_file()


def test_turn_puts_the_clap_at_a_direction(run, session, tmp_path):
    run("turn mix.cupola --at 1.3 --azimuth 100 -o out.cupola")
    field = exported(tmp_path, *cupola.open_session(tmp_path / "out.cupola").tracks, order=1)
    assert apart(field[[3, 1, 2]] @ field[0], unit(100, 15)) < 0.2
    assert "has no Ambisonic clips at 9 s" in run("turn mix.cupola --at 9 -o out.cupola")


def test_a_beam_track_sounds_as_its_source_did_in_the_bed(run, session, tmp_path):
    line = "beam mix.cupola --azimuth -20 --elevation 15 -o out.cupola"
    assert run(line)["file"] != run(line)["file"]
    bed, beam = cupola.open_session(tmp_path / "out.cupola").tracks
    assert error_db(exported(tmp_path, beam, order=2), exported(tmp_path, bed, order=2)) < -60
    assert run("beam bed.wav --azimuth 50 --pattern cardioid --order 1 -o b.wav")["width"] == 131.2
    assert "has no order 3" in run("beam bed.wav --azimuth 50 --order 3 -o b.wav")

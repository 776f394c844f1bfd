"""No command writes over a file that it reads."""

import os
import shutil
from pathlib import Path

import pytest

import cupola
from cupola.bundle import DEFAULT_HRTF
from cupola.cli.main import main
from support.signals import noise, track, write


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("venue.csv").write_text("azimuth,remark\n30,left\n-30,right\n")
    Path("scores.csv").write_text("listener,system,score\nA,x,1\n")
    shutil.copy(DEFAULT_HRTF, "ears.sofa")
    write(tmp_path / "pair.wav", noise(0.1, 2))
    bed = track(write(tmp_path / "field.wav", noise(0.1, 4)))
    cupola.save_session(cupola.Session(tracks=(bed,)), "mix.cupola")


@pytest.mark.parametrize("way", ["detour", "symbolic link", "hard link"])
@pytest.mark.parametrize(
    ("command", "read", "suffix"),
    [
        ("layout venue.csv -o", "venue.csv", ".csv"),
        ("room field.wav -o a.room --impulse", "field.wav", ".wav"),
        ("array field.wav --mic a-format -o", "field.wav", ".wav"),
        ("array field.wav --mic sphere --capsules venue.csv -o", "venue.csv", ".wav"),
        ("beam field.wav --azimuth 0 -o", "field.wav", ".wav"),
        ("automix mix.cupola --hrtf ears.sofa -o", "ears.sofa", ".cupola"),
        ("track pair.wav -o", "pair.wav", ".cupola"),
        ("upmix pair.wav -o", "pair.wav", ".wav"),
        ("sync field.wav pair.wav -o", "pair.wav", ".wav"),
        ("results scores.csv -o", "scores.csv", ".csv"),
        ("export mix.cupola -o", "mix.cupola", ".wav"),
        ("export mix.cupola --to speakers --layout venue.csv -o", "venue.csv", ".wav"),
        ("export mix.cupola --to binaural --hrtf ears.sofa -o", "ears.sofa", ".wav"),
        ("new --force {} pair.wav", "pair.wav", ".cupola"),
    ],
)
def test_an_input_is_refused_as_the_output(command, read, suffix, way, capsys):
    before, output = Path(read).read_bytes(), f"link{suffix}"
    if way == "detour" and read.endswith(suffix):
        output = f"absent/../{read}"
    else:
        try:
            (os.link if way == "hard link" else os.symlink)(read, output)
        except OSError:
            pytest.skip("links cannot be made here")
    line = command.format(output) if "{}" in command else f"{command} {output}"
    assert main(line.split()) == 2
    assert "choose another name" in capsys.readouterr().err
    assert Path(read).read_bytes() == before


def test_the_python_calls_refuse_too():
    with pytest.raises(cupola.CupolaError, match="the layout that is being read"):
        cupola.report_layout("venue.csv", output=Path("venue.csv").absolute())
    with pytest.raises(cupola.CupolaError, match="a file that this session uses"):
        cupola.save_session(cupola.open_session("mix.cupola"), "field.wav")


def test_a_session_that_is_updated_in_place_is_kept_as_the_backup():
    before = Path("mix.cupola").read_bytes()
    assert main(["beam", "mix.cupola", "--azimuth", "0", "-o", "mix.cupola"]) == 0
    assert len(cupola.open_session("mix.cupola").tracks) == 2
    assert Path("mix.cupola-bak").read_bytes() == before


def test_a_backup_that_is_read_is_not_renewed(capsys):
    shutil.copy("mix.cupola", "mix.cupola-bak")
    assert main(["automix", "mix.cupola-bak", "-o", "mix.cupola"]) == 2
    assert "mix.cupola-bak: is the session that is being read" in capsys.readouterr().err

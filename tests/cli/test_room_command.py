import json
from pathlib import Path

import pytest
import soundfile

import cupola
from cupola.cli.main import main
from support import rooms
from support.signals import error_db, power_db, read, write

FIELD = rooms.decaying(0.3, 0.4, 44_100)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # or `main` would leave it set
    write("in.wav", rooms.FUMA @ FIELD, 44_100)


@pytest.mark.parametrize("method", ["sirr", "rsao", "combined", "convolution"])
def test_it_writes_a_room_and_its_response(capsys, method):
    line = f"room in.wav --input fuma --method {method} -o a.room --impulse out.wav --json"
    assert main(line.split()) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["size_bytes"] == Path("a.room").stat().st_size
    assert (result["direct"]["azimuth"], result["reflections"][0]["azimuth"]) == pytest.approx(
        (30, 100), abs=1
    )
    for side in ("measured", "rebuilt"):
        assert result[side]["rt60_s"] == pytest.approx(0.3, rel=0.1)
        assert len(result[side]["octaves"]["iacc"]) == 7
    assert soundfile.info("out.wav").samplerate == 44_100
    assert read("out.wav").shape == FIELD.shape
    assert power_db(read("out.wav")) == pytest.approx(power_db(FIELD), abs=0.3)


def test_the_guess_is_told_and_the_order_is_chosen(capsys):
    assert main(["room", "in.wav", "-o", "a.room", "--impulse", "out.wav", "--order", "3"]) == 0
    out, err = capsys.readouterr()
    assert "RT60" in out
    assert "read as FuMa, which is a guess" in err
    assert error_db(read("out.wav")[:, 441], rooms.gains(3, 30, 10) / 2) < -40


def test_the_room_file_alone_gives_the_same_response():
    cupola.analyse_room("in.wav", "a.room", impulse="first.wav")
    Path("in.wav").unlink()
    cupola.analyse_room("a.room", "b.room", impulse="second.wav")
    assert (read("first.wav") == read("second.wav")).all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gone.wav -o a.room", "gone.wav: no such file"),
        ("in.wav -o in.wav", "is being read"),
        ("in.wav -o a.room --impulse in.wav", "is being read"),
        ("in.wav -o a.wav --impulse a.wav", "cannot be both"),
        ("in.wav -o a.room --impulse out.mp3", "out.mp3: cannot be written as .mp3"),
        ("in.wav -o a.room --impulse out.amb", "would be taken for FuMa"),
    ],
)
def test_a_mistake_leaves_nothing_behind(capsys, tmp_path, line, message):
    assert main(["room", *line.split()]) == 2
    assert message in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["in.wav"]

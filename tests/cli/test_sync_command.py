import json
from pathlib import Path

import pytest

import cupola
from cupola.cli.main import main
from cupola.files.audio.reader import probe
from support import signals
from support.camera_sounds import RATE, babble, filmed, write_camera

SCENE = babble(4)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # or `main` would leave it set
    signals.write("take.wav", SCENE[None])
    write_camera("film.mp4", filmed(SCENE, 1.25, 2, snr_db=0), seconds=2)


def test_it_gives_the_offset_and_an_aligned_copy(capsys):
    assert main(["sync", "take.wav", "film.mp4", "-o", "aligned.wav", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["offset_s"] == pytest.approx(1.25, abs=1e-3)
    assert result.keys() == {"offset_s", "confidence", "drift_ppm", "overlap_s", "warnings", "file"}
    assert probe(Path("aligned.wav")).frames == pytest.approx(2.75 * RATE, abs=48)
    assert cupola.sync("take.wav", "film.mp4").offset_s == result["offset_s"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sync other.wav film.mp4 --json", "No match: other.wav and film.mp4"),
        ("sync take.wav lost.mp4", "lost.mp4"),
        ("sync take.wav film.mp4 -o take.wav", "choose another name"),
    ],
)
def test_bad_input_and_no_match_exit_with_2(capsys, line, cause):
    signals.write("other.wav", babble(3, seed=2)[None])
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert not out
    assert cause in err


def test_export_makes_a_video_for_each_target(capsys):
    assert main(["new", "mix.cupola", "take.wav", "film.mp4"]) == 0
    capsys.readouterr()
    line = "export mix.cupola --to ambix,binaural --loudness -20 -o out.mp4 --json"
    assert main(line.split()) == 0
    assert json.loads(capsys.readouterr().out)["loudness_lufs"] == pytest.approx(-20, abs=0.05)
    assert [probe(Path(f"out {to}.mp4")).channels for to in ("ambix", "binaural")] == [4, 2]

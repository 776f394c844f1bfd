import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import cupola
from cupola.cli.main import main
from support.signals import noise, read, write


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # or `main` would leave it set
    (tmp_path / "audio").mkdir()
    for channels, name in enumerate(("bass", "piano"), 1):
        write(tmp_path / "audio" / f"{name}.wav", noise(0.1, channels))
    cupola.save_session(cupola.new_session(["audio"]), "mix.cupola")
    (tmp_path / "bad.cupola").write_text('{"format": 1, "tracks": [{"gain_db": NaN}]}')
    (tmp_path / "bare.csv").write_text("2,30,0,200\n5,-30,0,400\n1,180,45,400\n")


@pytest.fixture
def run(capsys):
    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_new(run):
    status, out, err = run("new other.cupola audio --json")
    assert (status, err) == (0, "")
    assert json.loads(out) == {
        "session": "other.cupola",
        "tracks": ["bass", "piano"],
        "rooms": [],
        "video": None,
        "warnings": [],
    }
    assert run("new other.cupola audio/bass.wav --force") == (0, "other.cupola: 1 track\n", "")
    assert len(cupola.open_session("other.cupola").tracks) == 1


@pytest.mark.parametrize(
    ("options", "files", "channels"),
    [
        ("", 1, 36),
        ("--to ambix --order 2 --stems", 2, 9),
        ("--to binaural", 1, 2),
        ("--to speakers", 1, 24),
        ("--to speakers --layout 7.1.4 --decoder allrad", 1, 12),
        ("--to speakers --layout quad --weights in-phase --dual-band 400 --near-field", 1, 4),
        ("--to binaural --virtual-speakers --layout quad", 1, 2),
        ("--to stereo", 1, 2),
    ],
)
def test_export(run, options, files, channels):
    status, out, err = run(f"export mix.cupola -o out --json {options}")
    assert (status, err) == (0, "")
    report = json.loads(out)
    assert (len(report["files"]), report["channels"]) == (files, channels)
    for info in map(soundfile.info, report["files"]):
        assert (info.channels, info.frames, info.subtype) == (channels, report["frames"], "FLOAT")


def test_several_targets_each_take_the_options_that_suit_them(run):
    status, out, err = run(
        "export mix.cupola -o out/mix.caf --to fuma,binaural --to speakers,adm --layout 5.1 "
        "--head-locked --stems --with-master --bits 16 --rate 44100 --range 0.02-0:00.07 --json"
    )
    report = json.loads(out)
    assert status == 0
    assert "difference" not in err
    found = [(Path(t["files"][0]).name, len(t["files"]), t["channels"]) for t in report["targets"]]
    assert found == [
        ("mix fuma.amb", 6, 18),
        ("mix binaural.caf", 3, 2),
        ("mix speakers.caf", 3, 6),
        ("mix adm.wav", 1, 3),
    ]
    infos = {(i.subtype, i.samplerate, i.frames) for i in map(soundfile.info, report["files"])}
    assert infos == {("PCM_16", 44_100, 2205)}


def test_a_preset_repeats_an_export_and_options_overrule_it(run):
    options = "--to stereo,speakers --layout quad --true-peak -3"
    assert run(f"export mix.cupola -o a.flac {options} --save-preset Gig")[0] == 0
    assert "true peak -3.0 dBTP" in run("export mix.cupola -o b --preset Gig")[1]
    for name in ("stereo", "speakers"):
        np.testing.assert_allclose(read(f"b/{name}.flac"), read(f"a {name}.flac"), atol=1e-6)
    run("export mix.cupola -o c --preset Gig --layout 5.1 --format wav")
    assert len(read("c/speakers.wav")) == 6


def test_an_export_loads_no_scipy():
    script = (
        "import sys; from cupola.cli.main import main;"
        "main('export mix.cupola -o a.wav --to binaural'.split()); sys.exit('scipy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


TABLE = "bare.csv --columns output,azimuth,elevation,distance --units cm --clockwise"


def test_layout(run):
    status, out, err = run(f"layout {TABLE} --order 2 --json")
    report = json.loads(out)
    assert (status, err, report["order"], report["decoder"]) == (0, "", 2, "allrad")
    found = [(s["channel"], s["azimuth"], s["elevation"]) for s in report["speakers"]]
    assert found == [(2, -30, 0), (5, 30, 0), (1, 180, 45)]
    assert "distance" in [advice["topic"] for advice in report["advice"]]
    assert "0.92 mean" in run("layout octagon --order 3 --decoder sampling")[1]  # cos 22.5°
    assert "along the line of the speakers" in run("layout octagon --order 1")[1]
    assert "22.2" in run("layout")[1]


def test_a_written_decoder_plays_as_the_one_that_was_designed(run):
    choices = "--order 2 --align --decoder sampling --weights in_phase"
    assert "not their delays" in run(f"layout {TABLE} {choices} -o hall.json")[2]
    export = "export mix.cupola --to speakers --order 2 --layout"
    run(f"{export} {TABLE} {choices} -o designed.wav")
    run(f"{export} hall.json --decoder imported -o imported.wav")
    run(f"{export} hall.json --no-align -o plain.wav")
    designed = read("designed.wav")
    np.testing.assert_allclose(read("imported.wav"), designed, atol=1e-6)
    assert np.flatnonzero(designed[1])[0] == round(2 / 343 * 48000)
    assert read("plain.wav")[1, :100].any()


def test_bass_management_feeds_the_subwoofer(run):
    for hertz in (0, 80):
        run(f"export mix.cupola --to speakers --layout 5.1 --bass {hertz} -o out.wav")
        assert read("out.wav")[3].any() == bool(hertz)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("--to speakers --layout bare.csv --columns skip,azimuth", "ear height"),
        ("--to speakers --layout quad --bass 80", "no subwoofer"),
        ("--to speakers --layout stereo --decoder blumlein --weights basic", "--weights"),
        ("--to stereo --decoder epad", "no difference"),
    ],
)
def test_what_is_assumed_or_has_no_effect_is_a_warning(run, options, warning):
    _, out, err = run(f"export mix.cupola -o out.wav --json {options}")
    assert warning in err
    assert warning in json.loads(out)["warnings"][0]


def test_a_missing_file_is_a_warning(run, tmp_path):
    (tmp_path / "audio" / "bass.wav").unlink()
    status, out, err = run("export mix.cupola -o out.wav --json")
    assert status == 0
    assert "bass.wav" in err
    assert "bass.wav" in json.loads(out)["warnings"][0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exprot", "export"),
        ("gone.cupola", "gone.cupola: no such file"),
        ("new mix.cupola audio", "--force"),
        ("new audio/bass.wav audio/piano.wav", "ends in .cupola"),
        ("new other.cupola gone", "gone: no such file"),
        ("export mix.cupola", "--output"),
        ("export gone.cupola -o out.wav", "gone.cupola: no such file"),
        ("export audio -o out.wav", "audio: is a folder"),
        ("export audio/bass.wav -o out.wav", "bass.wav: "),
        ("export bad.cupola -o out.wav --json", "bad.cupola: tracks[0].gain_db"),
        ("export mix.cupola -o audio", "audio: is a folder"),
        ("export mix.cupola -o mix.cupola", "mix.cupola: "),
        ("export mix.cupola -o mix.cupola --stems", "need a folder"),
        ("export mix.cupola -o out.wav --order 11", "--order"),
        ("export mix.cupola -o out.wav --to speakers --layout gone.json", "gone.json: no such"),
        ("export mix.cupola -o out.wav --to binaural --hrtf mix.cupola", "not a SOFA file"),
        ("export mix.cupola -o out.wav --to ambix,mono", "--to"),
        ("export mix.cupola -o out.wav --range 1:2", "--range"),
        ("export mix.cupola -o out.wav --range loop", "no loop"),
        ("export mix.cupola -o out.wav --range 5-", "ends at 0.100 s"),
        ("export mix.cupola -o out.wav --loudness 23", "--loudness"),
        ("export mix.cupola -o out.wav --preset gone", "no export preset"),
        ("export mix.cupola -o out.wav --with-master", "--stems"),
        ("export mix.cupola -o out.flac --to stereo,ambix", "out ambix.flac: FLAC holds 8"),
        ("play mix.cupola --seconds nan", "--seconds"),
        ("layout bare.csv -o out.json", "--columns output,azimuth,elevation,distance"),
        ("layout bare.csv --columns output,azimuth,elevation,distance", "--units cm"),
        ("export mix.cupola -o out.wav --to speakers --layout bare.csv", "--columns"),
        ("play mix.cupola --to speakers --layout bare.csv", "--columns"),
        ("export mix.cupola -o out.wav --virtual-speakers", "--to binaural"),
        ("layout quad -o out.wav", ".json, .csv or .tsv"),
        ("layout quad --decoder imported -o out.json", "no decoder matrix"),
        ("layout quad --bass 5", "--bass"),
        ("layout mix.cupola", "mix.cupola: "),
        ("play bad.cupola", "tracks[0].gain_db"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(run, tmp_path, line, message):
    before = set(tmp_path.rglob("*"))
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    "line", ["--version", "--help", "new -h", "export -h", "play -h", "demo -h", "layout -h"]
)
def test_help(run, line):
    status, out, _ = run(line)
    assert status == 0
    assert "cupola" in out.lower()


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_export_exits_with_130_and_leaves_nothing(tmp_path, number):
    script = f"""
import signal, sys, soundfile
from cupola.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
soundfile.SoundFile.write = lambda *_: signal.raise_signal({number:d})
sys.exit(main("export mix.cupola --stems -o out".split()))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")
    assert not (tmp_path / "out").exists()


def test_a_terminal_that_cannot_show_a_name():
    command = [sys.executable, "-m", "cupola", "export", "mix.cupola", "-o", "穹.wav"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert printed.startswith(rb"\u7a79.wav: 1 file")

import json

import pytest

from cupola.cli.main import main
from cupola.picture.library.index import index_file
from support.library_files import bext, wav


@pytest.fixture
def run(capsys):
    def run(*arguments):
        assert main(["library", *map(str, arguments)]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if "--json" in arguments else text

    return run


def test_add_search_scan_and_remove(run, tmp_path):
    steps = wav(tmp_path / "fx" / "07.wav", bext("Footsteps on snow"), frames=4000)
    assert run("add", steps.parent, "--json")["folders"] == [
        {"folder": str(steps.parent), "sounds": 1, "online": True}
    ]
    facts = {"seconds": 0.5, "channels": 1, "rate": 8000, "online": True}
    assert run("search", "person", "--json") == {
        "results": [{"file": str(steps), "description": "Footsteps on snow", **facts}]
    }
    wav(steps.with_name("snow.wav"))
    assert run("--json", "scan")["added"] == 1
    assert run("search", "snow", "--limit", 1).strip().endswith("snow.wav")
    assert run("remove", steps.parent, "--json")["sounds"] == 0


@pytest.mark.parametrize("content", [b"", b"nonsense" * 1000])
def test_a_search_makes_a_lost_index_again(run, tmp_path, content):
    run("add", wav(tmp_path / "fx" / "owl.wav").parent)
    index_file().write_bytes(content)
    assert "owl.wav" in run("search", "owl")


@pytest.mark.parametrize(
    ("action", "cause"),
    [("add", "nowhere: "), ("remove", "nowhere: is not one of"), ("search", "no folders")],
)
def test_bad_input(capsys, tmp_path, action, cause):
    assert main(["library", action, str(tmp_path / "nowhere")]) == 2
    assert cause in capsys.readouterr().err

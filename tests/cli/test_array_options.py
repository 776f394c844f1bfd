import pytest

from cupola.cli.main import main
from support import array_scenes as scenes
from support.signals import read, write


@pytest.mark.parametrize("pattern", ["Supercardioid", "0.37"])
def test_channels_and_a_pattern_are_taken(pattern, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    way = scenes.unit(60, 20)
    response = scenes.in_the_open(scenes.CORNERS[[1, 0, 0, 2, 3]], 0.012, 0.37)
    write(tmp_path / "a.wav", scenes.recorded(response, way, scenes.click()))
    line = f"array a.wav --mic a-format --radius 12mm -o b.wav --pattern {pattern} --channels"
    assert main([*line.split(), "2,1,4-5"]) == 0
    w, y, z, x = read(tmp_path / "b.wav").sum(axis=1)
    assert (x / w, y / w, z / w) == pytest.approx(way, abs=0.03)
    for wrong, cause in (("1-x", "not a list of channels"), ("1-4 --pattern 2", "an omni share")):
        with pytest.raises(SystemExit):
            main([*line.split(), *wrong.split()])
        assert cause in capsys.readouterr().err

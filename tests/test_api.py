import pkgutil
import re
import subprocess
import sys

import numpy as np
import pytest

import cupola
from support.paths import ROOT
from support.signals import noise, read, track, write

MANUAL = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")


@pytest.mark.parametrize("name", cupola.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(cupola, name).__doc__
    assert f"`{name}" in MANUAL


def test_other_names_are_absent():
    assert not hasattr(cupola, "arrange")


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "audio").mkdir()
    write(tmp_path / "audio" / "voice.wav", noise(0.1))
    exec("\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.S)), {})
    assert read(tmp_path / "master.wav").any()


def test_a_script_may_use_text_for_paths_and_numpy_for_numbers(tmp_path):
    lane = np.array([[0, 90], [1, 90]])
    file = str(write(tmp_path / "a.wav", noise(0.01)))
    source = track(file, gain_db=np.float32(0), automation=cupola.Automation(azimuth=lane))
    cupola.export(cupola.Session(tracks=[source]), str(tmp_path / "out.wav"), order=np.int64(1))
    omni, left, _, _ = read(tmp_path / "out.wav")
    np.testing.assert_array_equal(left, omni)


def test_a_session_built_by_a_script_is_checked(tmp_path):
    session = cupola.Session(tracks=(track("a.wav", azimuth=np.nan),))
    with pytest.raises(cupola.CupolaError, match=r"tracks\[0\]\.position\.azimuth"):
        cupola.export(session, tmp_path / "out.wav")


def test_exporting_needs_neither_a_screen_nor_a_sound_card():
    script = (
        "import sys, cupola; cupola.export; print({'PySide6', 'sounddevice'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_results_are_a_dictionary(tmp_path):
    scores = {"a": (10, 30), "b": (20, 50), "c": (30, 40)}
    rows = (f"{who},{n},{score}" for who, own in scores.items() for n, score in enumerate(own))
    (file := tmp_path / "ratings.csv").write_text("\n".join(["listener,system,score", *rows]))
    # The differences 20, 30 and 10 give t² = 12.
    assert cupola.analyse_results(str(file))["anova"]["system"]["F"] == pytest.approx(12)


def test_no_module_hides_a_public_name():
    """Importing a module of the same name would put it in the place of the function."""
    assert not {module.name for module in pkgutil.iter_modules(cupola.__path__)} & {*cupola.__all__}

import pytest

from cupola import CupolaError, Delivery
from cupola.exporting.presets import load_preset, load_presets, save_preset

FORMAT_1 = """{"format": 1, "presets": {"Dôme": [
  {"to": "speakers", "master": false, "stems": "group", "order": 3, "layout": "7.1.4",
   "decoder": "epad", "mono_files": true, "wav_order": true, "format": "flac", "bits": 16,
   "sample_rate": 44100, "loudness_lufs": -23, "true_peak_db": -1},
  {"to": "binaural", "hrtf": "/heads/ku100.sofa", "virtual_speakers": true},
  {"head_locked": true}]}}"""


@pytest.fixture
def path(home):
    (home / "settings").mkdir()
    return home / "settings" / "export-presets.json"


def test_format_1_opens_and_outlasts_saving_and_deleting_another(path):
    path.write_text(FORMAT_1, "utf-8")
    targets = load_preset("Dôme")
    assert (targets[0].bits, targets[2]) == (16, Delivery(head_locked=True))
    save_preset("Other", targets[:1])
    assert load_preset("Other") == targets[:1]
    save_preset("Other", ())
    assert load_presets() == {"Dôme": targets}


@pytest.mark.parametrize("text", ["{", '{"format": 2, "presets": {}}', FORMAT_1.replace("16", "7")])
def test_a_file_that_cannot_be_read_is_named_and_never_replaced(path, text):
    path.write_text(text, "utf-8")
    with pytest.raises(CupolaError, match=r"export-presets\.json"):
        save_preset("New", [Delivery()])
    assert path.read_text("utf-8") == text

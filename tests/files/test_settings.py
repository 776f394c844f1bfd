import shutil

import pytest

from cupola.errors import FileError
from cupola.files.settings import Monitor, Osc, Settings, load_settings, save_settings
from support.paths import SAMPLES

SAMPLE = SAMPLES / "settings-format-1.json"


@pytest.fixture
def path(home):
    (home / "settings").mkdir()
    return home / "settings" / "settings.json"


def test_the_format_1_sample_opens_whole_and_saves(path):
    monitor = Monitor(
        target="speakers",
        level_db=-12,
        device="MADIface USB, ALSA",
        buffer_ms=40,
        hrtf="/heads/ku100.sofa",
        virtual_speakers=True,
        headphone_eq="/heads/hd650.wav",
        headphone_eq_inverse=True,
        headphone_channels=(63, 64),
        patches={"Dome 24": {1: 33, 2: 0}},
    )
    switches = ("enabled", "open_to_network", "flip_yaw", "flip_pitch", "flip_roll", "inverse")
    osc = Osc(port=9000, reply_port=9001, radius_m=4.5, **dict.fromkeys(switches, True))
    recent = ("/mixes/dome.cupola", "/mixes/étude.cupola")
    expected = Settings(monitor=monitor, osc=osc, recent=recent, window={"geometry": b"\0\1\2\xff"})
    shutil.copy(SAMPLE, path)
    assert load_settings() == expected
    path.unlink()
    save_settings(expected)
    assert load_settings() == expected


def test_settings_from_before_osc_leave_it_off_and_closed(path):
    path.write_text('{"format": 1, "monitor": {"level_db": -6}}')
    osc = load_settings().osc
    assert (osc.enabled, osc.open_to_network, osc.port, osc.reply_port) == (
        False,
        False,
        4001,
        4002,
    )


def test_a_recent_file_whose_name_is_not_unicode():
    settings = Settings(recent=("/mixes/\udce9tude.cupola",))
    save_settings(settings)
    assert load_settings() == settings


def test_a_damaged_file_is_explained_once_and_kept(path):
    path.write_text(text := '{"monitor": {"level_db": NaN}}')
    with pytest.raises(FileError, match=r"monitor\.level_db.*settings\.damaged\.json"):
        load_settings()
    assert load_settings() == Settings()
    assert path.with_name("settings.damaged.json").read_text() == text


def test_a_damaged_file_that_cannot_be_set_aside(path):
    path.write_text("{")
    path.with_name("settings.damaged.json").mkdir()
    with pytest.raises(FileError, match="not valid JSON"):
        load_settings()

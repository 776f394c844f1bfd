import pytest
from PySide6.QtWidgets import QAbstractButton

from cupola.session.clips.channel_lists import channels_text, parse_channels
from cupola.ui.commands import file_commands
from cupola.ui.dialogs.listing import ListDialog
from support.adm_files import audio_object, block, channel, chna, wave
from support.gestures import click, drop, press, settle, type_into
from support.signals import noise, write


@pytest.fixture
def master(tmp_path):
    """Five objects, of which something is lost."""
    lost = "<diffuse>1</diffuse><screenRef>1</screenRef>"
    xml = channel("00031001", block(more=lost, azimuth=50, elevation=0))
    xml += "".join(audio_object(f"100{n}", [n], name=f"&lt;b&gt;{n}") for n in range(1, 6))
    return wave(tmp_path / "master.wav", noise(1, 5), chna(["00031001"] * 5), xml)


def test_a_dropped_master_gives_tracks_and_lists_what_is_lost(window, document, master, one_step):
    with one_step():
        drop(window.scene, master)
    assert [track.name for track in document.session.tracks] == [f"<b>{n}" for n in range(1, 6)]
    assert document.session.master.gain_db == 0
    assert window.notices.text("import").startswith("master.wav: not carried over: diffuseness")
    buttons = window.notices.findChildren(QAbstractButton)
    click(next(button for button in buttons if button.text() == "Show 1 More"))
    dialog = window.findChild(ListDialog)
    assert "screen references" in dialog.list.topLevelItem(1).text(1)
    dialog.reject()


def test_dropped_on_a_track_it_still_gives_its_own(mix, document, master):
    view = mix.timeline.viewport
    drop(mix.timeline.clips, master, at=(view.x(2), view.y(1) + 5))
    starts = [clip.start for track in document.session.tracks for clip in track.clips]
    assert starts == pytest.approx([0] * 3 + [2] * 5, abs=0.02)


def test_a_large_one_is_opened_in_the_background(mix, document, master, dialogs, monkeypatch):
    monkeypatch.setattr(file_commands, "_SLOW_XML_BYTES", 0)
    dialogs.will_answer(master)
    press("Ctrl+O")
    assert (len(document.session.tracks), document.title, document.path) == (5, "master", None)


def test_a_clips_channels_are_typed(window, document, tmp_path, one_step, qtbot):
    file = write(tmp_path / "take.wav", noise(1, 7))
    drop(window.scene, file)
    document.select(clips=[(2, 0)])
    settle()
    section = window.inspector.clip
    assert (section.channels.text(), section.file.text()) == ("3", "take.wav\nMono, 48 kHz")
    with one_step():
        type_into(section.channels, "2-7")
    assert "5.1 bed" in section.file.text()
    type_into(section.channels, "8")
    assert (document.clip.channels, section.channels.text()) == ((2, 3, 4, 5, 6, 7), "2-7")
    type_into(section.channels, "all")
    assert "Silent" in section.file.text()
    qtbot.waitUntil(lambda: bool(window.studio.media.peaks(file)), timeout=60_000)


@pytest.mark.parametrize("channels", [(), (3,), (4, 3), (1, 2), (0, 0, 0, 4, 0, 0), (0, 1, 2, 9)])
def test_lists_of_channels_read_back(channels):
    assert parse_channels(channels_text(channels), 9) == channels

import json
import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QHelpEvent, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QLabel, QToolTip

from cupola.bundle import RESOURCES
from cupola.files.sessions.session_file import open_session
from cupola.ui.speakers.opening import OpenLayoutDialog
from support.gestures import audio_file, click, drop, press, settle, type_text


def names(document):
    return [track.name for track in document.session.tracks]


def test_a_dropped_folder_becomes_spread_tracks(window, document, stems, one_step):
    with one_step():
        assert drop(window.scene, stems) == Qt.DropAction.CopyAction
    tracks = document.session.tracks
    assert names(document) == ["Bass", "Pad", "Voice"]
    assert len({track.position for track in tracks}) == len({t.colour for t in tracks}) == 3
    assert window.timeline.clips.box((0, 0)).width() > 0.9 * window.timeline.clips.width()


def test_real_stems_are_dropped(window, document, data):
    drop(window, data / "multitrack" / "sodium")
    assert len(names(document)) == 11
    assert window.notices.text("files") is None


def test_one_file_lands_where_it_is_dropped(mix, document, tmp_path):
    view, file = mix.timeline.viewport, audio_file(tmp_path / "Bell.wav")
    drop(mix.timeline.clips, file, at=(view.x(2), view.y(1) + 5))
    drop(mix.timeline.clips, file, at=(view.x(3), view.y(5)))
    starts = [track.clips[-1].start for track in document.session.tracks]
    assert starts == pytest.approx([0, 2, 0, 3], abs=0.02)


def test_what_is_not_audio_is_refused(window, document, dialogs, tmp_path):
    assert drop(window, QUrl("mailto:someone")) is None
    (tmp_path / "notes.txt").write_text("words")
    dialogs.will_answer("Ok")
    drop(window, tmp_path / "notes.txt")
    assert "notes.txt" in dialogs.messages[0]
    assert not document.is_modified


def test_layouts_and_hrtfs_are_dropped_too(window, engine):
    sofa = next((RESOURCES / "hrtf").glob("*.sofa"))
    drop(window, sofa, RESOURCES.parent / "layouts" / "quad.json")
    assert engine.state.monitor.hrtf == str(sofa)
    click(window.findChild(OpenLayoutDialog).use_button)
    assert engine.state.session.layout.name == "Quad"


def test_a_dropped_room_takes_the_mix(window, document, stems, one_step, tmp_path):
    saved = RESOURCES.parent / "tests" / "samples" / "room-format-1-rsao.room"
    drop(window, Path(shutil.copy(saved, tmp_path / "Nave.room")), stems)
    with one_step():
        drop(window, Path(shutil.copy(saved, tmp_path / "Crypt.room")))
    assert [bus.name for bus in document.session.rooms] == ["Crypt", "Nave"]
    assert len(names(document)) == 3


def test_the_menu_adds_files_and_folders(window, document, dialogs, stems):
    dialogs.will_answer([stems / "Pad.wav"], stems)
    press("Ctrl+I", "Ctrl+Shift+I")
    assert len(names(document)) == 4


def test_own_stems_replace_the_untouched_demo(window, document, stems):
    window.menus.actions["demo"].trigger()
    assert len(names(document)) >= 8
    assert document.selected_tracks == (0,)
    drop(window.scene, stems)
    assert names(document) == ["Bass", "Pad", "Voice"]


def test_save_new_and_open(mix, document, dialogs, tmp_path):
    click(mix.inspector.channel.name)
    type_text("Still being typed")
    dialogs.will_answer(tmp_path / "song")
    press("Ctrl+S")
    saved = document.session
    assert open_session(tmp_path / "song.cupola").tracks[0].name == "Still being typed"
    assert not mix.isWindowModified()
    press("Ctrl+N")
    assert not names(document)
    dialogs.will_answer(tmp_path / "song.cupola")
    press("Ctrl+O")
    assert document.session == saved
    assert not mix.menus.actions["undo"].isEnabled()


@pytest.mark.parametrize("key", ["Ctrl+N", "Ctrl+Q"])
def test_unsaved_work_is_never_lost_unasked(mix, document, dialogs, tmp_path, key):
    press("F6")
    assert mix.isWindowModified()
    (tmp_path / "file").touch()
    for answers in (["Cancel"], ["Save", ""], ["Save", tmp_path / "file" / "a.cupola", "Ok"]):
        dialogs.will_answer(*answers)
        press(key)
        assert mix.isVisible()
        assert document.track.mute
    dialogs.will_answer("Save", tmp_path / "kept.cupola")
    press(key)
    assert open_session(tmp_path / "kept.cupola").tracks[0].mute
    assert not (mix.isVisible() and names(document))


def test_discarding_closes_the_window_and_its_engine(mix, dialogs, engine):
    press("F6")
    dialogs.will_answer("Discard")
    press("Ctrl+Q")
    assert not mix.isVisible()
    assert not engine.is_alive


def test_recent_files_and_the_monitor_outlive_the_window(mix, dialogs, open_window, tmp_path):
    dialogs.will_answer(tmp_path / "R&B.cupola")
    press("Ctrl+S", "Ctrl+H", "Ctrl+Q")
    second = open_window()
    assert second.top_bar.speakers.isChecked()
    recent = second.menus.recent
    recent.popup(second.pos())
    assert recent.actions()[0].text().startswith("R&&B")
    click(recent, recent.actionGeometry(recent.actions()[0]))
    assert names(second.studio.document) == ["Bass", "Pad", "Voice"]


def test_a_bad_session_names_its_key_and_leaves_the_open_one(mix, document, dialogs, tmp_path):
    bad = tmp_path / "bad.cupola"
    bad.write_text(json.dumps({"format": 1, "tracks": [{"gain_db": "loud"}]}))
    dialogs.will_answer("Ok")
    drop(mix, bad)
    assert "gain_db" in dialogs.messages[0]
    assert len(names(document)) == 3


def test_a_missing_file_is_marked_and_can_be_replaced(window, document, dialogs, stems):
    session = stems / "song.cupola"
    tracks = [{"clips": [{"file": name}]} for name in ("gone.wav", "Pad.wav")]
    session.write_text(json.dumps({"format": 1, "tracks": tracks}))
    drop(window, session)
    assert "gone.wav" in window.notices.text("files")
    click(window.timeline.clips, window.timeline.clips.box((0, 0)))
    assert window.inspector.clip.file.property("role") == "error"
    dialogs.will_answer(stems / "Bass.wav")
    click(window.inspector.clip.relink)
    assert document.clip.file == stems / "Bass.wav"
    assert window.notices.text("files") is None


def test_a_file_changed_by_another_program_is_picked_up(mix, document, engine, stems):
    reloads = engine.state.reload
    audio_file(stems / "Bass.wav", 6)
    QApplication.sendEvent(mix, QEvent(QEvent.Type.ActivationChange))
    assert mix.studio.media.duration(document.session) == 6
    assert engine.state.reload > reloads


def test_users_text_stays_text(window, document, dialogs, tmp_path):
    name = "<h1>A&amp;B [*]"
    folder = tmp_path / name
    audio_file(folder / f"{name}.wav")
    (folder / "<b>broken.wav").write_text("junk")
    drop(window, folder)
    row = names(document).index(name)
    click(window.timeline.clips, window.timeline.clips.box((row, 0)))
    assert window.inspector.channel.name.text() == name
    assert window.windowHandle().title().startswith(name)
    showing = [label for label in window.findChildren(QLabel) if "<" in label.text()]
    assert len(showing) >= 2
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}
    for view in (window.timeline.headers, window.timeline.clips):
        point = window.timeline.headers.part(row, "name").center().toPoint()
        QApplication.sendEvent(view, QHelpEvent(QEvent.Type.ToolTip, point, point))
        assert name in QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()
    QToolTip.hideText()
    settle()
    dialogs.will_answer("Cancel")
    window.close()
    assert name in dialogs.messages[0]

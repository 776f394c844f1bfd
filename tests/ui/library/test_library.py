import threading

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QDrag, QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QTreeWidget

from cupola.files.library.folders import library_folders
from cupola.picture.library import scanning
from cupola.picture.library.index import index_file
from cupola.session.parts.picture import SeenObject, Video
from support import signals
from support.gestures import (
    LEFT,
    PLAIN,
    SHIFT,
    audio_file,
    click,
    drag,
    drop,
    press,
    settle,
    type_text,
)
from support.library_files import bext, wav
from support.synthetic_video import write_film

LONG_MS = 60_000
WALKER = SeenObject(
    name="Person 1", label="person", boxes=((0, 0.25, 0.5, 0.2, 0.4), (4, 0.75, 0.5, 0.2, 0.4))
)


@pytest.fixture
def folder(tmp_path):
    for name, channels in (("Footsteps", 1), ("Rain", 2)):
        signals.write(tmp_path / f"{name}.wav", signals.noise(1.5, channels, amplitude=0.3))
    wav(tmp_path / "fx" / "0701.wav", bext("<b>Dog</b> barking"))
    for name in ("Footsteps.wav", "Rain.wav"):
        (tmp_path / name).rename(tmp_path / "fx" / name)
    return tmp_path / "fx"


@pytest.fixture
def panel(mix):
    press("Ctrl+F")
    return mix.library.page.made


@pytest.fixture
def shown(panel, qtbot):
    """The titles, once all is done."""

    def shown():
        model = panel.model
        qtbot.waitUntil(
            lambda: not (model.scanner.is_busy or model.searcher.is_busy), timeout=60_000
        )
        settle()
        return [sound.title for sound in panel.results.sounds]

    return shown


@pytest.fixture
def find(panel, folder, shown):
    drop(panel, folder)

    def find(text):
        type_text(text)
        return shown()

    return find


@pytest.fixture
def carry(panel, monkeypatch):
    """Drags the first result. Only the system's own part of a drag is stood in for."""

    def carry(target, at):
        window, dragged = target.window(), []
        monkeypatch.setattr(QDrag, "exec", lambda own, _: dragged.append(own.mimeData()))
        drag(
            panel.results.viewport(), QPoint(100, 10), QPoint(70, 10), QPoint(40, 10), QPoint(9, 10)
        )
        for kind in (QDragEnterEvent, QDragMoveEvent, QDropEvent):
            event = kind(
                target.mapTo(window, QPointF(at)), Qt.DropAction.CopyAction, dragged[0], LEFT, PLAIN
            )
            QApplication.sendEvent(window.windowHandle(), event)
        settle()

    return carry


@pytest.fixture
def screen(mix, document, tmp_path):
    write_film(tmp_path / "film.mp4", lambda _: np.zeros((36, 64, 3), np.uint8), 4, rate=2)
    video = Video(file=tmp_path / "film.mp4", objects=(WALKER,))
    document.edit("Add video", replace(document.session, video=video))
    settle()
    return mix.picture.dock.page.view.picture


def test_folders_come_and_go(mix, panel, folder, shown, dialogs):
    assert shown() == []
    assert "Drop a folder" in panel.results.empty_text
    assert not panel.add_button.isEnabled()
    (folder / "broken.wav").write_bytes(b"RIFF")
    dialogs.will_answer(folder)
    panel.folders_menu.aboutToShow.emit()
    panel.folders_menu.actions()[0].trigger()
    assert shown() == ["<b>Dog</b> barking", "Footsteps", "Rain"]
    assert (panel.status.text(), panel.notes_button.text()) == ("3 sounds", "1 warning")
    panel.folders_menu.aboutToShow.emit()
    panel.folders_menu.actions()[-1].trigger()
    assert (shown(), library_folders()) == ([], [])
    press("Ctrl+F")
    assert mix.inspector.isVisible()


def test_a_scan_can_be_cancelled(panel, folder, shown, monkeypatch):
    go, probe = threading.Event(), scanning.probe
    monkeypatch.setattr(scanning, "probe", lambda file: go.wait(60) and probe(file))
    drop(panel, folder)
    click(panel.cancel_button)
    go.set()
    assert len(shown()) < 3
    assert "not finished" in panel.status.text()


def test_a_damaged_index_mends_itself(find, folder):
    assert find("r") == ["Rain"]
    index_file().write_bytes(b"nonsense" * 1000)
    assert find("ain") == ["Rain"]


def test_a_sound_is_tried_with_no_edit(find, document, engine, qtbot):
    before = document.session
    assert find("person") == ["Footsteps"]
    assert engine.state.prelisten is None
    press("Down")
    qtbot.waitUntil(lambda: engine.state.prelisten is not None, timeout=60_000)
    clip = engine.state.prelisten[1].clips[0]
    peak = np.abs(signals.read(clip.file)).max() * 10 ** (clip.gain_db / 20)
    assert 20 * np.log10(peak) == pytest.approx(-12, abs=0.05)
    press("Delete", "Left")
    assert (document.session, document.history.undo_label) == (before, None)
    assert not engine.state.transport.playing


def test_enter_adds_it_at_the_playhead(mix, find, document, one_step):
    mix.studio.transport.seek(1.5)
    find("dogs")
    with one_step():
        press("Down", "Return")
    assert (document.track.name, document.track.clips[0].start) == ("<b>Dog</b> barking", 1.5)


def test_a_file_that_has_gone_says_so(mix, find, folder, document):
    find("rain")
    (folder / "Rain.wav").unlink()
    press("Down", "Return")
    assert "Rain.wav" in mix.notices.text("library")
    assert len(document.session.tracks) == 3


def test_a_drag_to_the_timeline_and_to_the_scene(mix, find, carry, document, one_step):
    find("foot")
    view = mix.timeline.viewport
    with one_step():
        carry(mix.timeline.clips, QPoint(round(view.x(2.0)), view.y(2) + 5))
    assert document.session.tracks[2].clips[-1].start == pytest.approx(2.0, abs=0.02)
    mix.scene.set_view("Top")
    pixel = mix.scene.camera.project(np.array([0.0, 1.0, 0.0]))[0]
    with one_step():
        carry(mix.scene, QPoint(*pixel.round().astype(int).tolist()))
    assert document.track.name == "Footsteps"
    assert document.track.position.azimuth == pytest.approx(90, abs=1)


@pytest.mark.parametrize("source", ["library", "file manager"])
def test_a_drop_on_the_timeline_snaps(source, mix, find, carry, document, tmp_path):
    find("foot")
    view, clips = mix.timeline.viewport, mix.timeline.clips
    mix.studio.transport.seek(1.234)
    at = QPoint(round(view.x(1.234)) + 4, view.y(2) + 5)
    file = audio_file(tmp_path / "dropped.wav")
    carry(clips, at) if source == "library" else drop(clips, file, at=at, keys=PLAIN)
    assert document.clip.start == pytest.approx(1.234, abs=1e-6)
    drop(clips, file, at=at, keys=SHIFT)
    assert document.clip.start == pytest.approx(view.seconds(at.x()), abs=1e-3)


def test_a_drop_on_an_object_follows_it(screen, find, carry, document, one_step):
    find("foot")
    frame = screen.projection.frame
    left, right = (
        QPoint(round(frame.x() + x * frame.width()), round(frame.center().y()))
        for x in (0.25, 0.75)
    )
    with one_step():
        carry(screen, left)
    track, edge = document.track, np.degrees(np.arctan(0.5 * np.tan(np.radians(30))))
    assert (track.name, len(track.clips)) == ("Person 1: Footsteps", 3)
    assert track.automation.azimuth[0][:2] == pytest.approx((0, edge), abs=0.1)
    assert track.automation.azimuth[-1][:2] == pytest.approx((4, -edge), abs=0.1)
    carry(screen, right)
    assert not document.track.automation.azimuth
    assert document.track.position.azimuth == pytest.approx(-edge, abs=0.5)


def test_a_selected_object_suggests_its_sounds(screen, panel, find, shown, document, one_step):
    find("rain")
    assert not panel.follow_button.isEnabled()
    frame = screen.projection.frame
    click(screen, frame.topLeft() + QPointF(0.25 * frame.width(), 0.6 * frame.height()))
    assert (panel.field.text(), shown()) == ("person", ["Footsteps"])
    with one_step():
        click(panel.follow_button)
    press("Ctrl+F", "Down", "Shift+Return")
    assert [track.name for track in document.session.tracks[3:]] == ["Person 1: Footsteps"] * 2


def test_sounds_are_stepped_through_and_what_was_left_out_is_told(window, engine, tmp_path, qtbot):
    folder = tmp_path / "fx"
    files = [audio_file(folder / "Bell.wav", 40, rate=8000), audio_file(folder / "Tick.wav", 0.05)]
    (folder / "broken.wav").write_bytes(b"RIFF")
    press("Ctrl+F")
    panel = window.library.page.made
    model, prelisten = panel.model, panel.prelisten
    drop(panel, files[0])
    assert "Bell.wav" in panel.problem.text()
    drop(panel, folder)
    qtbot.waitUntil(lambda: not (model.scanner.is_busy or model.searcher.is_busy), timeout=LONG_MS)
    settle()
    assert not panel.problem.isVisible()

    tried = []
    prelisten.changed.connect(lambda: tried.append(prelisten.file))
    press("Down", "Down", "Down")
    assert list(dict.fromkeys(filter(None, tried))) == files
    qtbot.waitUntil(lambda: prelisten.file is None, timeout=LONG_MS)  # it ends by itself
    press("Up", "Up")
    assert (prelisten.file, panel.field.hasFocus()) == (files[0], True)
    click(panel.play_button)
    assert prelisten.file is None
    click(panel.play_button)
    assert prelisten.file == files[0]

    click(panel.notes_button)
    rows = QApplication.activeModalWidget().findChild(QTreeWidget)
    assert "broken.wav" in rows.topLevelItem(0).text(0)

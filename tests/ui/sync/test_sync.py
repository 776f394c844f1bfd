import threading

import numpy as np
import pytest
from scipy import signal

from cupola.files.audio.reader import probe
from cupola.files.identification.identify import identify
from cupola.session.model import Session
from cupola.session.parts.picture import Video
from cupola.ui.sync import preview
from support import signals
from support.camera_sounds import RATE, babble, filmed, write_camera
from support.counted_video import write
from support.gestures import (
    SHIFT,
    choose,
    click,
    double_click,
    drag,
    press,
    settle,
    type_into,
    wheel,
)

LONG_MS = 60_000
SCENE = babble(8)


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """It starts 1.5 s into the scene, and its sound 0.3 s after that."""
    path = tmp_path_factory.mktemp("film") / "film.mp4"
    return write_camera(path, filmed(SCENE, 1.8, 3, snr_db=10), sound_start_s=0.3, seconds=3.5)


@pytest.fixture
def shoot(window, document, film, tmp_path):
    """A bed with its sound at 70° to the left, and the video at 4 s."""
    field = np.float32(np.outer(signals.ambix_gains(1, 70, 0), SCENE[: 5 * RATE]))
    bed = signals.track(signals.write(tmp_path / "bed.wav", field))
    video = Video(file=film, start=4, projection="equirectangular")
    document.load(Session(tracks=(bed,), video=video))
    settle()
    return window


def opened(window, qtbot):
    press("Y")
    dialog = window.sync.dialog
    qtbot.waitUntil(lambda: not dialog.preview.finder.is_busy, timeout=LONG_MS)
    with qtbot.waitActive(dialog):
        dialog.activateWindow()
    return dialog


def back_to(window, qtbot):
    with qtbot.waitActive(window):
        window.activateWindow()


def test_the_clip_is_matched_nudged_heard_and_moved(shoot, document, engine, qtbot, one_step):
    dialog, before = opened(shoot, qtbot), document.session
    assert dialog.preview.alignment.offset_s == pytest.approx(1.5, abs=1e-3)
    assert dialog.confidence.text().startswith("9")
    assert not dialog.correct.isVisible()

    type_into(dialog.offset, "1400 ms")
    click(dialog.waves, (300, 50))
    press("Right", "Right", "Shift+Right", "Ctrl+Left")
    assert dialog.offset.text() == "1.4119 s"
    whole = dialog.waves.seconds
    wheel(dialog.waves, 4)
    drag(dialog.waves, (200, dialog.waves.height() - 30), by=(100, 0))
    assert dialog.waves.seconds < whole / 4
    dragged = dialog.waves.seconds * 100 / dialog.waves.width()
    assert dialog.preview.alignment.offset_s == pytest.approx(1.4119 + dragged, abs=1e-4)
    double_click(dialog.waves)
    assert dialog.waves.seconds >= whole
    click(dialog.reset_button)

    click(dialog.hear_button)
    bed, camera = shoot.studio.audition.heard.tracks
    assert (bed.solo, camera.solo, engine.state.transport.playing) == (True, True, True)
    assert camera.clips[0].start == pytest.approx(4 + shoot.studio.picture.info.sound_start)
    assert document.session is before

    with one_step():
        press("Return")
        back_to(shoot, qtbot)
    (track,) = document.session.tracks
    assert (track.clips[0].start, track.solo) == (pytest.approx(2.5, abs=1e-3), False)
    assert shoot.studio.audition.proposal is None


def test_the_video_can_move_instead_even_after_an_edit(shoot, document, qtbot):
    dialog = opened(shoot, qtbot)
    shoot.studio.picture.edit("Move", start=-3)
    choose(dialog.mover, "The video")
    click(dialog.keep_button)
    assert document.session.video.start == pytest.approx(1.5, abs=1e-3)
    assert document.session.tracks[0].clips[0].start == 0


def test_with_no_match_it_says_so_and_esc_changes_nothing(window, document, film, tmp_path, qtbot):
    other = signals.track(signals.write(tmp_path / "other.wav", babble(3, seed=4)[None]))
    document.load(Session(tracks=(other,), video=Video(file=film)))
    dialog = opened(window, qtbot)
    assert dialog.remarks.text().startswith("No match: other.wav and film.mp4")
    press("Right", "Escape")
    assert not document.is_modified
    assert window.studio.audition.proposal is None


def test_drift_is_corrected_into_a_new_file_and_the_head_is_trimmed(
    window, document, tmp_path, qtbot
):
    sound = filmed(SCENE, 1, 6.5, rate=RATE, drift_ppm=1000)
    take = signals.write(tmp_path / "take.wav", np.float32(np.outer([0.7, 1, 0, 0], SCENE)))
    take = take.rename(take.with_suffix(".amb"))
    camera = signals.write(tmp_path / "camera.wav", sound[None])
    document.load(
        Session(tracks=(signals.track(take), signals.track(camera))), tmp_path / "a.cupola"
    )
    dialog = opened(window, qtbot)
    assert dialog.correct.isChecked()
    assert "trimmed" in dialog.remarks.text()
    click(dialog.keep_button)
    qtbot.waitUntil(dialog.isHidden, timeout=LONG_MS)
    track = document.session.tracks[0]
    (clip,) = track.clips
    assert (clip.file, clip.start) == (tmp_path / "Made audio" / "take synced.wav", 0)
    assert (identify(clip.file).bed.name, identify(clip.file).is_guess) == ("fuma", False)
    played = signals.read(clip.file)[0, round(clip.offset * RATE) :]
    for start in (0, 5 * RATE):
        own, other = (each[start : start + RATE] for each in (played, sound))
        assert abs(signal.correlate(own, other).argmax() - (RATE - 1)) <= 2


def test_a_click_on_the_picture_turns_the_bed(shoot, document, qtbot, one_step):
    shoot.studio.transport.seek(4.2)
    press("Shift+Y")
    qtbot.waitUntil(lambda: shoot.sync.angle.localisation is not None, timeout=LONG_MS)
    screen = shoot.picture.dock.page.view.picture
    frame = screen.projection.frame
    with one_step():  # the right quarter of the picture is at -90°
        drag(screen, frame.center(), (frame.left() + 0.75 * frame.width(), frame.top() + 30))
    position = document.track.position
    assert (position.azimuth, position.elevation) == (pytest.approx(-160, abs=1.5), 0)
    above = frame.left() + 0.75 * frame.width(), frame.top() + frame.height() / 3
    click(screen, above, SHIFT)
    assert abs(document.track.position.elevation) + abs(document.track.bed.roll) > 20


def test_the_keys_turn_the_bed(shoot, document, qtbot, one_step):
    shoot.studio.transport.seek(4.2)
    press("Shift+Y")
    qtbot.waitUntil(lambda: shoot.sync.angle.localisation is not None, timeout=LONG_MS)
    press("Return")  # which only shows where it would click
    assert document.track.position.azimuth == 0
    with one_step():
        press("Shift+Right", "Right", "Return")
    seen = -360 * 48 / shoot.picture.dock.page.view.picture.projection.frame.width()
    assert document.track.position.azimuth == pytest.approx(seen - 70, abs=1.5)


def test_the_videos_own_sound_is_not_taken_for_a_recording(shoot, document, film, qtbot):
    bed = document.session.tracks[0]
    document.load(Session(tracks=(signals.track(film), bed), video=document.session.video))
    assert "the video's own sound" in opened(shoot, qtbot).remarks.text()


def test_undo_works_in_the_dialog(shoot, document, qtbot):
    before = document.session
    press("M")
    assert document.session is not before
    opened(shoot, qtbot)
    press("Ctrl+Z")
    assert document.session is before


def test_the_video_is_a_file_type_of_the_export_dialog(shoot, tmp_path, qtbot):
    shoot.menus.actions["export video"].trigger()
    dialog = shoot.export_dialog
    assert dialog.targets.item(0).text() == "Video: AmbiX, order 1"
    assert not dialog.form.stems.isVisible()
    choose(dialog.form.target, "Binaural")
    choose(dialog.form.format, "MOV video")
    click(dialog.start_button)
    qtbot.waitUntil(lambda: dialog.outcome.text().startswith("Wrote"), timeout=LONG_MS)
    info = probe(tmp_path / "Untitled binaural.mov")
    assert (info.channels, info.seconds) == (2, pytest.approx(3.5))


def test_a_camera_is_chosen_a_match_is_cancelled_and_drift_is_left(
    window, document, tmp_path, qtbot, monkeypatch, one_step
):
    scene, may_match, match = babble(8), threading.Event(), preview.sync
    sounds = {
        "take": scene,
        "other": babble(1, seed=4),
        "camera": filmed(scene, 1, 6.5, rate=RATE, drift_ppm=1000),
    }
    files = [signals.write(tmp_path / f"{name}.wav", sound[None]) for name, sound in sounds.items()]
    document.load(Session(tracks=tuple(map(signals.track, files))), tmp_path / "a.cupola")

    def held(*files, streams, progress):
        while not may_match.wait(0.005):
            progress(0.1)
        return match(*files, streams=streams, progress=progress)

    monkeypatch.setattr(preview, "sync", held)
    press("Y")
    dialog = window.sync.dialog
    qtbot.waitUntil(dialog.isActiveWindow)
    choose(dialog.camera, "camera")
    assert dialog.match_button.text() == "Cancel"
    click(dialog.match_button)
    assert (dialog.match_button.text(), dialog.bar.isVisible()) == ("Match", False)
    may_match.set()
    click(dialog.match_button)
    qtbot.waitUntil(dialog.correct.isVisible, timeout=LONG_MS)
    click(dialog.correct, (8, dialog.correct.height() / 2))
    with one_step():
        click(dialog.keep_button)
        with qtbot.waitActive(window):
            window.activateWindow()
    (clip,) = document.session.tracks[0].clips
    assert (clip.file, clip.offset) == (files[0], pytest.approx(1, abs=0.007))
    assert not (tmp_path / "Made audio").exists()


def test_the_angle_tool_tells_of_silence_and_esc_ends_its_drag(window, document, tmp_path, qtbot):
    field = np.outer(signals.ambix_gains(1, 70, 0), np.pad(signals.noise(0.5)[0], (2 * RATE, 0)))
    film = write(tmp_path / "a.mp4", 8, 2, paint=lambda _: np.zeros((32, 64, 3), np.uint8))
    bed = signals.track(signals.write(tmp_path / "bed.wav", field))
    document.load(Session(tracks=(bed,), video=Video(file=film, projection="equirectangular")))
    tool, screen = window.sync.angle, window.picture.dock.page.view.picture
    press("Shift+Y")
    qtbot.waitUntil(lambda: tool.advice.startswith("bed.wav is silent"), timeout=LONG_MS)
    click(screen)
    assert not document.is_modified

    window.studio.transport.seek(2.1)
    qtbot.waitUntil(lambda: tool.localisation is not None, timeout=LONG_MS)
    steps, frame = iter(range(4)), screen.projection.frame
    to_the_right = frame.width() / 4, 0
    drag(screen, frame, by=to_the_right, each_step=lambda: next(steps) == 1 and press("Esc"))
    assert document.track.position.azimuth == pytest.approx(-45 - 70, abs=1.5)

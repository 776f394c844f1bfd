import threading

import numpy as np
import pytest

from cupola.session.model import Session
from cupola.session.video.picture import Video
from cupola.ui.sync import preview
from support import signals
from support.camera_sounds import RATE, babble, filmed
from support.counted_video import write
from support.gestures import choose, click, drag, press

LONG_MS = 60_000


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

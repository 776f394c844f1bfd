from PySide6.QtWidgets import QFrame

from cupola.session.mixing.strip_edits import set_master
from support.gestures import drop, press, settle
from support.signals import noise, write


def colours(notices):
    """Of each notice that shows, whether it is warm, like a warning."""
    frames = [each for each in notices.findChildren(QFrame) if each.property("role")]
    pixels = [each.grab().toImage().pixelColor(2, 2) for each in frames if each.isVisible()]
    return ["warm" if pixel.red() > pixel.blue() else "calm" for pixel in pixels]


def test_news_is_calm_and_gives_way_to_the_next_but_a_problem_stays(window, qtbot):
    notices = window.notices
    notices.withdraw("device")
    notices.post("problem", "A file is missing.")
    notices.tell("first", "Saved.")
    notices.tell("second", "Collected.")
    qtbot.waitUntil(lambda: colours(notices)[-2:] == ["warm", "calm"])
    assert notices.text("problem")
    assert notices.text("first") is None


def test_news_of_an_edit_goes_at_the_next_edit(window):
    document = window.studio.document
    window.notices.tell("news", "Done.", holds=document.until_next_edit())
    document.mark_unsaved()
    assert window.notices.text("news") == "Done."
    document.edit("Change master gain", set_master(document.session, gain_db=-3.0))
    assert window.notices.text("news") is None


def test_the_notes_of_an_import_follow_undo_and_redo(window, qtbot, tmp_path):
    parts = [write(tmp_path / f"bed_{span}ch.wav", noise(0.2, 8)) for span in ("01-08", "09-16")]
    drop(window.scene, *parts)
    qtbot.waitUntil(lambda: bool(window.notices.text("import")), timeout=60_000)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    press("Ctrl+Z")
    assert not window.studio.document.session.tracks
    assert window.notices.text("import") is None
    press("Ctrl+Y")
    assert "joined" in window.notices.text("import")


def test_a_reminder_does_not_shift_the_window(mix):
    height = mix.status_bar.height()
    mix.studio.preferences.set_monitor(virtual_speakers=True)
    settle()
    assert mix.status_bar.monitor.virtual.isVisible()
    assert mix.status_bar.height() == height

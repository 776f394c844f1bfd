from PySide6.QtWidgets import QApplication, QTreeWidget

from support.gestures import audio_file, click, drop, press, settle

LONG_MS = 60_000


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

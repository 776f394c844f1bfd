from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsTextItem, QGraphicsView, QLabel, QWidget

from cupola import open_session, save_session
from support import signals
from support.gestures import audio_file, drop, press, settle
from support.odd_input import NAMES, odd_audio, oddly_named


def markup_in(window):
    """Texts in which Qt would make a heading of the name that has one."""
    for widget in filter(QWidget.isVisible, window.findChildren(QWidget)):
        texts = [widget.toolTip(), *(action.toolTip() for action in widget.actions())]
        if isinstance(widget, QLabel) and widget.textFormat() != Qt.TextFormat.PlainText:
            texts.append(widget.text())
        if isinstance(widget, QGraphicsView):
            items = (item for item in widget.items() if isinstance(item, QGraphicsTextItem))
            texts += [item.toHtml().replace("<img", "<h1>") for item in items]
        yield from (text for text in texts if "<h1>" in text)


def test_odd_names_are_shown_as_text_and_saved_as_they_came(window, document, tmp_path):
    path = tmp_path / "<h1>odd.cupola"
    save_session(oddly_named(audio_file(tmp_path / "<h1>a.wav", 0.2)), path)
    width = window.centralWidget().minimumSizeHint().width()
    drop(window, path)
    document.select(clips=[(5, 0)])
    for view in ("Alt+1", "Ctrl+M", "Alt+E", "Alt+P", "Alt+D", "Alt+3"):
        press(view)
        assert not list(markup_in(window))
    press("Alt+1")
    for index in range(len(NAMES)):
        document.select(clips=[(index, 0)])
        settle()
    press("F6", "Ctrl+S")
    saved = open_session(path)
    assert [track.name for track in saved.tracks] == NAMES
    assert saved.tracks[-1].mute
    assert window.centralWidget().minimumSizeHint().width() <= max(width, 1366)


def test_odd_audio_is_drawn_or_explained(window, document, tmp_path, qtbot):
    drop(window, odd_audio(tmp_path / "odd"))
    media = window.studio.media
    files = [track.clips[0].file for track in document.session.tracks]
    qtbot.waitUntil(lambda: all(media.peaks(f) or media.problem(f) for f in files), timeout=60_000)
    window.grab()
    assert len(files) == 7
    assert "cannot play" in window.notices.text("files")


def test_a_file_with_invalid_samples_plays_and_is_warned_of(mix, tmp_path, qtbot):
    signal = signals.noise(1)
    signal[0, 24_000] = float("inf")
    drop(mix, signals.write(tmp_path / "blown.wav", signal))
    qtbot.waitUntil(lambda: bool(mix.notices.text("samples")), timeout=30_000)
    assert "blown.wav has invalid samples, the first at 0.500 s" in mix.notices.text("samples")
    assert mix.notices.text("files") is None
    press("Ctrl+Z")
    assert mix.notices.text("samples") is None

"""Short questions and messages."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QFileDialog, QMessageBox, QWidget

from cupola.errors import CupolaError
from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.files.video.info import VIDEO_SUFFIXES
from cupola.session.edits import PALETTE, set_tracks
from cupola.ui import theme
from cupola.ui.state.document import Document

Answer = QMessageBox.StandardButton


def file_filter(name: str, suffixes: Iterable[str]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in sorted(suffixes))});;All files (*)"


AUDIO_FILES = file_filter("Audio", AUDIO_SUFFIXES)
VIDEO_FILES = file_filter("Video", VIDEO_SUFFIXES)


def ask(parent: QWidget, text: str, answers: Answer, default: Answer) -> Answer:
    return _message(parent, QMessageBox.Icon.Question, text, answers, default)


def confirm(parent: QWidget, question: str) -> bool:
    return ask(parent, question, Answer.Yes | Answer.No, Answer.No) == Answer.Yes


def either(parent: QWidget, text: str, yes: str, no: str, default: Answer) -> Answer:
    """Two ways on, each named on its button, or Cancel."""
    answers, names = Answer.Yes | Answer.No | Answer.Cancel, {Answer.Yes: yes, Answer.No: no}
    return _message(parent, QMessageBox.Icon.Question, text, answers, default, names)


def show_error(parent: QWidget, what_failed: str, cause: object) -> None:
    _message(parent, QMessageBox.Icon.Warning, f"{what_failed}\n\n{cause}", Answer.Ok, Answer.Ok)


@contextmanager
def showing_errors(parent: QWidget, what_failed: str) -> Iterator[None]:
    """End the block at an error that the user can put right, and show it."""
    try:
        yield
    except CupolaError as error:
        show_error(parent, what_failed, error)


def _message(
    parent: QWidget,
    icon: QMessageBox.Icon,
    text: str,
    answers: Answer,
    default: Answer,
    names: Mapping[Answer, str] | None = None,
) -> Answer:
    box = QMessageBox(icon, "Cupola", "", answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    for each, name in (names or {}).items():
        box.button(each).setText(name)
    box.setDefaultButton(default)
    answer = Answer(box.exec())
    box.deleteLater()
    return answer


def choose_file(parent: QWidget, title: str, start: Path | str, filters: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(start), filters)
    return Path(name) if name else None


def choose_target(parent: QWidget, title: str, start: Path, filters: str) -> Path | None:
    """A name to save under. It gets the suffix of `start` if it lacks it."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(start), filters)
    if not name or name.lower().endswith(start.suffix):
        return Path(name) if name else None
    path = Path(name + start.suffix)  # the dialog has not asked about this one
    return path if not path.exists() or may_replace(parent, [path]) else None


def may_replace(parent: QWidget, paths: list[Path]) -> bool:
    others = f" and {len(paths) - 1} more files" if len(paths) > 1 else ""
    question = f"Replace {paths[0].name}{others} in {paths[0].parent}?"
    return confirm(parent, question)


def choose_colour(parent: QWidget, document: Document) -> None:
    """For the selected tracks."""
    if document.track is None:
        return
    for slot, name in enumerate(PALETTE):
        QColorDialog.setCustomColor(slot, QColor(name))
    colour = QColorDialog.getColor(theme.track_colour(document.track), parent, "Track Colour")
    if colour.isValid():
        coloured = set_tracks(document.session, document.selected_tracks, colour=colour.name())
        document.edit("Change colour", coloured)

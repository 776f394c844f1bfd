"""The search field, the results, and what can be done with one."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QHideEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMenu, QSizePolicy, QWidget

from cupola.files.audio.tags import one_line
from cupola.phrases import counted
from cupola.ui import theme
from cupola.ui.dialogs.listing import ListDialog
from cupola.ui.library.insertion import ChosenSound, SoundInserter
from cupola.ui.library.library_model import MOST_SHOWN, LibraryModel, WaveformLoader
from cupola.ui.library.prelisten import Prelisten
from cupola.ui.library.results import ResultList
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import (
    ProgressBar,
    button,
    label,
    menu_button,
    plain_item,
    plain_tip,
    row,
    tick_box,
)
from cupola.ui.widgets.keys import DELETE, ENTER, ESCAPE, KeyClaim

_NO_FOLDERS = "Drop a folder of sounds here, or add one with the folder button above."


class LibraryPanel(QWidget):
    """The Library tab. It scans when it is made, to find what has changed since last time."""

    def __init__(self, studio: Studio, inserter: SoundInserter) -> None:
        super().__init__()
        self._inserter = inserter
        self.model = LibraryModel(self)
        self.prelisten = Prelisten(studio.transport.playback, self)
        self._shown_text: str | None = None
        self.field = QLineEdit(placeholderText="Search sounds", clearButtonEnabled=True)
        self.field.setToolTip("Words from a name, a folder or a description, or a class of object")
        self.results = ResultList(WaveformLoader(self), self.prelisten)
        self._make_controls()
        self._lay_out()
        self._claim_keys()
        self.setAcceptDrops(True)
        self.field.textChanged.connect(self.model.look_for)
        self.model.changed.connect(self._show)
        self.model.found.connect(self._show_results)
        self.model.scanner.progressed.connect(self.bar.advance)
        self.results.picked.connect(self._pick)
        self.results.pointed.connect(self.play)
        self.results.drag_ended.connect(inserter.drops.end_drag)
        self.results.doubleClicked.connect(self.add)
        self.results.selectionModel().currentChanged.connect(self._show)
        self.prelisten.changed.connect(self._show)
        self.prelisten.failed.connect(inserter.complain)
        inserter.target_changed.connect(self._suggest)
        self.model.rescan()
        self._suggest()

    def play(self, share: float = 0.0) -> None:
        if sound := self.results.sound:
            self.prelisten.play(sound.file, share)

    def add(self) -> None:
        if sound := self.results.sound:
            self.prelisten.stop()
            self._inserter.at_playhead(ChosenSound(sound.file, sound.title))

    def follow(self) -> None:
        if sound := self.results.sound:
            self.prelisten.stop()
            self._inserter.on_object(ChosenSound(sound.file, sound.title))

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Add a Folder to the Library"):
            self.model.add([Path(name)])

    def shut(self) -> None:
        self.prelisten.stop()
        self.model.stop_refreshing()

    def hideEvent(self, event: QHideEvent) -> None:
        self.prelisten.stop()  # its button is out of sight

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls():  # its own too, or the window would add them to the mix
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        urls = [] if event.source() else event.mimeData().urls()
        if paths := [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]:
            self.model.add(paths)

    def _make_controls(self) -> None:
        self.folders_menu = QMenu(self)
        self.folders_menu.aboutToShow.connect(self._list_folders)
        tip = "The library's folders"
        self.folders_button = menu_button("", self.folders_menu, tip, "folder-outline")
        self.play_button = button("", self._play_or_stop, "Play or stop (Right, Left)", "play")
        self.automatic = tick_box("Auto", lambda _: None, "Play each sound as it is selected")
        self.automatic.setChecked(True)
        self.add_button = button("Add", self.add, "Add it as a track, at the playhead (Enter)")
        self.follow_button = button("Add to Object", self.follow)
        self.status = label(role="dim")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.problem = label(role="warning", wrap=True)
        self.problem.setMinimumWidth(100)
        self.bar = ProgressBar()
        self.cancel_button = button("Cancel", self.model.cancel_scan, "Stop scanning", role="flat")
        self.notes_button = button("", self._list_notes, "What the scan left out", role="alarm")

    def _lay_out(self) -> None:
        status = row(self.status, self.bar, self.cancel_button, self.notes_button)
        status.setFixedHeight(22)
        actions = row(self.play_button, self.automatic, None, self.follow_button, self.add_button)
        parts = row(self.field, self.folders_button), self.problem, (self.results, 1), actions
        self.setLayout(vbox(*parts, status, spacing=4, margins=(6, 6, 6, 2)))
        self.bar.setFixedWidth(90)

    def _claim_keys(self) -> None:
        results, key = self.results, Qt.Key
        KeyClaim(self.field, (key.Key_Down, *ENTER), self._enter_results)
        KeyClaim(self.field, ESCAPE, results.setFocus)
        KeyClaim(results, ENTER, self._add_or_follow)
        KeyClaim(results, (key.Key_Right,), self.play)
        KeyClaim(results, (key.Key_Left, *ESCAPE), self.prelisten.stop)
        KeyClaim(results, DELETE, lambda: None)  # it must not take the selected track
        for each, step in ((key.Key_Up, -1), (key.Key_Down, 1)):
            KeyClaim(results, (each,), partial(self._step, step))

    def _step(self, rows: int) -> None:
        index = self.results.model().index(self.results.currentIndex().row() + rows, 0)
        if index.isValid():
            self.results.setCurrentIndex(index)
        elif rows < 0:
            self.field.setFocus()

    def _enter_results(self) -> None:
        self.results.setFocus()
        self._pick()

    def _add_or_follow(self) -> None:
        is_shifted = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
        (self.follow if is_shifted else self.add)()

    def _pick(self) -> None:
        (self.play if self.automatic.isChecked() else self.prelisten.stop)()

    def _play_or_stop(self) -> None:
        (self.prelisten.stop if self.prelisten.file else self.play)()

    def _suggest(self) -> None:
        if words := self._inserter.suggestion:
            self.field.setText(words)
        self._show()

    def _show_results(self) -> None:
        text = self.model.text
        self.results.show_sounds(self.model.sounds, keep_place=text == self._shown_text)
        self._shown_text = text
        self._show()

    def _show(self) -> None:
        model, sound, target = self.model, self.results.sound, self._inserter.target
        is_scanning = model.scanner.is_busy
        notes = len(model.report.warnings) if model.report and not is_scanning else 0
        self.problem.setText(one_line(model.problem or ""))
        self.problem.setVisible(model.problem is not None)
        self.bar.setVisible(is_scanning)
        self.cancel_button.setVisible(is_scanning)
        self.notes_button.setVisible(notes > 0)
        self.notes_button.setText(counted(notes, "warning"))
        if not is_scanning:
            self.bar.reset()
        self.status.setText("Scanning…" if is_scanning else self._count())
        self.results.empty_text = self._why_empty()
        self.results.viewport().update()
        self.play_button.setIcon(theme.icon("stop" if self.prelisten.file else "play"))
        self.play_button.setEnabled(bool(sound or self.prelisten.file))
        self.add_button.setEnabled(sound is not None)
        self.follow_button.setEnabled(bool(sound and target))
        whom = f"“{target.name}”" if target else "the object that is selected in the picture"
        self.follow_button.setToolTip(
            plain_tip(f"Add it as a track that follows {whom} (Shift+Enter)")
        )

    def _count(self) -> str:
        shown, report = len(self.results.sounds), self.model.report
        if not self.model.folders:
            return ""
        if report is None:
            return "The scan is not finished"
        some = f"First {shown}" if shown == MOST_SHOWN else str(shown)
        whole = counted(report.sounds, "sound")
        return whole if shown == report.sounds else f"{some} of {whole}"

    def _why_empty(self) -> str:
        if not self.model.folders:
            return _NO_FOLDERS
        if self.model.scanner.is_busy:
            return "Sounds appear here as they are read."
        if self.model.text.strip():
            return "No sound matches. Try other words."
        return "No sounds were found in the library's folders. Add another."

    def _list_folders(self) -> None:
        menu = self.folders_menu
        menu.clear()
        menu.addAction("Add a Folder…", self.choose_folder)
        if self.model.folders:
            menu.addAction("Scan Again", lambda: self.model.rescan())
            menu.addSeparator()
        for folder in self.model.folders:
            text = plain_item(f"Take Out {one_line(str(folder))}")
            menu.addAction(text, partial(self.model.remove, folder))

    def _list_notes(self) -> None:
        dialog = ListDialog(self, "Warnings of the Scan", ("Warning",))
        dialog.summary.setText("No file was changed. The next scan tries each of these again.")
        warnings = self.model.report.warnings if self.model.report else []
        dialog.show_rows((one_line(warning),) for warning in warnings)
        dialog.open()

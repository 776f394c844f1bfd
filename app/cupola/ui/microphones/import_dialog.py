"""Brings in a microphone array's recording as a bed."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from cupola.errors import CupolaError
from cupola.files.audio.take import Take, capsule_order
from cupola.files.channels.split_files import is_part, parts_of
from cupola.files.importing.audio_search import search_audio
from cupola.files.importing.importer import import_files
from cupola.files.layouts.layout_file import OPENED_SUFFIXES
from cupola.files.sessions.made_audio import made_path
from cupola.microphones.array_conversion import ArrayReport, convert_array
from cupola.phrases import abridged
from cupola.progress import Progress
from cupola.session.clips.channel_lists import channels_text, parse_channels
from cupola.session.edits import set_tracks
from cupola.spatial.microphones.array_encoders import Encoder, design_encoder, usual_inputs
from cupola.spatial.microphones.microphone import likely_preset
from cupola.ui import theme
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.import_notes import ImportNotes
from cupola.ui.dialogs.live_dialog import say
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.microphones.array_form import ArrayForm
from cupola.ui.microphones.array_picture import ArrayPicture, OrderPlot
from cupola.ui.microphones.capsule_list import CapsuleList
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.keys import DELETE, EnterKey, KeyClaim
from cupola.ui.widgets.text_entry import TextEntry

_MOST_NOTES = 4


class ArrayImportDialog(QDialog):
    """Converts an array's recording to a bed. It keeps its settings from one take to the next."""

    def __init__(self, studio: Studio, parent: QWidget, notes: ImportNotes) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import an Array Recording")
        self.setAcceptDrops(True)
        self._document, self._import_notes = studio.document, notes
        self._picked: tuple[int, ...] = ()
        self._take: Take | None = None
        self._encoder: Encoder | None = None
        self.files, self.channels = CapsuleList(), TextEntry()
        self.form = ArrayForm(self.channels)
        self.channels.setAccessibleName("Channels")
        self.channels.setToolTip("Which channels are the capsules, such as 1-4 or 2, 1, 4, 3")
        self.picture, self.orders = ArrayPicture(), OrderPlot()
        self.summary, self.remarks = label(wrap=True), label(wrap=True)
        self.summary.setFont(theme.font(12, bold=True))
        self.choose_button = button(
            "Choose…", self._choose, "Choose the files", "folder-open-outline"
        )
        shift, remove = self.files.shift, self.files.remove
        self.up_button = button("", partial(shift, -1), "Move the file up", "arrow-up")
        self.down_button = button("", partial(shift, 1), "Move the file down", "arrow-down")
        self.remove_button = button("", remove, "Leave the file out (Delete)", "close")
        self.import_button = button("Import", self._import, "Convert it, and add the bed (Enter)")
        self._lay_out()
        EnterKey(self, lambda: self.import_button if self.focusWidget() is self.files else None)
        KeyClaim(self.files, DELETE, self.files.remove)
        self.files.changed.connect(self._refresh)
        self.form.changed.connect(self._refresh)
        self.channels.entered.connect(self._pick)
        self._refresh()

    def present(self) -> None:
        self.open()
        self.choose_button.setFocus()

    def receive(self, paths: Sequence[Path]) -> None:
        """Use a table as the capsules' directions, and the other files as the recording."""
        tables = [path for path in paths if path.suffix.lower() in OPENED_SUFFIXES]
        for table in tables:
            self.form.open_table(table)
        try:
            if not (files := search_audio(path for path in paths if path not in tables).files):
                return
            files = parts_of(files[0]) if len(files) == 1 else capsule_order(files)
            channels = Take(files).channels
        except CupolaError as error:
            say(self.remarks, str(error), True)
            return
        self._picked = ()
        self.files.set_files(files)
        if not self.form.is_chosen:
            self.form.use_preset("ambisonic" if is_part(files[0]) else likely_preset(channels))
        self.files.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the user's files
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.receive([Path(u.toLocalFile()) for u in event.mimeData().urls() if u.isLocalFile()])

    def _lay_out(self) -> None:
        left, right = QWidget(), QWidget()
        tools = row(self.choose_button, None, self.up_button, self.down_button, self.remove_button)
        buttons = row(None, self.import_button, button("Cancel", self.reject, "Close (Esc)"))
        left.setLayout(vbox(tools, (self.files, 1), self.form, margins=(0, 0, 0, 0)))
        below = self.orders, self.summary, self.remarks, buttons
        right.setLayout(vbox((self.picture, 1), *below, margins=(0, 0, 0, 0)))
        self.setLayout(hbox(left, right, spacing=14))
        left.setFixedWidth(340)
        self.remarks.setMinimumSize(100, 64)  # a long path must not widen the dialog
        self.remarks.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.resize(860, 560)

    def _choose(self) -> None:
        near = next(iter(self.files.files), self._document.path)
        start = str(near.parent if near else Path.home())
        names, _ = QFileDialog.getOpenFileNames(
            self, "Choose a Recording", start, prompts.AUDIO_FILES
        )
        self.receive([Path(name) for name in names])

    def _pick(self, text: str) -> None:
        if self._take and (picked := parse_channels(text, self._take.channels)) is not None:
            self._picked = picked
            if not self.form.is_chosen:
                self.form.use_preset(likely_preset(len(picked) or self._take.channels))
        self._refresh()

    def _refresh(self) -> None:
        files, microphone, fault = self.files.files, self.form.microphone, self.form.fault
        self._take = self._encoder = None
        try:
            take = self._take = Take(files) if files else None
            if not take or max(self._picked, default=0) > take.channels:
                self._picked = ()
            if take:
                self.files.show_channels([info.channels for info in take.infos])
            if take and microphone.kind == "ambisonic" and not microphone.convention:
                microphone = replace(microphone, convention=take.likely_convention())
            inputs = len(self._picked) or (take.channels if take else usual_inputs(microphone))
            self._encoder = design_encoder(microphone, inputs)
        except CupolaError as error:
            fault = fault or str(error)
        self._show(fault)

    def _show(self, fault: str) -> None:
        take, encoder, count = self._take, self._encoder, self.files.count()
        self.channels.show_text(channels_text(self._picked) or "All")
        self.picture.show_encoder(encoder)
        self.orders.show_encoder(encoder)
        self.summary.setText(_summary_text(encoder) if encoder else "")
        for control, is_usable in (
            (self.up_button, count > 1), (self.down_button, count > 1), (self.remove_button, count),
            (self.channels, take), (self.import_button, take and encoder and not fault),
        ):  # fmt: skip
            control.setEnabled(bool(is_usable))
        mismatches = take.mismatches if take else []
        notes = [*mismatches, *self.form.notes, *(encoder.notes if encoder else ())]
        is_doubtful = (
            fault or mismatches or self.form.questions or not (encoder and encoder.aliasing_hz)
        )
        say(self.remarks, fault or abridged(notes, _MOST_NOTES), bool(is_doubtful))

    def _import(self) -> None:
        if isinstance(typing := self.focusWidget(), TextEntry):
            typing.commit()
        if not (self._take and self._encoder):
            return
        take, encoder = self._take, self._encoder
        path = made_path(self._document.path, f"{take.name} AmbiX")
        microphone, channels = self.form.microphone, self._picked

        def convert(progress: Progress) -> ArrayReport:
            return convert_array(take.files, path, microphone, channels=channels, progress=progress)

        with prompts.showing_errors(self, "Nothing was added."):
            if done := wait_for(self, f"Writing {path}…", convert):
                self._add_bed(done, take.name, encoder)
                self.accept()

    def _add_bed(self, done: ArrayReport, name: str, encoder: Encoder) -> None:
        document = self._document
        index, gain_db = len(document.session.tracks), round(-encoder.level_db, 1) + 0.0
        session = import_files(document.session, [done.file]).session
        news = [note for note in done.warnings if note not in encoder.notes]
        notes = [(done.file, note) for note in (*news, f"it is in {done.file.parent}.")]
        self._import_notes.expect(notes)
        document.edit("Import recording", set_tracks(session, [index], name=name, gain_db=gain_db))
        document.select([index])


def _summary_text(encoder: Encoder) -> str:
    hertz, start = encoder.aliasing_hz, f"Order {encoder.order}, {len(encoder.matrix)} channels."
    if not hertz or math.isinf(hertz):
        return start
    limit = f"{hertz / 1000:.1f} kHz" if hertz >= 1000 else f"{hertz:.0f} Hz"
    return f"{start} Directions hold up to {limit}."

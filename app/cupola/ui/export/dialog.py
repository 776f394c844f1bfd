"""The export dialog."""

import os
import time
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from cupola.errors import CupolaError
from cupola.exporting.exporter import ExportReport, export_planned, without_leftovers
from cupola.exporting.file_names import destinations
from cupola.exporting.plan import AdmPlan, ExportPlan, Span, plan_export
from cupola.exporting.stale_files import remove_leftovers
from cupola.phrases import counted
from cupola.progress import Progress
from cupola.session.delivery import FILE_FORMATS, Delivery, Kind
from cupola.ui import theme
from cupola.ui.dialogs.prompts import confirm, file_filter, may_replace, show_error
from cupola.ui.editors.speaker_wording import silenced
from cupola.ui.export import summary as words
from cupola.ui.export.form import TargetForm, file_formats, format_of
from cupola.ui.export.presets import PresetBar
from cupola.ui.feature import Command, Offer
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.worker import Work, Worker
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import Choice, ProgressBar, button, label, row
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import MOMENT

_RANGES = (("whole", "The whole"), ("loop", "The loop"), ("typed", "From, to"))
_NEXT_KINDS: tuple[Kind, ...] = ("ambix", "binaural", "speakers", "stereo")
_MOST_TARGETS = 8


class ExportDialog(QDialog):
    """Exports one or more targets, each as a master, stems or both. Playback goes on meanwhile."""

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__(parent)
        self._studio = studio
        self._planner, self._exporter = Worker(self), Worker(self)
        self._planner.succeeded.connect(self._confirm)
        self._exporter.succeeded.connect(self._succeed)
        for worker in (self._planner, self._exporter):
            worker.progressed.connect(self._advance)
            worker.failed.connect(self._fail)
            worker.cancelled.connect(self._cancel)
        self._running: Worker | None = None
        self._suggested = ""
        self._deliveries = [Delivery()]
        self._chosen = 0
        self._typed_range = (0.0, 0.0)
        self.setWindowTitle("Export")
        self.presets = PresetBar(self._preset_targets)
        self.targets = QListWidget()
        self.add = button("Add", self._add, "Another target, made in the same job")
        self.remove = button("Remove", self._remove, "Take this target off the list")
        self.form = TargetForm(studio)
        self.range = Choice(_RANGES)
        self.start = entry(MOMENT, "From", lambda s: self._type_range(s, self._times()[1]), 96)
        self.end = entry(MOMENT, "To", lambda s: self._type_range(self._times()[0], s), 96)
        self.path = QLineEdit()
        self.summary = label(role="dim", wrap=True)
        self.caution = label(role="warning", wrap=True)
        self.outcome = label(wrap=True)
        self.warnings = label(role="warning", wrap=True)
        self.tidy = button("", self._remove_leftovers, "Delete what an earlier export left")
        self._reports: Sequence[ExportReport] = ()
        self.bar = ProgressBar()
        self.pace = label(role="dim")
        self._began_s = 0.0
        self._inputs = self._lay_out_inputs()
        buttons = QDialogButtonBox()
        self.start_button = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self.close_button = buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.setSizeConstraint(QVBoxLayout.SizeConstraint.SetMinimumSize)
        for part in (self._inputs, self.summary, self.caution, self.bar, self.pace):
            column.addWidget(part)
        column.addWidget(self.outcome)
        column.addWidget(self.warnings)
        column.addWidget(self.tidy, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addStretch()
        column.addWidget(buttons)

        buttons.accepted.connect(self._start)
        buttons.rejected.connect(self.reject)
        self.presets.chosen.connect(self._use_preset)
        self.presets.failed.connect(lambda text: self._finish(text, "error"))
        self.targets.currentRowChanged.connect(self._choose)
        self.form.edited.connect(self._edit)
        self.range.chosen.connect(self._describe)
        self.path.textEdited.connect(self._follow_path)
        studio.document.replaced.connect(self._forget_session)

    def _lay_out_inputs(self) -> QWidget:
        inputs, shared = QWidget(), QFormLayout()
        inputs.setMinimumWidth(700)
        inputs.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.targets.setFixedWidth(246)
        self.targets.setSpacing(3)
        self.targets.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.range.setMinimumContentsLength(10)
        for field in (self.start, self.end):
            field.setToolTip("Type a time, to export a range of your own")
        self.range.setToolTip("The part of the session that is exported")
        self.path.setAccessibleName("File")
        self.path.setToolTip("Where it is written")
        shared.setContentsMargins(0, 8, 0, 0)
        shared.setSpacing(7)
        shared.addRow("Range", row(self.range, self.start, label("to"), self.end, None))
        shared.addRow("File", row(self.path, button("Browse…", self._browse, "Choose the file")))
        grid = grid_in(inputs, (0, 0, 0, 0), across=14, down=8)
        grid.addWidget(self.presets, 0, 0, 1, 2)
        grid.addWidget(self.targets, 1, 0)
        grid.addWidget(row(self.add, self.remove, None), 2, 0)
        grid.addWidget(self.form, 1, 1, 2, 1)
        grid.setRowMinimumHeight(1, 246)  # for the tallest form, so that nothing below it moves
        grid.addLayout(shared, 3, 0, 1, 2)
        return inputs

    def offer(self) -> Offer:
        def has_tracks() -> bool:
            return bool(self._studio.document.session.tracks)

        command = Command(
            "export", "Export…", self.present, "Ctrl+E", "export", has_tracks, after="import array"
        )
        return Offer("Export", {"File": [command]}, close=self.abandon)

    def present(self) -> None:
        """Open it. A lone target follows the session and monitor; a list or a preset is kept."""
        if len(self._deliveries) == 1 and self.presets.choice.value is None:
            virtual = self._studio.preferences.monitor.virtual_speakers
            own = replace(self._deliveries[0], order=None, layout=None, decoder=None)
            self._deliveries = [self.form.possible(replace(own, virtual_speakers=virtual))]
        self._finish("")
        self.presets.reload()
        self.open()
        self.start_button.setFocus()

    def present_video(self) -> None:
        """Open it with the video as its one target: AmbiX if that is of 360°, else binaural."""
        video = self._studio.document.session.video
        if not self._running and not any(each.is_video for each in self._deliveries):
            kind: Kind = "ambix" if video and video.projection != "flat" else "binaural"
            self._deliveries, self._chosen = [Delivery(to=kind, format="mp4")], 0
            self._changed()
        self.present()

    def reject(self) -> None:
        """Cancel the export if one is running, and else close."""
        if self._running:
            self._running.cancel()
        else:
            super().reject()

    def abandon(self) -> None:
        if self._running:
            self._running.close()
        self._running = None

    def _forget_session(self) -> None:
        self.path.clear()
        self.range.show_value("whole")

    def _use_preset(self, deliveries: Sequence[Delivery]) -> None:
        self._deliveries, self._chosen = list(deliveries), 0
        self._follow_format()

    def _preset_targets(self) -> list[Delivery]:
        """The targets for a preset, with the order and the layout that they are shown with."""
        session = self._studio.document.session
        return [
            replace(
                each,
                order=None if each.to == "stereo" else each.order_in(session),
                layout=(each.layout or session.layout) if each.uses_speakers else None,
            )
            for each in self._deliveries
        ]

    def _choose(self, index: int) -> None:
        if index not in (-1, self._chosen):
            self._chosen = index
            self._describe()

    def _add(self) -> None:
        present = {delivery.to for delivery in self._deliveries}
        kind = min(_NEXT_KINDS, key=present.__contains__)
        self._chosen = len(self._deliveries)
        self._deliveries.append(self.form.possible(Delivery(to=kind)))
        self._changed()

    def _remove(self) -> None:
        del self._deliveries[self._chosen]
        self._chosen = min(self._chosen, len(self._deliveries) - 1)
        self._changed()

    def _edit(self, delivery: Delivery) -> None:
        self._deliveries[self._chosen] = delivery
        self._changed()

    def _changed(self) -> None:
        self.presets.show_name(None)
        self._follow_format()

    def _follow_format(self) -> None:
        if self._is_named() and self._file().suffix[1:].lower() in FILE_FORMATS:
            is_suggested = self.path.text() == self._suggested
            if not is_suggested and self._file().suffix.lower() != self._suffix():
                self.path.setText(str(self._file().with_suffix(self._suffix())))
        self._describe()

    def _follow_path(self) -> None:
        """Set a lone target's file type from the suffix that is typed."""
        (first, *others), typed = self._deliveries, Path(self.path.text().strip()).suffix.lower()
        if not others and typed != self._suffix() and typed[1:] in file_formats(first):
            self._deliveries = [self.form.possible(replace(first, format=typed[1:]))]
        self._describe()

    def _type_range(self, start: float, end: float) -> None:
        self._typed_range = start, end
        self.range.show_value("typed")
        self._describe()

    def _times(self) -> tuple[float, float]:
        session = self._studio.document.session
        whole = 0.0, self._studio.media.duration(session)
        if session.video and all(each.is_video for each in self._deliveries):
            whole = max(session.video.start, 0.0), self._studio.media.video_end(session)
        if self.range.value == "typed":
            return self._typed_range if any(self._typed_range) else whole
        return (session.loop or (0.0, 0.0)) if self.range.value == "loop" else whole

    def _suffix(self) -> str:
        return f".{format_of(self._deliveries[0])}"

    def _is_named(self) -> bool:
        return bool(self.path.text().strip(" /"))

    def _file(self) -> Path:
        path = self._folder() / os.path.expanduser(self.path.text().strip())  # noqa: PTH111
        return path if path.suffix[1:2].isalpha() else Path(f"{path}{self._suffix()}")

    def _folder(self) -> Path:
        document = self._studio.document
        return document.path.parent if document.path else Path.home()

    def _request(self) -> tuple[Path, list[Delivery]]:
        hrtf, file = self._studio.preferences.monitor.hrtf, self._file()
        deliveries = [replace(each, hrtf=each.hrtf or hrtf) for each in self._deliveries]
        if len(deliveries) > 1:
            typed = [replace(each, format=format_of(each)) for each in deliveries]
            return file if file.suffix[1:].lower() in FILE_FORMATS else Path(f"{file}.wav"), typed
        return file if deliveries[0].master else file.with_name(f"{file.stem} stems"), deliveries

    def _browse(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self,
            "Export To",
            str(self._file()),
            file_filter("Audio and video", (f".{name}" for name in FILE_FORMATS)),
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if name:
            self.path.setText(name)
            self._follow_path()

    def _describe(self) -> None:
        document, deliveries = self._studio.document, self._deliveries
        if self.path.text() in (self._suggested, "") and not self.path.hasFocus():
            name = document.title + (f" {deliveries[0].to}" if len(deliveries) == 1 else "")
            self._suggested = str(self._folder() / f"{name}{self._suffix()}")
            self.path.setText(self._suggested)
        layouts = [self.form.layout_of(each) if each.uses_speakers else None for each in deliveries]
        pairs = list(zip(deliveries, layouts, strict=True))
        self._list([words.title(document.session, *pair) for pair in pairs])
        self.form.show_delivery(deliveries[self._chosen])
        start, end = self._times()
        self.start.show_value(start)
        self.end.show_value(end)
        unheard = dict.fromkeys(text for layout in layouts if layout for text in silenced(layout))
        obstacle = self._obstacle()
        self.caution.setText(obstacle or ". ".join([*unheard, "That applies to the export too."]))
        self.caution.setVisible(bool(unheard or obstacle))
        self.summary.setVisible(not obstacle)
        self.start_button.setEnabled(not obstacle)
        if not obstacle:
            sizes = [words.estimate(document.session, *pair) for pair in pairs]
            names = words.names_text(destinations(*self._request()), deliveries)
            size = words.size_line(sizes, end - start)
            if any(each.is_video for each in deliveries):
                size += ", plus the picture, which is copied as it is"
            elif document.session.rooms and self.range.value == "whole":
                size += ", plus the room's tail"
            self.summary.setText("\n".join(filter(None, [size, names])))

    def _list(self, titles: list[str]) -> None:
        if len(titles) != self.targets.count():
            self.targets.blockSignals(True)
            self.targets.clear()
            self.targets.addItems(titles)
            self.targets.blockSignals(False)
        for index, text in enumerate(titles):
            self.targets.item(index).setText(text)
        self.targets.setCurrentRow(self._chosen)
        self.add.setEnabled(len(titles) < _MOST_TARGETS)
        self.remove.setEnabled(len(titles) > 1)

    def _obstacle(self) -> str:
        start, end = self._times()
        if not all(each.master or each.stems for each in self._deliveries):
            return "Tick Master or Stems for each target."
        if any(each.is_video for each in self._deliveries) and not self._studio.picture.video:
            return "The session has no video. Add one with Picture ▸ Add Video…"
        if self.range.value == "loop" and not self._studio.document.session.loop:
            return "There is no loop. Drag one in the timeline's ruler, or type the times here."
        if self.range.value != "whole" and end <= start:
            return "The range must end after it starts."
        return "" if self._is_named() else "Give the file a name."

    def _start(self) -> None:
        """Plan the export in the background, as that may design a decoder."""
        session, (path, deliveries) = self._studio.document.session, self._request()
        span: Span = None if self.range.value == "whole" else self._times()
        self._inputs.setEnabled(False)
        self.start_button.setEnabled(False)
        self.close_button.setText("Cancel")
        for part in (self.outcome, self.warnings, self.tidy):
            part.hide()
        self.bar.show()
        self.pace.show()

        def planned(progress: Progress) -> object:
            plans = plan_export(session, path, deliveries, span)
            progress(0)
            return plans

        self._run(self._planner, planned)

    def _confirm(self, plans: list[ExportPlan | AdmPlan]) -> None:
        existing = [path for plan in plans for path in plan.paths if os.path.isfile(path)]  # noqa: PTH113
        if existing and not may_replace(self, existing):
            self._finish("")
        else:
            self._run(self._exporter, lambda progress: export_planned(plans, progress))

    def _run(self, worker: Worker, work: Work) -> None:
        self._began_s = time.monotonic()
        self._advance(0.0)
        self._running = worker
        worker.start(work)

    def _advance(self, done: float) -> None:
        self.bar.advance(done)
        self.pace.setText(words.progress_text(done, time.monotonic() - self._began_s))

    def _succeed(self, reports: Sequence[ExportReport]) -> None:
        self._reports = reports
        self._finish(words.outcome_text(reports), warnings=words.warnings_text(reports))
        self.warnings.setToolTip(words.warnings_tip(reports))
        if leftovers := self._leftovers():
            self.tidy.setText(f"Remove {counted(len(leftovers), 'Old File')}…")
            self.tidy.show()
        self.close_button.setFocus()

    def _leftovers(self) -> list[Path]:
        return [file for report in self._reports for file in report.leftovers]

    def _remove_leftovers(self) -> None:
        leftovers = self._leftovers()
        question = words.removal_question(leftovers)
        if not confirm(self, question):
            return
        try:
            removed = remove_leftovers(leftovers, self._studio.document.session)
        except CupolaError as error:
            show_error(self, "Not all of the old files were removed.", error)
            return
        self._succeed([without_leftovers(report, removed) for report in self._reports])
        self.tidy.hide()
        self.outcome.setText(f"{self.outcome.text()}\n{words.removal_text(leftovers, removed)}")

    def _fail(self, cause: str) -> None:
        self._finish(f"Nothing was written. {cause}", "error")

    def _cancel(self) -> None:
        self._finish("Cancelled. Nothing was written.")

    def _finish(self, text: str, role: str = "", warnings: str = "") -> None:
        self._running = None
        self._inputs.setEnabled(True)
        self.close_button.setText("Close")
        for part in (self.bar, self.pace, self.tidy):
            part.hide()
        for line, shown in ((self.outcome, text), (self.warnings, warnings)):
            line.setText(shown)
            line.setVisible(bool(shown))
        theme.set_role(self.outcome, role)
        self._describe()

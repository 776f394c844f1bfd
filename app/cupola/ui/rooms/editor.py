"""The Room panel."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QStackedLayout, QWidget

from cupola.dsp.levels import SILENT_DB
from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.room.model import PRESETS
from cupola.session.model import RoomBus
from cupola.ui import theme
from cupola.ui.editors.sends import destination
from cupola.ui.rooms.adding import RoomAdding
from cupola.ui.rooms.analysis import RoomAnalysis
from cupola.ui.rooms.bar import RoomBar
from cupola.ui.rooms.figures import FigureTable, OctaveChart
from cupola.ui.rooms.reflections import ReflectionFields, ReflectionSphere
from cupola.ui.rooms.shaping import ShapingControls
from cupola.ui.rooms.waveform import WaveformView
from cupola.ui.state.rooms import SUFFIX
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, label, plain_tip, row

_EMPTY = (
    "The mix is dry. Drop a B-format impulse response or a .room file here, or choose a preset."
)
_UNUSED = "No track sends to this room. Choose it in a track's inspector, or make it the main room."
_CENTRE = Qt.AlignmentFlag.AlignCenter


class RoomEditor(QWidget):
    """The room editor. Hidden, it does no work. A file dropped on it is always meant as a room."""

    def __init__(
        self,
        studio: Studio,
        adding: RoomAdding,
        actions: Mapping[str, QAction],
        relink: Callable[[], object],
    ) -> None:
        super().__init__()
        self._studio, self._model, self._adding = studio, studio.rooms, adding
        analysis = self.analysis = RoomAnalysis(studio, self)
        self.bar = RoomBar(studio, adding, actions)
        self.shaping = ShapingControls(studio.rooms)
        self.waveform, self.sphere = WaveformView(analysis), ReflectionSphere(analysis)
        self.reflection = ReflectionFields(analysis)
        self.chart, self.figures = OctaveChart(analysis), FigureTable(analysis)
        self.bar.chart.chosen.connect(self.chart.show_measure)
        self.note, self.problem = label(role="dim"), label(role="error", wrap=True)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.relink = button("Relink…", relink, "Find the file where it is now")
        self.presets = {
            preset: button(preset.title(), partial(adding.add, preset), "Put the mix in this room")
            for preset in PRESETS
        }
        self.browse = button("Impulse Response…", adding.add, "Or a room file", "folder-open")
        self._lay_out()
        self.setAcceptDrops(True)
        self._model.changed.connect(self._follow)
        studio.media.changed.connect(self._follow)
        studio.transport.status_changed.connect(self._show)
        analysis.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self.analysis.follow()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _one_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.dragEnterEvent(event)  # type: ignore[arg-type]
        QTimer.singleShot(0, self, partial(self._adding.add_as_main, _one_file(event.mimeData())))

    def _lay_out(self) -> None:
        views = row(
            self.shaping,
            self.waveform,
            _column(self.sphere, self.reflection),
            _column(self.chart, self.figures),
            spacing=10,
        )
        if isinstance(line := views.layout(), QBoxLayout):
            for place, stretch in enumerate((0, 10, 7, 7)):
                line.setStretch(place, stretch)
        another = button("Choose Another File…", self._adding.replace, "Keep its tracks and edits")
        self.problem.setAlignment(_CENTRE)
        self._views = QStackedLayout(middle := QWidget())
        self._views.addWidget(views)
        remedies = row(None, self.relink, another, None)
        self._views.addWidget(_column(None, self.problem, remedies, None))
        body = _column(self.bar, middle, self.note)
        body.setContentsMargins(10, 4, 8, 3)
        invitation = label(_EMPTY, "dim", wrap=True)
        invitation.setAlignment(_CENTRE)
        choices = row(None, *self.presets.values(), self.browse, None)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(_column(None, invitation, choices, None, spacing=12))
        self._pages.addWidget(body)

    def _follow(self) -> None:
        if self.isVisible():
            self.analysis.follow()

    def _show(self) -> None:
        if not self.isVisible():
            return
        bus, analysis = self._model.bus, self.analysis
        self._pages.setCurrentIndex(bus is not None)
        if bus is None:
            return
        self.bar.show_bus(bus, analysis.room)
        self.shaping.show_bus(bus)
        self._views.setCurrentIndex(bool(analysis.problem))
        problem = (analysis.problem or "").rstrip(".")
        self.problem.setText(f"{problem}.\nThis room's tracks play dry.")
        is_missing = analysis.problem and bus.file and not os.path.lexists(bus.file)
        self.relink.setVisible(bool(is_missing))
        text, role = self._state(bus)
        self.note.setText(text)
        self.note.setToolTip(plain_tip("\n".join(filter(None, [text, str(bus.file or "")]))))
        theme.set_role(self.note, role)

    def _state(self, bus: RoomBus) -> tuple[str, str]:
        """Why the room is not heard as it is shown, or else its notes, with the label's role."""
        studio, room = self._studio, self.analysis.room
        tracks, status = studio.document.session.tracks, studio.transport.status
        count = sum(destination(studio, track) == self._model.index for track in tracks)
        if self.analysis.problem:
            return "", "dim"
        if room is None:
            return "Analysing the room…", "dim"
        if not count:
            return _UNUSED if tracks else "Add some audio, to hear it in this room.", "warning"
        if bus.mute or bus.gain_db <= SILENT_DB:
            why = "is muted" if bus.mute else "has its return all the way down"
            return f"This room {why}, so its tracks play dry.", "warning"
        if status and status.preparing_rooms:
            return "Rebuilding the room. Until then, it plays as it was.", "dim"
        senders = "1 track sends" if count == 1 else f"{count} tracks send"
        return " ".join([f"{senders} here.", *room.notes]), "dim"


def _column(*parts: QWidget | None, spacing: int = 4) -> QWidget:
    """Widgets one above the other. None is a stretch."""
    holder = QWidget()
    holder.setLayout(vbox(*parts, spacing=spacing, margins=(0, 0, 0, 0)))
    return holder


def _one_file(data: QMimeData) -> list[Path]:
    """The dropped file, if it is alone and may be a room. The window sorts out other drops."""
    files = [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
    is_room = len(files) == 1 and files[0].suffix.lower() in (*AUDIO_SUFFIXES, SUFFIX)
    return files if is_room else []

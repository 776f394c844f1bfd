"""The main window: it puts the features together, and takes drops."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar, get_args

from PySide6.QtCore import QEvent, QMimeData, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from cupola.ui import theme
from cupola.ui.audio_settings.dialog import AudioSettingsDialog
from cupola.ui.automix.commands import AutomixCommands
from cupola.ui.commands.edit_commands import EditCommands
from cupola.ui.commands.file_commands import FileCommands
from cupola.ui.commands.transport_commands import TransportCommands
from cupola.ui.decoder.panel import DecoderPanel
from cupola.ui.directivity.panel import DirectivityEditor
from cupola.ui.export.dialog import ExportDialog
from cupola.ui.feature import Area, Feature, Offer
from cupola.ui.inspector.panel import Inspector
from cupola.ui.library.commands import LibraryCommands
from cupola.ui.listening_tests.workspace import ListenWorkspace
from cupola.ui.microphones.commands import RecordingCommands
from cupola.ui.mixer.panel import MixerPanel
from cupola.ui.panels import Panels
from cupola.ui.panning.panel import PanningEditor
from cupola.ui.picture.commands import PictureCommands
from cupola.ui.remote.panel import RemoteControl
from cupola.ui.rooms.commands import RoomCommands
from cupola.ui.scene.view import SceneView
from cupola.ui.shell.menus import Menus
from cupola.ui.shell.status_bar import StatusBar
from cupola.ui.shell.top_bar import TopBar
from cupola.ui.shell.workspaces import Workspace, Workspaces
from cupola.ui.speakers.editor import LayoutEditor
from cupola.ui.speakers.routing import RoutingPanel
from cupola.ui.state.studio import Studio
from cupola.ui.strip.panel import StripEditor
from cupola.ui.sync.commands import SyncCommands
from cupola.ui.tasks.worker import close_workers
from cupola.ui.timeline.commands import TimelineCommands
from cupola.ui.timeline.panel import Timeline
from cupola.ui.tracking.commands import TrackingCommands
from cupola.ui.upmix.commands import UpmixCommands
from cupola.ui.visualisers.dock import Visualisers
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.keys import EnterPresses
from cupola.ui.widgets.notices import Notices

_Feature = TypeVar("_Feature", bound=Feature)


class MainWindow(QMainWindow):
    """Lists the features, lays out what they offer, and is their `Shell`."""

    def __init__(self) -> None:
        super().__init__()
        studio = self.studio = Studio()
        self.notices = Notices()
        studio.document.changed.connect(self.notices.review)
        studio.document.replaced.connect(studio.transport.clear_peaks)
        self._offers: list[Offer] = []
        self._add_features(studio)
        self._panels = sorted(
            (panel for offer in self._offers for panel in offer.panels), key=lambda p: p.rank
        )
        self.tabs = {
            area: Panels({p.title: (p.widget, p.key) for p in self._panels if p.area == area})
            for area in get_args(Area)
        }
        self._splitters: dict[str, QSplitter] = {}
        self.workspaces = self._arrange()
        own = [
            part.offer() for part in (self.workspaces, self.tabs["editors"], self.tabs["speakers"])
        ]
        self.menus = Menus(
            self, studio, [*own, *self._offers], self._is_mix_in_sight, self.files.open_path
        )
        self.top_bar = TopBar(studio, self.menus.actions)
        for dialog in (self.audio_dialog, self.remote):
            dialog.addActions(self.menus.listed["Transport"])
        EnterPresses(self.menus.actions["play"])
        self.status_bar = StatusBar(
            studio,
            self.notices,
            ("Audio Settings…", self.audio_dialog.present),
            ("Choose Another Port…", self.remote.present),
            ("Relink…", self.files.media.relink),
        )
        self.addToolBar(self.top_bar)
        self.setStatusBar(self.status_bar)
        self._lay_out()
        for surface in self.timeline.surfaces:
            surface.menu_wanted.connect(self.menus.pop_up)
        self.setAcceptDrops(True)
        self.scene.setFocus()
        studio.document.changed.connect(self._show_title)
        self._show_title()

    def _add_features(self, studio: Studio) -> None:
        """Make the features, in the order that the menus, the tabs and Help list them."""

        def add(feature: _Feature) -> _Feature:
            self._offers.append(feature.offer())
            return feature

        files = self.files = add(FileCommands(studio, self))
        self.timeline, self.mixer = Timeline(studio), MixerPanel(studio, self)
        self.edits = add(EditCommands(studio, self, self.timeline, self.mixer))
        add(TransportCommands(studio, self.timeline.viewport))
        self.visualisers = add(Visualisers(studio))
        self.scene = add(SceneView(studio))
        add(TimelineCommands(studio, self, self.timeline))
        add(self.mixer)
        self.strip = add(StripEditor(studio))
        self.panning = add(PanningEditor(studio))
        self.directivity = add(DirectivityEditor(studio))
        self.inspector = add(Inspector(studio))
        self.layout_editor = add(LayoutEditor(studio, self, files.venues))
        self.decoder = add(DecoderPanel(studio))
        self.routing = add(RoutingPanel(studio, self))
        self.remote = add(RemoteControl(studio, self))
        self.automix = add(AutomixCommands(studio, self))
        self.rooms = add(RoomCommands(studio, self, files.rooms, self.timeline))
        self.upmix = add(UpmixCommands(studio, self))
        self.recordings = add(RecordingCommands(studio, self, files.import_notes))
        self.export_dialog = add(ExportDialog(studio, self))
        self.picture = add(PictureCommands(studio, self, self.scene))
        self.library = add(LibraryCommands(studio, self, self.scene, files.import_notes))
        self.sync = add(SyncCommands(studio, self, self.export_dialog.present_video))
        self.tracking = add(TrackingCommands(studio, self, self.library.inserter))
        self.listen = add(ListenWorkspace(studio, self))
        self.audio_dialog = add(AudioSettingsDialog(studio, self))
        files.open_test = self.listen.open_path

    def present(self, view: QWidget | str) -> None:
        if isinstance(view, str):
            view = next(panel.widget for panel in self._panels if panel.title == view)
        area = next((panel.area for panel in self._panels if panel.widget is view), None)
        (self.tabs[area] if area else self.workspaces).present(view)

    def lend_keys(self, dialog: QWidget, *names: str) -> None:
        self.menus.lend(dialog, *names)

    def command_actions(self) -> Mapping[str, QAction]:
        return self.menus.actions

    def open_files(self, paths: Sequence[Path]) -> None:
        self.files.receive(paths)

    def relink_files(self) -> None:
        self.files.media.relink()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the user's files
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        at = self.mapToGlobal(event.position().toPoint())
        landing = self.timeline.clips.landing(at, event.modifiers())
        receive = partial(self.files.receive, _local_paths(event.mimeData()), *landing or ())
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if not self.library.inserter.takes(event.mimeData(), at, landing):
            QTimer.singleShot(0, self, receive)  # a question must not hold up the file manager

    def changeEvent(self, event: QEvent) -> None:
        """On coming back from another program, pick up the files that it changed."""
        is_back = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if is_back and self.studio.media.refresh():
            self.studio.transport.playback.reload_files()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        states = {name: splitter.saveState() for name, splitter in self._splitters.items()}
        states["geometry"] = self.saveGeometry()
        saved = {name: bytes(state.data()) for name, state in states.items()}
        self.studio.preferences.set(window=self.studio.preferences.settings.window | saved)
        for offer in reversed(self._offers):
            offer.close()
        close_workers(self)
        self.studio.close()

    def _is_mix_in_sight(self) -> bool:
        """In another workspace, the timeline or the mixer may be in a window of its own."""
        is_elsewhere = self.listen.isVisible() or self.layout_editor.isVisible()
        return not is_elsewhere or self.timeline.isVisible() or self.mixer.isVisible()

    def _arrange(self) -> Workspaces:
        """To mix: scene above, editors below, inspector at the right. Two more pages follow."""
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        views = self.picture.dock
        stage = self._split("stage", across, {views: (600, 3), self.visualisers: (420, 2)})
        rows = self._split("rows", down, {stage: (360, 4), self.tabs["editors"]: (300, 3)})
        mix = self._split("columns", across, {rows: (1020, 1), self.tabs["side"]: (292, 0)})
        venue = self._split(
            "venue", down, {self.layout_editor: (300, 1), self.tabs["speakers"]: (360, 1)}
        )
        workspaces = Workspaces(
            {
                "Mix": Workspace(mix, "tune-vertical", "Ctrl+1"),
                "Speakers": Workspace(venue, "speaker-multiple", "Ctrl+2"),
                "Listen": Workspace(self.listen, "ear-hearing", "Ctrl+3"),
            }
        )
        for tabs in (*self.tabs.values(), self.visualisers):
            tabs.presented.connect(workspaces.present)
        views.presented.connect(workspaces.present)
        return workspaces

    def _split(
        self, name: str, way: Qt.Orientation, parts: Mapping[QWidget, tuple[int, int]]
    ) -> QSplitter:
        """A splitter that is saved as `name`. Each part has a first size and a share of growth."""
        splitter = self._splitters[name] = QSplitter(way)
        splitter.setChildrenCollapsible(False)
        for index, (part, (_, stretch)) in enumerate(parts.items()):
            splitter.addWidget(part)
            splitter.setStretchFactor(index, stretch)
        splitter.setSizes([size for size, _ in parts.values()])
        return splitter

    def _lay_out(self) -> None:
        centre = QWidget()
        centre.setLayout(vbox(self.notices, (self.workspaces, 1), spacing=0, margins=(0, 0, 0, 0)))
        self.setCentralWidget(centre)
        theme.apply_style_sheet(self)
        self.setMinimumWidth(self.top_bar.sizeHint().width())  # or Qt would fold the bar away
        room = self.screen().availableGeometry()
        self.resize(min(room.width() - 16, 1600), min(room.height() - 48, 960))
        saved = self.studio.preferences.settings.window
        if not self.restoreGeometry(saved.get("geometry", b"")) and room.width() <= 1600:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for name, splitter in self._splitters.items():
            splitter.restoreState(saved.get(name, b""))

    def _show_title(self) -> None:
        document = self.studio.document
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – Cupola")
        self.setWindowModified(document.is_modified)


def _local_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]

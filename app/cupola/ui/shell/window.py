"""The main window: it puts the views together, and takes drops."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QVBoxLayout, QWidget

from cupola.ui import theme
from cupola.ui.audio_settings.dialog import AudioSettingsDialog
from cupola.ui.automix.commands import AutomixCommands
from cupola.ui.commands.edit_commands import EditCommands
from cupola.ui.commands.file_commands import FileCommands
from cupola.ui.decoder.panel import DecoderPanel
from cupola.ui.directivity.panel import DirectivityEditor
from cupola.ui.export.dialog import ExportDialog
from cupola.ui.feature import Offer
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
from cupola.ui.timeline.panel import Timeline
from cupola.ui.tracking.commands import TrackingCommands
from cupola.ui.upmix.commands import UpmixCommands
from cupola.ui.visualisers.dock import Visualisers
from cupola.ui.widgets.keys import EnterPresses
from cupola.ui.widgets.notices import Notices


class MainWindow(QMainWindow):
    """To mix: scene above, timeline below, inspector at the right. The speakers have a page too."""

    def __init__(self) -> None:
        super().__init__()
        studio = self.studio = Studio()
        self.notices = Notices()
        studio.document.changed.connect(self.notices.review)
        studio.document.replaced.connect(studio.transport.clear_peaks)
        self.files = FileCommands(studio, self, self.notices)
        self.scene = SceneView(studio)
        self.picture = PictureCommands(self)
        self.timeline = Timeline(studio)
        self.edits = EditCommands(studio, self.timeline)
        self.mixer = MixerPanel(studio)
        self.strip = StripEditor(studio)
        self.panning = PanningEditor(studio)
        self.directivity = DirectivityEditor(studio)
        self.rooms = RoomCommands(self)
        self.automix = AutomixCommands(self)
        self.upmix = UpmixCommands(self)
        self.recordings = RecordingCommands(self)
        self.sync = SyncCommands(self)
        self.panels = Panels(
            {
                "Timeline": (self.timeline, "Alt+1"),
                "Mixer": (self.mixer, "Ctrl+M"),
                "EQ and Dynamics": (self.strip, "Alt+E"),
                "Panning": (self.panning, "Alt+P"),
                "Directivity": (self.directivity, "Alt+D"),
                "Room": (self.rooms.editor, "Alt+O"),
                "Masking": (self.automix.masking, "Alt+K"),
            }
        )
        self.mixer.edit_requested.connect(lambda: self.panels.present(self.strip))
        self.inspector = Inspector(studio)
        self.library = LibraryCommands(self)
        self.tracking = TrackingCommands(self)
        self.visualisers = Visualisers(studio)
        self.remote = RemoteControl(studio, self)
        self.layout_editor = LayoutEditor(studio, self.files.venues)
        self.decoder = DecoderPanel(studio)
        self.routing = RoutingPanel(studio)
        self.speaker_panels = Panels(
            {
                "Decoder and Maps": (self.decoder, "Alt+2"),
                "Routing and Calibration": (self.routing, "Alt+3"),
            }
        )
        self.listen = ListenWorkspace(studio)
        self.files.open_test = self.listen.open_path
        self._splitters: dict[str, QSplitter] = {}
        self.workspaces = self._arrange()
        self.export_dialog = ExportDialog(studio, self)
        self.audio_dialog = AudioSettingsDialog(studio, self)
        self.menus = Menus(self)
        self.top_bar = TopBar(studio, self.menus.actions)
        for dialog in (self.audio_dialog, self.remote):
            dialog.addActions(self.menus.listed["Transport"])
        EnterPresses(self.menus.actions["play"])
        self.health = StatusBar(
            studio,
            self.notices,
            ("Audio Settings…", self.audio_dialog.present),
            ("Choose Another Port…", self.remote.present),
            ("Relink…", self.files.media.relink),
        )
        self.addToolBar(self.top_bar)
        self.setStatusBar(self.health)
        self._lay_out()
        self.timeline.wanted.connect(lambda: self.panels.present(self.timeline))
        self.layout_editor.wanted.connect(lambda: self.workspaces.present(self.layout_editor))
        self.listen.wanted.connect(lambda: self.workspaces.present(self.listen))
        self.routing.wanted.connect(lambda: self.speaker_panels.present(self.routing))
        for surface in self.timeline.surfaces:
            surface.menu_wanted.connect(self.menus.pop_up)
        self.setAcceptDrops(True)
        self.scene.setFocus()
        studio.document.changed.connect(self._show_title)
        self._show_title()

    def offers(self) -> list[Offer]:
        return [
            view.offer()
            for view in (
                self.workspaces, self.panels, self.speaker_panels, self.visualisers, self.scene,
                self.timeline, self.mixer, self.strip, self.panning, self.directivity,
                self.layout_editor, self.decoder, self.routing, self.remote, self.automix,
                self.rooms, self.upmix, self.recordings, self.picture, self.library, self.sync,
                self.tracking, self.listen,
            )
        ]  # fmt: skip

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
        if not self.library.placing.takes(event.mimeData(), at, landing):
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
        self.picture.close()
        states = {name: splitter.saveState() for name, splitter in self._splitters.items()}
        states["geometry"] = self.saveGeometry()
        saved = {name: bytes(state.data()) for name, state in states.items()}
        self.studio.preferences.set(window=self.studio.preferences.settings.window | saved)
        self.export_dialog.abandon()
        self.automix.close()
        self.upmix.close()
        self.recordings.close()
        self.sync.close()
        self.library.close()
        self.tracking.close()
        self.listen.finish()
        self.rooms.close()
        self.files.close()
        close_workers(self)
        self.studio.close()

    def _arrange(self) -> Workspaces:
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        views = self.picture.seating
        stage = self._split("stage", across, {views: (600, 3), self.visualisers: (420, 2)})
        rows = self._split("rows", down, {stage: (360, 4), self.panels: (300, 3)})
        mix = self._split("columns", across, {rows: (1020, 1), self.library.tabs: (292, 0)})
        venue = self._split(
            "venue", down, {self.layout_editor: (300, 1), self.speaker_panels: (360, 1)}
        )
        workspaces = Workspaces(
            {
                "Mix": Workspace(mix, "tune-vertical", "Ctrl+1"),
                "Speakers": Workspace(venue, "speaker-multiple", "Ctrl+2"),
                "Listen": Workspace(self.listen, "ear-hearing", "Ctrl+3"),
            }
        )
        self.library.tabs.presented.connect(workspaces.present)
        for panels in (self.panels, self.speaker_panels, self.visualisers, views):
            panels.presented.connect(workspaces.present)
        return workspaces

    def _split(
        self, name: str, way: Qt.Orientation, parts: Mapping[QWidget, tuple[int, int]]
    ) -> QSplitter:
        """Each part has its first size, and its share of any growth."""
        splitter = self._splitters[name] = QSplitter(way)
        splitter.setChildrenCollapsible(False)
        for index, (part, (_, stretch)) in enumerate(parts.items()):
            splitter.addWidget(part)
            splitter.setStretchFactor(index, stretch)
        splitter.setSizes([size for size, _ in parts.values()])
        return splitter

    def _lay_out(self) -> None:
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.notices)
        column.addWidget(self.workspaces, 1)
        self.setCentralWidget(centre)
        theme.dress(self)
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

"""The timeline as a whole, with its tools and scroll bars."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from cupola.session.markers import add_marker
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.canvas import Canvas
from cupola.ui.timeline.headers import Headers
from cupola.ui.timeline.lanes import Lanes
from cupola.ui.timeline.ruler import Ruler
from cupola.ui.timeline.video_lane import LaneHeader, VideoLane
from cupola.ui.timeline.viewport import Viewport
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import button, row

_STEPS_PER_S = 1000


class Timeline(QWidget):
    """The Timeline panel. It keeps the playhead and the selected track in view."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self._playhead_s = 0.0
        self._is_empty = True
        self.lanes = Lanes(studio)
        view = self.viewport = Viewport(studio.document, self.lanes)
        self.ruler = Ruler(studio, view)
        self.headers = Headers(studio, view, self.lanes)
        self.clips = Canvas(studio, view, self.lanes)
        self.video, self.video_header = VideoLane(studio, view), LaneHeader(studio)
        self.surfaces = self.ruler, self.headers, self.clips, self.video
        self._across = QScrollBar(Qt.Orientation.Horizontal)
        self._down = QScrollBar(Qt.Orientation.Vertical)
        tip = "Snap to the grid, clip edges, markers and the playhead (Alt+S). Shift bypasses it."
        self.snap = button("Snap", self.toggle_snap, tip, checkable=True)
        tip = "Count in bars and beats (Alt+B). The tempo is in the inspector, under Session."
        self.bars = button("Bars", self.toggle_bars, tip, checkable=True)
        tip = "Automation points move and are copied with the clip above them (Alt+Shift+A)"
        self.follow = button("", self.toggle_following, tip, "vector-polyline", checkable=True)
        self.tools = row(
            self.snap,
            self.bars,
            self.follow,
            button("", self.add_marker, "Add a marker (M)", "flag-plus-outline", "flat"),
            None,
            button("", lambda: self.zoom(1 / 1.5), "Zoom out (−)", "magnify-minus-outline", "flat"),
            button("", lambda: self.zoom(1.5), "Zoom in (+)", "magnify-plus-outline", "flat"),
            button("", self.fit, "Show everything (F)", "arrow-expand-horizontal", "flat"),
            spacing=3,
        )
        self.tools.setContentsMargins(6, 0, 0, 0)
        grid = grid_in(self, (0, 0, 0, 0), across=0, down=0)
        grid.addWidget(self.tools, 0, 0)
        grid.addWidget(self.ruler, 0, 1)
        grid.addWidget(self.video_header, 1, 0)
        grid.addWidget(self.video, 1, 1)
        grid.addWidget(self.headers, 2, 0, 2, 1)
        grid.addWidget(self.clips, 2, 1)
        grid.addWidget(self._down, 2, 2)
        grid.addWidget(self._across, 3, 1)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(2, 1)
        self.setMinimumHeight(110)

        self._across.valueChanged.connect(lambda steps: view.scroll_to(steps / _STEPS_PER_S))
        self._down.valueChanged.connect(lambda top: view.scroll_to(top=top))
        view.changed.connect(self._show_view)
        studio.document.changed.connect(self._follow_session)
        studio.document.replaced.connect(self.fit)
        studio.document.selection_changed.connect(self._reveal_selection)
        studio.transport.moved.connect(self._follow_playhead)
        studio.media.changed.connect(self._fetch_waveforms)
        self.lanes.recording_began.connect(self._reveal_selection)
        self._show_view()

    def toggle_snap(self) -> None:
        self.viewport.snaps = not self.viewport.snaps
        self.viewport.changed.emit()

    def toggle_bars(self) -> None:
        self.viewport.in_bars = not self.viewport.in_bars
        self.viewport.changed.emit()

    def toggle_following(self) -> None:
        preferences = self._studio.preferences
        preferences.set(automation_follows=not preferences.settings.automation_follows)
        self.viewport.changed.emit()

    def add_marker(self) -> None:
        document, seconds = self._studio.document, round(self._studio.transport.position_s, 6)
        document.edit("Add marker", add_marker(document.session, seconds))

    def fit(self) -> None:
        self.viewport.fit(self._studio.transport.end_s)

    def zoom(self, factor: float) -> None:
        """Zoom about the playhead if it is in view, and else about the middle."""
        view = self.viewport
        x = view.x(self._studio.transport.position_s)
        view.zoom(factor, x if 0 <= x <= view.width else view.width / 2)

    def hideEvent(self, event: QHideEvent) -> None:
        self.lanes.select()  # or Delete would take points that nobody sees

    def _follow_session(self) -> None:
        session = self._studio.document.session
        was_empty, self._is_empty = self._is_empty, not (session.tracks or session.video)
        if was_empty and not self._is_empty:
            self.fit()
        self._show_view()

    def _fetch_waveforms(self) -> None:
        """Ask for the waveforms out of view too, so that they are ready before a scroll."""
        for track in self._studio.document.session.tracks:
            for clip in track.clips:
                self._studio.media.peaks(clip.file, clip.stream)

    def _show_view(self) -> None:
        view = self.viewport
        self.snap.setChecked(view.snaps)
        self.bars.setChecked(view.in_bars)
        self.follow.setChecked(self._studio.preferences.settings.automation_follows)
        farthest = max(1.03 * self._studio.transport.end_s - view.span_s, view.left_s)
        page = min(view.span_s, 1e6) * _STEPS_PER_S
        for bar, value, maximum, shown in (
            (self._across, view.left_s * _STEPS_PER_S, farthest * _STEPS_PER_S, page),
            (self._down, view.top, view.lowest_top, view.height),
        ):
            with QSignalBlocker(bar):
                bar.setRange(0, round(maximum))
                bar.setPageStep(round(shown))
                bar.setSingleStep(max(round(shown / 10), 1))
                bar.setValue(round(value))

    def _reveal_selection(self) -> None:
        """Scroll to the selected track, unless that would take it from under a drag."""
        selected = self._studio.document.selected_tracks
        if selected and not (self.clips.is_held or self.headers.is_held):
            self.viewport.reveal(selected[-1])

    def _follow_playhead(self) -> None:
        """Turn the page when the playhead leaves it, unless the user has scrolled away to look."""
        view, transport = self.viewport, self._studio.transport
        was_in_view = 0 <= view.x(self._playhead_s) <= view.width
        has_jumped = not transport.playing or abs(transport.position_s - self._playhead_s) > 0.5
        self._playhead_s = transport.position_s
        if self.clips.is_held or self.ruler.is_held or self.video.is_held:
            return
        if (was_in_view or has_jumped) and not 0 <= view.x(self._playhead_s) <= view.width:
            view.scroll_to(self._playhead_s - 0.05 * view.span_s)

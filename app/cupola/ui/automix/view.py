"""The Masking panel: the matrix at the left, and the map of the selection at the right."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QSplitter, QStackedLayout, QWidget

from cupola.automix.masking_map import MaskingMap
from cupola.ui import theme
from cupola.ui.automix import map_modes
from cupola.ui.automix.map_modes import Label, MapMode
from cupola.ui.automix.masking_model import MaskingModel
from cupola.ui.automix.matrix import MaskingMatrix, MatrixRow
from cupola.ui.automix.plots import BalanceBars
from cupola.ui.automix.shared_spectra import SharedReader
from cupola.ui.automix.tile_map import Caption, TileMap
from cupola.ui.state.preferences import TARGET_PHRASES
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.controls import Choice, ProgressBar, button, label, row

_MATRICES = (("hides", "Who hides whom"), ("similarity", "Similarity"))
_MAPS = (("hidden", "How hidden"), ("hiders", "Hidden by whom"), ("stereo", "Stereo image"))
_MATRIX_HINT = (
    "A column hides a row, the more the brighter  ·  Click a cell to select the pair, "
    "or a name for one track"
)


class MaskingView(QWidget):
    """Shows which track hides which. It does its work only while it is seen."""

    def __init__(self, studio: Studio, reader: SharedReader, automix: Callable[[], object]) -> None:
        super().__init__()
        self.model = MaskingModel(studio, reader, self)
        self.mode: MapMode | None = None
        self._studio = studio
        self._drawing = Latest(self)
        self._drawn: object = None
        self._sources: list[int] = []
        self.matrix, self.map = MaskingMatrix(studio.document), TileMap(studio.transport)
        self.matrix.setStatusTip(_MATRIX_HINT)
        self.caption, self.balance = Caption(), BalanceBars()
        self.empty = label(role="dim", wrap=True)
        self.progress = ProgressBar()
        self.matrix_kind = self._choice(Choice(_MATRICES), "What the matrix shows")
        self.map_kind = self._choice(Choice(_MAPS), "What the map shows")
        self.heard_on = Choice([(False, "On the monitor"), (True, "In stereo")])
        self.heard_on.chosen.connect(self.model.set_in_stereo)
        self._choice(self.heard_on, "Where the masking is judged")
        tip = "List the most hidden tracks first"
        self.sort = button("", self._refresh, tip, "sort-descending", checkable=True)
        tip = "Unmask the selected tracks, or all if fewer than two are selected"
        self.automix = button("Automix…", automix, tip, "auto-fix")
        self._lay_out()
        self.model.changed.connect(self._refresh)
        self.model.work.progressed.connect(self.progress.advance)
        self._drawing.succeeded.connect(self._show_mode)
        self.matrix.pointer_moved.connect(self._show_caption)
        self.map.pointer_moved.connect(self._show_caption)
        studio.document.selection_changed.connect(self._draw)

    @property
    def is_busy(self) -> bool:
        return self.model.is_busy or self._drawing.is_busy

    def showEvent(self, event: QShowEvent) -> None:
        self.model.set_seen(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.model.set_seen(False)

    def _choice(self, choice: Choice, tip: str) -> Choice:
        choice.setToolTip(tip)
        choice.setAccessibleName(tip)
        choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        choice.setMinimumWidth(70)
        choice.chosen.connect(self._refresh)
        return choice

    def _lay_out(self) -> None:
        tools = row(self.matrix_kind, self.sort, self.map_kind, None, self.heard_on, self.automix)
        tools.setContentsMargins(6, 4, 6, 0)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.empty.setMinimumWidth(100)
        self._body = QWidget()
        grid = QGridLayout(self._body)
        grid.addWidget(self.caption, 0, 0, 1, 2)
        grid.addWidget(self.map, 1, 0)
        grid.addWidget(self.balance, 1, 1)
        self._pages = QStackedLayout()
        right = QWidget()
        column, whole = QGridLayout(right), QGridLayout(self)
        column.addWidget(tools, 0, 0)
        column.addWidget(self.progress, 1, 0)
        column.setRowMinimumHeight(1, 6)
        column.addLayout(self._pages, 2, 0)
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self._body)
        column.setRowStretch(2, 1)
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(self.matrix)
        splitter.addWidget(right)
        splitter.setSizes([400, 620])
        whole.addWidget(splitter)
        for layout in (grid, column, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

    def _refresh(self) -> None:
        model, has_tracks = self.model, bool(self._studio.document.session.tracks)
        self.automix.setEnabled(has_tracks)
        self.progress.setVisible(model.work.is_busy)
        if not model.work.is_busy:
            self.progress.reset()
        found = model.map if model.tracks else None
        self.matrix.setVisible(found is not None)
        self._pages.setCurrentWidget(self._body if found else self.empty)
        if found:
            self._show_matrix(found)
            self.balance.show_balance(found.balance.tolist())
        elif not has_tracks:
            self.empty.setText("Drop some stems on the window, to see which hides which.")
        elif model.is_busy:
            self.empty.setText("Listening to the tracks…")
        else:
            self.empty.setText(model.problem or "No track is heard. Unmute one, or add audio.")
        self._draw()

    def _labels(self, found: MaskingMap) -> list[Label]:
        tracks, now = self._studio.audition.session.tracks, self.model.tracks
        return [
            (tracks[now[source]].name, theme.track_colour(tracks[now[source]]))
            if source in now
            else ("A deleted track", theme.FAINT)
            for source in range(len(found.indices))
        ]

    def _show_matrix(self, found: MaskingMap) -> None:
        now, labels = self.model.tracks, self._labels(found)
        self._sources = sources = sorted(
            now, key=lambda source: -found.hidden[source] if self.sort.isChecked() else now[source]
        )
        values = found.hides if self.matrix_kind.value == "hides" else found.similarity
        rows = [MatrixRow(now[each], *labels[each], float(found.hidden[each])) for each in sources]
        self.matrix.show_values(rows, values[np.ix_(sources, sources)])

    def _draw(self) -> None:
        if not self.isVisible():
            return
        found, kind = self.model.map, self.map_kind.value
        sources = {track: source for source, track in self.model.tracks.items()}
        selected = self._studio.document.selected_tracks
        self.balance.setVisible(kind == "stereo")
        if found and kind == "stereo":
            self._ask(map_modes.of_stereo, found)
        elif found and selected and selected[-1] in sources:
            other = sources.get(selected[0]) if len(selected) == 2 else None
            choice = sources[selected[-1]], other, kind == "hiders"
            self._ask(map_modes.of_masking, found, self._labels(found), *choice)
        else:
            self._drawing.cancel()
            self._drawn = self.mode = None
            silent = "The selected track is silent or muted. " * bool(selected)
            self.map.show_tiles(None, f"{silent}Click a name, or a cell for a pair of tracks.")
        self._show_caption()

    def _ask(self, draw: Callable[..., MapMode], *arguments: object) -> None:
        if arguments != self._drawn:
            self._drawn = arguments
            self._drawing.start(lambda _: draw(*arguments))

    def _show_mode(self, mode: MapMode) -> None:
        self.mode = mode
        self.map.show_tiles(mode.tiles)
        self._show_caption()

    def _show_caption(self) -> None:
        found, mode, audition = self.model.map, self.mode, self._studio.audition
        if found and self.model.tracks and self.matrix.pointed:
            self.caption.show_text(self._about_cell(found, *self.matrix.pointed))
        elif mode and self.map.pointed:
            self.caption.show_text(mode.readout(*self.map.pointed))
        elif mode:
            side = ("After: " if audition.is_after else "Before: ") if audition.proposal else ""
            side = "Updating…  " if self.model.work.is_busy or self._drawing.is_busy else side
            place = "" if mode.tiles.rms is not None else f" {TARGET_PHRASES[self.model.target]}"
            self.caption.show_text(f"{side}{mode.title}{place}", mode.legend)
        else:
            self.caption.show_text("")

    def _about_cell(self, found: MaskingMap, line: int, column: int) -> str:
        under, over = self._sources[line], self._sources[column]
        name, other = self.matrix.rows[line].name, self.matrix.rows[column].name
        if under == over:
            return f"All the others hide {found.hidden[under]:.0%} of {name}"
        return (
            f"{other} hides {found.hides[under, over]:.0%} of {name}  ·  "
            f"{found.hides[over, under]:.0%} the other way  ·  "
            f"similarity {found.similarity[under, over]:.2f}"
        )

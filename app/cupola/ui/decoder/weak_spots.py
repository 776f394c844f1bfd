"""The moments at which the mix passes through a weak spot."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from cupola.ui import theme
from cupola.ui.decoder.decoder_map import MOST_SPOTS
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.widgets.quantity import clock


class WeakSpotList(QListWidget):
    """The list of the mix's weak spots. `chosen` gives the `WeakSpot` that was clicked."""

    chosen = Signal(object)

    def __init__(self, model: DecoderModel) -> None:
        super().__init__()
        self._model = model
        self.setWordWrap(True)
        self.setSpacing(3)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setStyleSheet("QListWidget { background: transparent; }")
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        model.found_spots.connect(self._show)

    def _choose(self, item: QListWidgetItem) -> None:
        if item.flags() & Qt.ItemFlag.ItemIsSelectable:
            self.chosen.emit(self._model.spots[self.row(item)])

    def _show(self) -> None:
        spots, tracks = self._model.spots, self._model.spots_session.tracks
        scrolled = self.verticalScrollBar().value()
        self.clear()
        for spot in spots[:MOST_SPOTS]:
            swatch = QPixmap(4, 16)
            swatch.fill(theme.track_colour(tracks[spot.track]))
            text = f"{clock(spot.start, 1)} to {clock(spot.end, 1)}\n{spot.text}"
            QListWidgetItem(QIcon(swatch), text, self)
        if len(spots) > MOST_SPOTS:
            self._remark(f"There are {len(spots) - MOST_SPOTS} more after these.")
        elif not (spots or self._model.problem):
            self._remark(
                "No track passes through a weak spot of these speakers."
                if tracks
                else "Add tracks, and the moments at which they are played badly are listed here."
            )
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _remark(self, text: str) -> None:
        item = QListWidgetItem(text, self)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        item.setForeground(theme.DIM)

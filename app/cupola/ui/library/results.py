"""The list of sounds that were found."""

import numpy as np
from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QRectF,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QDrag, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from cupola.files.audio.tags import one_line
from cupola.picture.library.searching import Sound
from cupola.picture.library.waveform import WaveformThumbnail
from cupola.ui import theme
from cupola.ui.library.insertion import ChosenSound, drag_data
from cupola.ui.library.library_model import WaveformLoader
from cupola.ui.library.prelisten import Prelisten
from cupola.ui.widgets.controls import paint_placeholder, plain_tip
from cupola.ui.widgets.primitives import fill_polygon
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.shapes import polygon

_ROW = 54
_LINE = 16
_MARGIN = 8
_FACTS = 92  # the width of the length and the channels, left of the waveform
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


def facts_of(sound: Sound) -> str:
    length = f"{sound.seconds:.1f} s" if sound.seconds < 60 else clock(sound.seconds, 0)
    return f"{length} · { {1: 'Mono', 2: 'Stereo'}.get(sound.channels, f'{sound.channels} ch') }"


class _SoundListModel(QAbstractListModel):
    """The sounds that were found, as Qt lists them."""

    def __init__(self) -> None:
        super().__init__()
        self.sounds: list[Sound] = []

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.sounds)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsDragEnabled

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        sound = self.sounds[index.row()]
        if role == Qt.ItemDataRole.AccessibleTextRole:
            return one_line(f"{sound.file.stem}, {sound.description}, {facts_of(sound)}")
        if role == Qt.ItemDataRole.ToolTipRole:
            facts = f"{facts_of(sound)} · {sound.rate / 1000:g} kHz"
            lines = sound.description, facts, one_line(str(sound.file))
            return plain_tip("\n".join(filter(None, lines)))
        return None


class _RowDelegate(QStyledItemDelegate):
    """Paints one sound of the list."""

    def __init__(self, view: "ResultList") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(100, _ROW)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.SELECTED if self._view.hasFocus() else theme.RAISED)
        self._view.paint_sound(painter, QRectF(option.rect), index.row())
        painter.restore()


class ResultList(QListView):
    """The sounds. `picked` is the user's choice of one, and `pointed` a share of its waveform."""

    picked = Signal()
    pointed = Signal(float)
    drag_ended = Signal()

    def __init__(self, waveforms: WaveformLoader, prelisten: Prelisten) -> None:
        super().__init__()
        self.empty_text = ""
        self._waveforms, self._prelisten, self._model = waveforms, prelisten, _SoundListModel()
        self._is_silent = False
        self._pressed_row = -1
        self.setModel(self._model)
        self.setItemDelegate(_RowDelegate(self))
        self.setUniformItemSizes(True)
        self.setDragEnabled(True)
        self.setFrameShape(QListView.Shape.NoFrame)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Sounds")
        for signal in (waveforms.arrived, prelisten.changed):
            signal.connect(self.viewport().update)
        prelisten.moved.connect(lambda: self.update(self.currentIndex()))

    @property
    def sounds(self) -> list[Sound]:
        return self._model.sounds

    @property
    def sound(self) -> Sound | None:
        row = self.currentIndex().row()
        return self.sounds[row] if row >= 0 else None

    def show_sounds(self, sounds: list[Sound], keep_place: bool) -> None:
        if keep_place and sounds == self.sounds:
            return
        files, top = [sound.file for sound in sounds], self.verticalScrollBar().value()
        file = self.sound.file if self.sound and keep_place else None
        self._is_silent = True
        self._model.beginResetModel()
        self._model.sounds = sounds
        self._model.endResetModel()
        self.setCurrentIndex(self._model.index(files.index(file) if file in files else 0))
        self._is_silent = False
        self.doItemsLayout()
        self.verticalScrollBar().setValue(top if keep_place else 0)

    def paint_sound(self, painter: QPainter, box: QRectF, row: int) -> None:
        sound, inner = self.sounds[row], box.adjusted(_MARGIN, 3, -_MARGIN, 0)
        first, name = sound.title, one_line(sound.file.stem)
        second = name if first != name else sound.description or one_line(sound.file.parent.name)
        painter.fillRect(QRectF(box.left(), box.bottom() - 1, box.width(), 1), theme.PANEL)
        lines = (
            (first, 12, theme.TEXT if sound.online else theme.FAINT),
            (second, 11, theme.DIM),
            (facts_of(sound), 11, theme.DIM),
        )
        for line, (text, size, colour) in enumerate(lines):
            painter.setFont(theme.font(size))
            painter.setPen(colour)
            fitted = painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, int(inner.width())
            )
            painter.drawText(QPointF(inner.left(), inner.top() + 12 + line * _LINE), fitted)
        wave = _wave_box(box)
        if not sound.online:
            painter.setPen(theme.WARNING)
            painter.drawText(wave, Qt.AlignmentFlag.AlignVCenter, "Offline")
        elif thumbnail := self._waveforms.of(sound):
            is_playing = sound.file == self._prelisten.file
            _paint_wave(painter, wave, thumbnail, theme.ACCENT if is_playing else theme.DIM)
            if is_playing and (seconds := self._prelisten.position_s) is not None:
                x = wave.left() + wave.width() * min(seconds / sound.seconds, 1)
                painter.fillRect(QRectF(x, wave.top(), 1, wave.height()), theme.TEXT)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.sounds:
            paint_placeholder(self.viewport(), self.empty_text)

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        if not self._is_silent and current.isValid():
            self.picked.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Select silently. A sound plays on release, so that a drag is silent."""
        self._is_silent, self._pressed_row = True, self.indexAt(event.position().toPoint()).row()
        super().mousePressEvent(event)
        self._is_silent = False

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        row, self._pressed_row = self._pressed_row, -1
        if row < 0 or event.button() != Qt.MouseButton.LeftButton:
            return
        wave = _wave_box(QRectF(self.visualRect(self.currentIndex())))
        if wave.contains(event.position()):
            self.pointed.emit(min((event.position().x() - wave.left()) / wave.width(), 0.99))
        else:
            self.picked.emit()

    def startDrag(self, actions: Qt.DropAction) -> None:
        self._pressed_row = -1
        if sound := self.sound:
            drag = QDrag(self)
            drag.setMimeData(drag_data(ChosenSound(sound.file, sound.title)))
            drag.setPixmap(theme.icon("waveform").pixmap(20))
            drag.exec(Qt.DropAction.CopyAction)
            self.drag_ended.emit()


def _wave_box(row: QRectF) -> QRectF:
    return row.adjusted(_MARGIN + _FACTS, 3 + 2 * _LINE, -_MARGIN, -3)


def _paint_wave(painter: QPainter, box: QRectF, wave: WaveformThumbnail, colour: QColor) -> None:
    """Paint a waveform at full height, as its shape matters here and its level does not."""
    heights = 0.4 + wave.heights / (wave.heights.max() or 1) * (box.height() / 2 - 0.4)
    across, middle = np.linspace(box.left(), box.right(), len(heights)), box.center().y()
    edges = (np.column_stack([across, middle + side * heights])[::side] for side in (1, -1))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    fill_polygon(painter, polygon(np.vstack(list(edges))), colour)

"""The mix's loudness and true peak, beside the master meter."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cupola.live.loudness import LoudnessLog
from cupola.phrases import with_minus
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.primitives import paint_text

_CELL = QRectF(0, 0, 50, 15)
_GAP = 8


class LoudnessMeter(QWidget):
    """Shows LUFS and true peak. A click, a start or a change of output resets it."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.log = LoudnessLog()
        self._studio = studio
        self._was_playing = False
        self._output = self._heard()
        self.setFixedSize(int(2 * _CELL.width() + _GAP), int(2 * _CELL.height()))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Loudness")
        self.setToolTip(
            "Loudness of what is monitored, before the monitor level, in LUFS:\n"
            "Momentary (0.4 s), Short-term (3 s) and Integrated. TP is the highest true peak, "
            "in dBTP.\nA click resets them, and so does starting to play."
        )
        studio.transport.metered.connect(self._read)
        studio.transport.state_changed.connect(self._follow_transport)
        studio.preferences.monitor_changed.connect(self._follow_output)
        studio.document.changed.connect(self._follow_output)
        studio.transport.taken_back.connect(self.reset)  # a listening test is not the mix
        studio.document.replaced.connect(self.reset)

    @property
    def readings(self) -> dict[str, float | None]:
        log, is_playing = self.log, self._studio.transport.playing
        return {
            "M": log.momentary_lufs if is_playing else None,
            "S": log.short_term_lufs if is_playing else None,
            "I": log.integrated_lufs,
            "TP": log.true_peak_db,
        }

    def reset(self) -> None:
        self.log.reset()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.reset()

    def paintEvent(self, event: QPaintEvent) -> None:
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            for index, (name, value) in enumerate(self.readings.items()):
                cell = _CELL.translated(
                    index // 2 * (_CELL.width() + _GAP), index % 2 * _CELL.height()
                )
                paint_text(painter, cell, name, theme.DIM, 10, middle)
                is_over = name == "TP" and (value or 0) > 0
                painter.setFont(theme.font(11, bold=name == "I"))
                painter.setPen(
                    theme.ERROR if is_over else theme.DIM if value is None else theme.TEXT
                )
                text = "–" if value is None or value < -99 else with_minus(f"{value:+.1f}")
                painter.drawText(cell, middle | Qt.AlignmentFlag.AlignRight, text)

    def _read(self) -> None:
        if self.log.follow(self._studio.transport.meters):
            self.update()

    def _follow_transport(self) -> None:
        is_playing = self._studio.transport.playing
        if is_playing and not self._was_playing:
            self.log.reset()
        self._was_playing = is_playing
        self.update()

    def _follow_output(self) -> None:
        if (output := self._heard()) != self._output:
            self._output = output
            self.reset()

    def _heard(self) -> object:
        monitor = self._studio.preferences.monitor
        has_speakers = monitor.target == "speakers" or monitor.virtual_speakers
        return monitor.target, monitor.hrtf, has_speakers and self._studio.document.session.layout

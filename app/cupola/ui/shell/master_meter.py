"""The level that leaves for the device, and the protective limiter's lamp."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cupola.dsp.levels import to_decibels
from cupola.phrases import with_minus
from cupola.ui import theme
from cupola.ui.state.transport import Transport
from cupola.ui.widgets.level_meter import FLOOR_DB, paint_meter

_BARS = QRectF(0, 3, 100, 24)
_READING = QRectF(104, 0, 44, 30)


class MasterMeter(QWidget):
    """Peak meters: two across for headphones, or one upright for each of a layout's outputs."""

    def __init__(self, transport: Transport) -> None:
        super().__init__()
        self._transport = transport
        self.setFixedSize(int(_READING.right()), int(_READING.height()))
        self.setToolTip(
            "Peak level at the device, in dBFS. A click clears the held peaks.\n"
            "LIMIT shows that the protective limiter is "
            "working: turn the master fader or the monitor level down.\nThat limiter is never "
            "exported. The master's own, in the Mixer, is."
        )
        transport.metered.connect(self.update)
        transport.status_changed.connect(self.update)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._transport.clear_peaks()

    def paintEvent(self, event: QPaintEvent) -> None:
        meters, status = self._transport.meters, self._transport.status
        levels = meters.outputs[: max(status.channels if status else 0, 2)].tolist()
        with QPainter(self) as painter:
            for index, peak in enumerate(levels):
                if len(levels) == 2:
                    bar = QRectF(0, _BARS.top() + 3 + 10 * index, _BARS.width(), 8)
                else:
                    pitch = _BARS.width() / len(levels)
                    bar = QRectF(index * pitch, _BARS.top(), pitch - (pitch > 3), _BARS.height())
                paint_meter(painter, bar, peak, len(levels) > 2, float(meters.outputs_held[index]))
            peak_db, is_limiting = to_decibels(max(levels)), bool(meters.limiting_db > 0.05)
            reading = f"{peak_db:.0f} dB" if peak_db > FLOOR_DB else "-∞ dB"
            painter.setFont(theme.font(11, bold=is_limiting))
            painter.setPen(theme.ERROR if is_limiting else theme.DIM)
            text = "LIMIT" if is_limiting else with_minus(reading)
            painter.drawText(_READING, Qt.AlignmentFlag.AlignVCenter, text)

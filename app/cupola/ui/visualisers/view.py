"""What the visualisers have in common: they work only while in sight, and have a caption."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from cupola.ui import theme
from cupola.ui.state.analyser import Need
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.primitives import LEFT, elided

_EDIT_MS = 100


class Caption(QWidget):
    """One line of plain text. Unlike a label, it can change without a new layout of the window."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self.setFixedHeight(24)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def say(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.rect().adjusted(10, 2, -6, 0)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setFont(theme.font(11))
            painter.setPen(theme.DIM)
            painter.drawText(box, LEFT, elided(painter, self.text, box.width()))


class LiveView(QWidget):
    """A visualiser. A subclass adds its parts to `column`, and shows the analysis in `refresh`."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio, self.analyser = studio, studio.analyser
        self.caption = Caption()
        self.column = vbox(self.caption, spacing=0, margins=(0, 0, 0, 0))
        self.setLayout(self.column)
        self.is_in_sight = False  # `isVisible` stays true in a minimised window
        self.analyser.measured.connect(self._take_measurement)
        self.analyser.options.changed.connect(self._ask)
        for signal in (
            studio.document.selection_changed,
            studio.decoders.ready,
            studio.preferences.monitor_changed,
            studio.transport.state_changed,
        ):
            signal.connect(self._refresh_if_in_sight)
        self._soon = QTimer(self, singleShot=True, interval=_EDIT_MS)
        self._soon.timeout.connect(self._refresh_if_in_sight)
        studio.document.changed.connect(self._follow_edit)
        studio.audition.changed.connect(self._follow_edit)
        studio.transport.moved.connect(self._follow_seek)

    def needs(self) -> tuple[Need, ...]:
        return ()

    def advance(self) -> None:
        """Take in a new measurement, before it is shown."""

    def refresh(self) -> None:
        raise NotImplementedError

    def why_empty(self) -> str:
        if not self.studio.document.session.tracks:
            return "Drop audio files on the window, then press Space"
        return "Silence" if self.studio.transport.playing else "Press Space to play"

    def showEvent(self, event: QShowEvent) -> None:
        self.is_in_sight = True
        self._ask()

    def hideEvent(self, event: QHideEvent) -> None:
        self.is_in_sight = False
        self._ask()

    def _ask(self) -> None:
        self.analyser.want(self, self.needs() if self.is_in_sight else ())
        self._refresh_if_in_sight()

    def _take_measurement(self) -> None:
        if self.is_in_sight and self.needs():
            self.advance()
            self.refresh()

    def _follow_edit(self) -> None:
        """Refresh. While playing, a drag must not redraw it more often than the signal does."""
        if not self.studio.transport.playing:
            self._refresh_if_in_sight()
        elif self.is_in_sight and not self.needs() and not self._soon.isActive():
            self._soon.start()

    def _follow_seek(self) -> None:
        if not self.studio.transport.playing:
            self._refresh_if_in_sight()

    def _refresh_if_in_sight(self) -> None:
        if self.is_in_sight:
            self.refresh()


class EarsView(LiveView):
    """A visualiser of the signals at two ears."""

    def needs(self) -> tuple[Need, ...]:
        return ("ears",)

    def ears_caption(self) -> str:
        """Whose ears they are, or why there is nothing to show."""
        if self.analyser.is_designing_ears:
            return "Preparing the ears…"
        if self.analyser.ears is None:
            return self.analyser.ears_problem or self.why_empty()
        return "Centre seat" if self.analyser.is_on_speakers else "Headphones"

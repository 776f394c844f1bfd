"""Reminders in the status bar of what changes the sound, and is not in the session."""

from collections.abc import Callable

from PySide6.QtWidgets import QToolButton, QWidget

from cupola.phrases import with_minus
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import button


class MonitorStatus(QWidget):
    """A button for each reminder that applies. A click ends it, or opens its settings."""

    def __init__(self, studio: Studio, open_remote: Callable[[], object]) -> None:
        super().__init__()
        self._studio = studio
        preferences = studio.preferences
        self.virtual = button(
            "Virtual speakers",
            lambda: preferences.set_monitor(virtual_speakers=False),
            "The headphones play the layout's speakers. Click to hear the mix itself.",
        )
        self.head = button("", studio.head.recentre, "Yaw, pitch and roll. Click to recentre.")
        # A tracker changes the text all the time, and the hint beside it must not shake.
        self.head.setFixedWidth(self.fontMetrics().horizontalAdvance("Head −180° −90° −180°") + 18)
        self.osc = button("", open_remote, "Head tracking and OSC")
        tip = "This is not in the session until it is kept. Click to switch Before and After."
        self.audition = button("", studio.audition.toggle, tip)
        studio.audition.changed.connect(self._show)
        reminders = self.audition, self.head, self.virtual, self.osc
        self.setLayout(hbox(*reminders, spacing=4, margins=(0, 0, 8, 0)))
        for each in reminders:
            theme.set_role(each, "reminder")
        for signal in (preferences.monitor_changed, studio.head.changed, studio.osc.state_changed):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        studio = self._studio
        monitor, osc = studio.preferences.monitor, studio.preferences.osc
        self.virtual.setVisible(monitor.hears_virtual_speakers)
        proposal, side = studio.audition.proposal, "After" if studio.audition.is_after else "Before"
        _remind(self.audition, bool(proposal), f"{proposal.label}: {side}" if proposal else "")
        angles = with_minus(" ".join(f"{round(angle)}°" for angle in studio.head.angles))
        _remind(self.head, studio.head.is_turned and monitor.target == "binaural", f"Head {angles}")
        state = ", open" if osc.open_to_network else ""
        _remind(
            self.osc, osc.enabled, f"OSC {osc.port}{' failed' if studio.osc.problem else state}"
        )
        is_alarming = studio.osc.problem or osc.open_to_network
        theme.set_role(self.osc, "alarm" if is_alarming else "reminder")


def _remind(reminder: QToolButton, applies: bool, text: str) -> None:
    reminder.setText(text)
    reminder.setVisible(applies)

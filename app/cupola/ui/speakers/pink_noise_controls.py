"""The controls of the pink-noise walk."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QSizePolicy, QWidget

from cupola.dsp.levels import SILENT_DB
from cupola.live.engine.calibration_noise import LOUDEST_DB
from cupola.ui import theme
from cupola.ui.editors import speaker_wording
from cupola.ui.speakers.columns import TRIM
from cupola.ui.speakers.patch import Patch
from cupola.ui.state.pink_noise import QUIET_DB
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.number_field import NumberField, entry
from cupola.ui.widgets.quantity import Quantity

_LEVEL = Quantity("dB", (-70, LOUDEST_DB), QUIET_DB)
_DWELL = Quantity("s", (0.5, 60), 2, step=0.5)


class PinkNoiseControls(QWidget):
    """Starts and steps the noise, names its speaker, and says why if it cannot be heard."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._model = studio, studio.speakers
        noise = self._noise = studio.pink_noise
        self.start_button = button("Start", noise.toggle, "Alt+W", "play", checkable=True)
        self.start_button.setMinimumWidth(self.start_button.sizeHint().width())
        back, forward = partial(noise.step, -1), partial(noise.step, 1)
        self.previous = button("", back, "Previous output (Alt+Left)", "chevron-left")
        self.next = button("", forward, "Next output (Alt+Right)", "chevron-right")
        self.automatic = QCheckBox("Step every")
        self.automatic.setToolTip("Go on to the next output by itself")
        self.dwell = entry(_DWELL, "Step time", noise.set_seconds, 52)
        self.dwell.setToolTip("For how long each output plays")
        self.speaker = label(size=17, bold=True)
        self.speaker.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.state = label(wrap=True)
        self.level = NumberField(_LEVEL, "Noise level")
        self.level.setToolTip("RMS, before the trim and the monitor level")
        self.trim = NumberField(TRIM, "Trim", tip="The selected speaker's gain")
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        steps = (self.previous, self.next, None, self.automatic, self.dwell)
        form.addRow(row(self.start_button, *steps, spacing=3))
        form.addRow(label("Level", "dim"), self.level)
        form.addRow(label("Trim", "dim"), self.trim)
        form.addRow(self.speaker)
        form.addRow(self.state)

        self.automatic.clicked.connect(noise.set_automatic)
        self.level.edited.connect(lambda level_db, _: noise.set_level(level_db))
        self.trim.edited.connect(self._set_trim)
        self.trim.entry.textEdited.connect(lambda _: noise.set_automatic(False))
        for signal in (
            noise.changed,
            self._model.changed,
            self._model.selection_changed,
            studio.preferences.monitor_changed,
            studio.transport.status_changed,
        ):
            signal.connect(self._show)
        self._show()

    def _set_trim(self, gain_db: float, gesture: object) -> None:
        self._model.set("Change speaker trim", self._model.selected[-1:], gesture, gain_db=gain_db)

    def _show(self) -> None:
        noise, speaker = self._noise, self._model.speaker
        self.start_button.setChecked(noise.is_on)
        self.start_button.setText("Stop" if noise.is_on else "Start")
        self.start_button.setIcon(theme.icon("stop" if noise.is_on else "play"))
        self.automatic.setChecked(noise.is_automatic)
        self.dwell.show_value(noise.timer.interval() / 1000)
        self.level.show_value(noise.level_db)
        self.level.setEnabled(noise.is_on)  # so it cannot be turned up unheard
        self.trim.show_value(speaker.gain_db if speaker else 0.0)
        self.trim.setEnabled(bool(speaker and speaker.channel))
        self.speaker.setText(" ".join(speaker_wording.title(speaker).split()) if speaker else "")
        self.speaker.setVisible(speaker is not None)
        theme.set_role(self.speaker, "signal" if noise.is_on else "dim")
        caveat = self._caveat() if noise.is_on else None
        theme.set_role(self.state, "warning" if caveat else "dim")
        if noise.is_on and speaker:
            self.state.setText(caveat or f"{speaker_wording.place(speaker)}. Esc stops.")
        else:
            self.state.setText(
                "Plays on one output at a time, to check the wiring and to match the levels. "
                "It starts quietly."
            )

    def _caveat(self) -> str | None:
        speaker, layout = self._model.speaker, self._model.layout
        monitor, status = self._studio.preferences.monitor, self._studio.transport.status
        if status and status.problem:
            return f"Nothing is heard. {status.problem.message}"
        if monitor.level_db <= SILENT_DB:
            return "The monitor level is all the way down."
        if monitor.target != "speakers":
            return "This is on headphones. Click Speakers in the top bar to check the room."
        if speaker and not layout.trims()[0][speaker.channel - 1]:
            return "It is silent: it is muted or turned down, or another is soloed."
        if speaker and (fault := Patch.of(layout, monitor).fault(speaker.channel)):
            return f"{fault}: see its device channel in the table."
        return None

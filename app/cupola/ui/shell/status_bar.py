"""The status bar: how playback is doing, and why it is silent when it is."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress
from pathlib import Path

from PySide6.QtWidgets import QStatusBar

from cupola.dsp.levels import SILENT_DB
from cupola.errors import CupolaError
from cupola.files.headphones.sofa import hrtf_warnings
from cupola.files.sessions.relinking import missing_files
from cupola.live.messages import Problem
from cupola.session.automation.curves import extremes
from cupola.session.mixing.groups import audible, soloed
from cupola.session.model import Group, Session
from cupola.ui import theme
from cupola.ui.editors.speaker_wording import silenced
from cupola.ui.shell.monitor_status import MonitorStatus
from cupola.ui.state.media import one_of_each
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.notices import Notices, Remedy

_LONGEST_NAME = 16  # a longer one could widen the window

_LINE = 20  # as tall as a reminder, so that the window does not shift when one shows


class StatusBar(QStatusBar):
    """Shows the device and its load. Problems go to the `notices`, with their remedies."""

    def __init__(
        self,
        studio: Studio,
        notices: Notices,
        open_settings: Remedy,
        open_remote: Remedy,
        relink: Remedy,
    ) -> None:
        super().__init__()
        self._open_remote, self._relink = open_remote, relink
        self._studio, self._notices, self._open_settings = studio, notices, open_settings
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.silence, self.device, self.load = label(role="warning"), label(role="dim"), label()
        self.silence.setContentsMargins(0, 0, 16, 0)
        self.addPermanentWidget(self.silence)  # the left is for the hints of the views
        self.monitor = MonitorStatus(studio, open_remote[1])
        self.addPermanentWidget(self.monitor)
        self.device.setMinimumHeight(_LINE)
        self.addPermanentWidget(self.device)
        self.addPermanentWidget(self.load)
        transport = studio.transport
        transport.status_changed.connect(self._show_device)
        transport.metered.connect(self._show_load)
        transport.restarted.connect(self._report_restart)
        for signal in (studio.document.changed, studio.media.changed, transport.status_changed):
            signal.connect(self._show_files)
        for signal in (studio.document.changed, studio.preferences.monitor_changed):
            signal.connect(self._explain_silence)
        studio.speakers.decoder_lost.connect(lambda text: notices.post("decoder", text or None))
        studio.osc.state_changed.connect(self._show_osc)
        studio.preferences.monitor_changed.connect(self._show_files)
        self._hrtf = studio.preferences.monitor.hrtf
        studio.preferences.monitor_changed.connect(self._show_hrtf)
        notices.post("settings", studio.preferences.problem)
        self._show_osc()
        self._show_device()
        self._explain_silence()

    def _show_device(self) -> None:
        status = self._studio.transport.status
        if status is None:
            self.device.setText("Starting audio…")
            return
        name = status.device.label if status.device else "No audio output"
        self.device.setText(f"{name}  ·  {status.rate / 1000:g} kHz")
        self._show_load()
        if status.problem is None:
            self._notices.withdraw("device")
            return
        message = f"{status.problem.message.rstrip('.')}. Playback is silent; all else works."
        self._notices.post(
            "device", message, [*self._remedies(status.problem), self._open_settings]
        )

    def _remedies(self, problem: Problem) -> Iterator[Remedy]:
        preferences = self._studio.preferences
        monitor, change = preferences.monitor, partial(partial, preferences.set_monitor)
        if problem.kind in ("channels", "design") and monitor.target == "speakers":
            yield "Use Headphones", change(target="binaural")
        elif problem.kind == "channels" and max(monitor.headphone_channels) > 2:
            yield "Use Outputs 1 and 2", change(headphone_channels=(1, 2))
        elif problem.kind != "design":
            yield "Rescan", self._studio.transport.playback.rescan
        elif monitor.hrtf and monitor.hrtf in problem.message:
            yield "Use the Built-in HRTF", change(hrtf=None)
        elif monitor.headphone_eq and monitor.headphone_eq in problem.message:
            yield "Use No EQ", change(headphone_eq=None)
        elif monitor.virtual_speakers:
            yield "Use No Virtual Speakers", change(virtual_speakers=False)

    def _show_hrtf(self) -> None:
        """The warnings about one that has just been chosen."""
        if (chosen := self._studio.preferences.monitor.hrtf) == self._hrtf:
            return
        self._hrtf = chosen
        self._notices.withdraw("hrtf")
        with suppress(CupolaError):  # the engine reports a file that cannot be used
            if chosen and (warnings := hrtf_warnings(Path(chosen))):
                self._notices.post("hrtf", " ".join(warnings))

    def _show_osc(self) -> None:
        problem = self._studio.osc.problem
        turn_off = "Turn OSC Off", partial(self._studio.preferences.set_osc, enabled=False)
        message = problem and f"{problem} Cupola starts to listen as soon as it can."
        self._notices.post("osc", message, [self._open_remote, turn_off])

    def _show_load(self) -> None:
        meters = self._studio.transport.meters
        self.load.setText(f"·  Load {meters.load:.0%}  ·  Dropouts {meters.dropouts:.0f}")
        theme.set_role(self.load, "warning" if meters.dropouts else "dim")

    def _report_restart(self) -> None:
        self._notices.withdraw("engine")
        self._notices.post(
            "engine", "The audio engine stopped, and was restarted. Nothing is lost."
        )

    def _show_files(self) -> None:
        session, media = self._studio.document.session, self._studio.media
        streams = dict.fromkeys(
            (clip.file, clip.stream)
            for track in session.tracks
            for clip in one_of_each(track.clips)
        )
        causes = {file: cause for file, stream in streams if (cause := media.problem(file, stream))}
        faults = [f"{file}: {cause}" for file, cause in causes.items()]
        status = self._studio.transport.status
        misfit = next(filter(None, map(media.misfit, session.tracks)), None)
        self._notices.post("beds", misfit and f"{misfit} Choose its Format in the inspector.")
        faults = faults or list(status.file_problems if status and not misfit else ())
        message = None
        if faults:
            more = f" {len(faults)} files cannot play in all." if len(faults) > 1 else ""
            message = f"{faults[0]}.{more} Select a red clip to choose another file for it."
        is_lost = message != self._notices.text("files") and faults and missing_files(session)
        self._notices.post("files", message, [self._relink] if is_lost else [])
        flawed = {file: flaw for file, stream in streams if (flaw := media.flaw(file, stream))}
        flaws = [f"{file.name} {flaw}." for file, flaw in flawed.items()]
        others = f" {len(flaws)} files have flaws in all." if len(flaws) > 1 else ""
        self._notices.post("samples", flaws[0] + others if flaws else None)
        rooms = status.room_problems if status else ()
        message = f"{rooms[0]}. Its tracks play dry." if rooms else None
        is_gone = message != self._notices.text("rooms") and rooms and missing_files(session)
        self._notices.post("rooms", message, [self._relink] if is_gone else [])
        layout = media.layout(session.layout)
        monitor = self._studio.preferences.monitor
        is_played = monitor.target == "speakers" or monitor.virtual_speakers
        is_unreported = isinstance(layout, CupolaError) and not is_played
        self._notices.post("layout", str(layout) if is_unreported else None)

    def _explain_silence(self) -> None:
        if self._studio.preferences.monitor.level_db <= SILENT_DB:
            self.silence.setText("The monitor level is all the way down.")
        else:
            session = self._studio.document.session
            left_out = [*_what_is_left_out(session), *silenced(self._studio.speakers.layout)]
            self.silence.setText(_why_silent(session) or "  ·  ".join(left_out))


def _why_silent(session: Session) -> str | None:
    if session.master.gain_db <= SILENT_DB:
        return "The master fader is all the way down."
    heard = list(compress(range(len(session.tracks)), audible(session)))
    if session.tracks and not heard:
        which = "soloed track" if any(soloed(session)) else "track"
        by_group = any(group.mute for group in session.groups)
        return f"Every {which} is muted{', or its group is' if by_group else ''}."
    if heard and all(extremes(session.tracks[i], "gain_db")[1] <= SILENT_DB for i in heard):
        return "The fader of every track that plays is all the way down."
    return None


def _what_is_left_out(session: Session) -> Iterator[str]:
    """Phrases for solos and silenced groups, whose controls are seen only in the mixer."""
    if count := sum(soloed(session)):
        groups = [group for group in session.groups if group.solo]
        through = f", with {_named(groups)}" if groups else ""
        yield f"Solo: {count} of {len(session.tracks)} tracks{through}"
    if groups := [group for group in session.groups if group.mute]:
        yield f"Muted: {_named(groups)}"
    if groups := [group for group in session.groups if group.gain_db <= SILENT_DB]:
        yield f"Fader down: {_named(groups)}"


def _named(groups: Sequence[Group]) -> str:
    if len(groups) > 1:
        return f"{len(groups)} groups"
    name = " ".join(groups[0].name.split())
    return f"group “{name[:_LONGEST_NAME]}{'…' if len(name) > _LONGEST_NAME else ''}”"

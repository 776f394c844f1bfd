"""Every move of a control that can be automated comes through here, and so can be recorded."""

from collections.abc import Mapping, Sequence
from typing import Literal

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication

from cupola.session.automation.curves import (
    OF_DIRECTIVITY,
    PLACE,
    TURNING,
    is_automated,
    value_at,
    with_lane,
    with_value,
)
from cupola.session.automation.write import AutomationPass
from cupola.session.edits import with_tracks
from cupola.session.mixing.groups import with_linked_tracks
from cupola.session.model import Lane, Parameter, Session, Track
from cupola.session.panning.spectral_pan_edits import has_sinusoid
from cupola.spatial.coordinates import wrapped
from cupola.ui.state.document import Document
from cupola.ui.state.transport import Transport
from cupola.ui.widgets.quantity import PARAMETERS

Mode = Literal["read", "touch", "latch"]
MODES: tuple[tuple[Mode, str], ...] = (("read", "Read"), ("touch", "Touch"), ("latch", "Latch"))
_Key = tuple[int, Parameter]

_JUMP_S = 1.0
_HOLD_S = 0.5  # a remote control has no button to let go of, so this much silence stands for it


class Parameters(QObject):
    """Sets the parameters of tracks, and writes automation as the `mode` says.

    In "read", or while stopped, moving an automated control shifts its whole curve.
    While playing, "touch" records a control until it is let go, and "latch" until playing stops.
    A `gesture` is any object that stands for one drag.
    """

    mode_changed = Signal()

    def __init__(self, document: Document, transport: Transport) -> None:
        super().__init__()
        self.mode: Mode = "read"
        self._document, self._transport = document, transport
        self._began: tuple[object, Session, float] | None = None
        self._passes: dict[_Key, AutomationPass] = {}
        self._heard_s: dict[_Key, float] = {}
        self._step = object()
        self._latest_s = 0.0
        transport.moved.connect(self._follow)
        transport.state_changed.connect(self._follow)
        document.interrupting.connect(self.finish)
        document.replaced.connect(self._passes.clear)

    @property
    def is_recording(self) -> bool:
        return bool(self._passes)

    @property
    def recording(self) -> frozenset[_Key]:
        """The index of the track, and the parameter, of each lane that is being recorded."""
        return frozenset(self._passes)

    def set_mode(self, mode: Mode) -> None:
        self.finish()
        self.mode = mode
        self.mode_changed.emit()

    def set(
        self,
        parameter: Parameter,
        value: float,
        gesture: object = None,
        tracks: Sequence[int] | None = None,
    ) -> None:
        """Set it on the selected `tracks`. A drag sets the last, and moves the rest as far."""
        chosen = self._document.selected_tracks if tracks is None else tracks
        if not chosen:
            return
        session, seconds = self._start_of(gesture)
        shift = value - value_at(session.tracks[chosen[-1]], parameter, seconds)
        values = self._shifted({parameter: shift}, gesture, chosen)
        values |= {(index, parameter): value for index in (chosen[-1:] if gesture else chosen)}
        self._apply(f"Change {PARAMETERS[parameter][0].lower()}", values, gesture)

    def shift(
        self,
        label: str,
        shifts: Mapping[Parameter, float],
        gesture: object = None,
        tracks: Sequence[int] | None = None,
    ) -> None:
        """Move the selected `tracks` by so much from where they were when the gesture began."""
        chosen = self._document.selected_tracks if tracks is None else tracks
        self._apply(label, self._shifted(shifts, gesture, chosen), gesture)

    def set_from_remote(
        self, label: str, values: Mapping[_Key, float], gesture: object
    ) -> list[_Key]:
        """Set values from a remote control, each on its own track. Returns those refused.

        It refuses to shift a curve: a sender that goes on after a pass would drag the pass along.
        """
        session, now = self._document.session, self._transport.position_s
        changed: dict[int, Track] = {}
        refused = []
        for key, value in values.items():
            index, parameter = key
            track = changed.get(index, session.tracks[index])
            change = value - value_at(track, parameter, now)
            is_same = abs(wrapped(change) if parameter in TURNING else change) < 1e-6
            if is_same and key not in self._passes:
                continue  # or a packed message would start lanes for what never moves
            if self.records(track, parameter):
                self._record(key, value, gesture)
                self._heard_s[key] = now
            elif is_automated(track, parameter):
                refused.append(key)
            else:
                changed[index] = with_value(track, parameter, value)
        if changed:
            self._document.edit(label, with_tracks(session, changed), self.step_for(gesture))
        self._write({key: self._passes[key].so_far() for key in values if key in self._passes})
        return refused

    def step_for(self, gesture: object) -> object:
        """The gesture for an edit that must not cut a recording into several undo steps."""
        return self._step if self._passes else gesture

    def finish(self) -> None:
        """End whatever is being recorded."""
        self._end(list(self._passes))

    def as_if_finished(self) -> Session:
        """The session with its passes ended. The document lacks the curves that lie ahead."""
        lanes = {key: each.as_if_ended(self._latest_s) for key, each in self._passes.items()}
        return self._with(lanes)

    def _end(self, keys: Sequence[_Key]) -> None:
        self._write({key: self._passes.pop(key).ended(self._latest_s) for key in keys})

    def _start_of(self, gesture: object) -> tuple[Session, float]:
        if gesture is None or self._began is None or self._began[0] is not gesture:
            self._began = gesture, self._document.session, self._transport.position_s
        return self._began[1:]

    def _shifted(
        self, shifts: Mapping[Parameter, float], gesture: object, chosen: Sequence[int]
    ) -> dict[_Key, float]:
        """The values after a shift. A linked group's tracks move together, unless Alt is held."""
        session, seconds = self._start_of(gesture)
        is_alone = QApplication.keyboardModifiers() & Qt.KeyboardModifier.AltModifier
        together = chosen if is_alone else with_linked_tracks(session, chosen)
        values = {}
        for parameter, shift in shifts.items():
            for index in together if parameter in PLACE else chosen:
                track = session.tracks[index]
                value = value_at(track, parameter, seconds)
                if shift:
                    wraps = parameter in TURNING and not is_automated(track, parameter)
                    value = wrapped(value + shift) if wraps else value + shift
                    value = round(value, PARAMETERS[parameter][1].decimals)
                values[index, parameter] = value
        return values

    def _apply(self, label: str, values: dict[_Key, float], gesture: object) -> None:
        before, seconds = self._start_of(gesture)
        session = self._document.session
        changed: dict[int, Track] = {}
        for (index, parameter), value in values.items():
            if self.records(session.tracks[index], parameter):
                self._record((index, parameter), value)
                self._heard_s.pop((index, parameter), None)
            else:
                track = changed.get(index, (session if self._passes else before).tracks[index])
                changed[index] = with_value(track, parameter, value, seconds)
        if changed:
            self._document.edit(label, with_tracks(session, changed), gesture)
        self._write({key: self._passes[key].so_far() for key in values if key in self._passes})

    def records(self, track: Track, parameter: Parameter) -> bool:
        """Whether moving that control now would be recorded."""
        is_armed = self.mode != "read" and self._transport.playing
        is_missing = parameter in OF_DIRECTIVITY and track.directivity is None
        is_missing |= parameter == "phase" and not has_sinusoid(track)
        return is_armed and not is_missing and parameter not in track.automation.bypassed

    def _record(self, key: _Key, value: float, step: object = None) -> None:
        now = self._latest_s = self._transport.position_s
        if not self._passes:
            self._step = step or object()
        if key not in self._passes:
            self._passes[key] = AutomationPass(self._document.session.tracks[key[0]], key[1], now)
        self._passes[key].add(now, value)

    def _write(self, lanes: Mapping[_Key, Lane]) -> None:
        if lanes:
            self._document.edit("Record automation", self._with(lanes), self._step)

    def _with(self, lanes: Mapping[_Key, Lane]) -> Session:
        session = self._document.session
        changed: dict[int, Track] = {}
        for (index, parameter), points in lanes.items():
            changed[index] = with_lane(changed.get(index, session.tracks[index]), parameter, points)
        return with_tracks(session, changed)

    def _is_held(self, key: _Key) -> bool:
        if self.mode == "latch" or not self._transport.playing:
            return self._transport.playing
        if key in self._heard_s:
            return self._latest_s - self._heard_s[key] < _HOLD_S
        return QApplication.mouseButtons() != Qt.MouseButton.NoButton

    def _follow(self) -> None:
        if not self._passes:
            return
        now = self._transport.position_s
        self._end([key for key in self._passes if not self._is_held(key)])
        if not 0 <= now - self._latest_s < _JUMP_S:  # round the loop, or a seek
            self._heard_s = {key: s + now - self._latest_s for key, s in self._heard_s.items()}
            held, step = {key: written.value for key, written in self._passes.items()}, self._step
            self.finish()
            for key, value in held.items():
                self._record(key, value, step)
            self._write({key: written.so_far() for key, written in self._passes.items()})
        self._latest_s = now

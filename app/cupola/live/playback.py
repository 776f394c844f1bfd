"""The transport, and the care of the engine process behind it."""

import time
from dataclasses import replace
from typing import Any

from cupola.files.settings import Monitor
from cupola.live.connection import Connection, log_file
from cupola.live.messages import EngineState, Problem, Status
from cupola.live.meters import Meters
from cupola.session.model import Session, Track
from cupola.session.values import MAX_SECONDS
from cupola.shortage import memory_limit, no_memory

_HUNG_S = 5.0
_STARTING_S = 60.0  # imports, filter design and the device scan, on a cold and busy machine
_CRASHES = 3  # within a minute, after which restarting is given up


class Playback:
    """Drives an engine. Call `supervise` now and then, to replace one that has crashed or hung."""

    def __init__(self, session: Session, monitor: Monitor) -> None:
        self.restarts = 0
        self._state = EngineState(session, monitor)
        self._connection = Connection(self._state)
        self._crash_times: list[float] = []
        self._heartbeat = (0.0, time.monotonic())
        self._had_device = False
        self._head = 0.0, 0.0, 0.0

    @property
    def meters(self) -> Meters:
        return self._connection.meters

    @property
    def pid(self) -> int:
        return self._connection.pid

    @property
    def status(self) -> Status | None:
        """The engine's latest report, or None while it is starting."""
        if len(self._crash_times) >= _CRASHES:
            message = f"The audio engine keeps stopping. The details are in {log_file()}."
            message += f" {no_memory()}" if memory_limit() else ""
            return Status(problem=Problem("engine", message))
        return self._connection.status

    @property
    def playing(self) -> bool:
        return self._state.transport.playing

    @property
    def looping(self) -> bool:
        return self._state.transport.looping

    @property
    def position_s(self) -> float:
        transport = self._state.transport
        if transport.playing and self.meters.serial == transport.serial:
            return float(self.meters.position_s)
        return transport.position_s

    def set_session(self, session: Session) -> None:
        self._update(session=session)

    def set_monitor(self, monitor: Monitor) -> None:
        self._update(monitor=monitor)

    def set_looping(self, looping: bool) -> None:
        self._update(transport=replace(self._state.transport, looping=looping))

    def set_probe(self, track: int | None) -> None:
        if track != self._state.probe:
            self._update(probe=track)

    def set_watching(self, watching: bool) -> None:
        if watching != self._state.watching:
            self._update(watching=watching)

    def set_noise(self, noise: tuple[int, float] | None) -> None:
        self._update(noise=noise)

    def prelisten(self, track: Track | None) -> None:
        """Play a track once from its start, whatever the transport does. None stops it."""
        self._update(prelisten=(time.monotonic_ns(), track) if track else None)

    def set_head(self, yaw: float, pitch: float, roll: float) -> None:
        """Turn the head, in degrees as `head_axes` takes them. Any thread may call it."""
        self._head = self.meters.head[:] = yaw, pitch, roll

    def reload_files(self) -> None:
        self._update(reload=self._state.reload + 1)

    def play(self) -> None:
        self._move(True, self.position_s)

    def stop(self) -> None:
        self._move(False, self.position_s)

    def seek(self, seconds: float) -> None:
        self._move(self.playing, min(max(seconds, 0.0), MAX_SECONDS))

    def rescan(self) -> None:
        """Look for devices again. PortAudio does that only when a process starts."""
        self._crash_times.clear()
        self._restart(timeout_s=1)

    def supervise(self) -> None:
        now, status = time.monotonic(), self._connection.status
        if self.meters.blocks != self._heartbeat[0]:
            self._heartbeat = (float(self.meters.blocks), now)
        timeout_s = _HUNG_S if status else _STARTING_S
        has_failed = not self._connection.is_alive or now - self._heartbeat[1] > timeout_s
        if has_failed and len(self._crash_times) < _CRASHES:
            self._crash_times = [*(t for t in self._crash_times if t > now - 60), now]
            if len(self._crash_times) < _CRASHES:
                self.restarts += 1
                self._restart(timeout_s=0)
            else:
                self.stop()
        elif status:
            if self._had_device and status.problem and status.problem.kind.endswith("device"):
                self.stop()  # unplugged
            self._had_device = status.device is not None

    def close(self) -> None:
        self._connection.close()

    def _restart(self, timeout_s: float) -> None:
        self._move(self.playing, self.position_s)
        self._connection.close(timeout_s)
        self._connection = Connection(self._state)
        self.set_head(*self._head)
        self._heartbeat = (0.0, time.monotonic())

    def _move(self, playing: bool, position_s: float) -> None:
        old = self._state.transport
        new = replace(old, serial=old.serial + 1, playing=playing, position_s=position_s)
        self._update(transport=new)

    def _update(self, **changes: Any) -> None:
        self._state = replace(self._state, **changes)
        self._connection.send(self._state)

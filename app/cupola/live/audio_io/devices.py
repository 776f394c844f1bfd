"""Where blocks go: a sound card through PortAudio's blocking write, or a silent clock."""

import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np

from cupola.arrays import Samples
from cupola.errors import CupolaError
from cupola.live.audio_io.queued_stream import POLL_S, QueuedStream
from cupola.live.messages import Device, Problem
from cupola.render.mixer import BLOCK

# In ALSA's names. It changes with the order of plugging.
_CARD_NUMBER = re.compile(r"(?<=\(hw:)\d+")
_NAP_S = 0.25
_SILENT_BLOCKS = 2  # written at once while resting: a start may have to wait for them


class DeviceError(CupolaError):
    """A device that cannot be used."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


@cache
def _portaudio() -> Any:
    os.environ.setdefault("SD_ENABLE_ASIO", "1")  # read on import; multichannel Windows needs it
    try:
        import sounddevice
    except Exception as error:  # OSError without the library, its own error without a server
        message = f"Audio is not available ({error}). On Debian: sudo apt install libportaudio2"
        raise DeviceError(Problem("no device", message)) from error
    return sounddevice


@cache
def list_devices() -> dict[Device, int]:
    """The outputs, each with its PortAudio index. PortAudio scans once in a process's life."""
    try:
        portaudio = _portaudio()
    except DeviceError:
        return {}
    return {
        Device(
            found["name"],
            portaudio.query_hostapis(found["hostapi"])["name"].replace(" Audio Connection Kit", ""),
            found["max_output_channels"],
            round(found["default_samplerate"]),
            found["index"] == portaudio.default.device[1],
        ): found["index"]
        for found in portaudio.query_devices()
        if found["max_output_channels"]
    }


def choose_device(devices: list[Device], name: str | None, channels: int) -> Device:
    """The device of that name or label, or with part of it. With no name, the default one."""
    if name is None:
        matches = sorted(devices, key=lambda device: not device.is_default)
    else:
        matches = [device for device in devices if name in (device.label, device.name)]
        for loosened in (str.casefold, lambda text: _CARD_NUMBER.sub("", text)):
            matches = matches or [d for d in devices if loosened(name) in loosened(d.label)]
        matches.sort(key=lambda device: device.channels < channels)
    if name is None and not matches:
        raise DeviceError(Problem("no device", "No audio device was found."))
    if not matches:
        present = ", ".join(device.label for device in devices) or "none"
        message = f'The audio device "{name}" is not connected. Those found: {present}.'
        raise DeviceError(Problem("device", message))
    device = matches[0]
    if device.channels < channels:
        message = f"This needs {channels} outputs, and {device.label} has {device.channels}."
        raise DeviceError(Problem("channels", message))
    return device


def _stream(device: Device, rate: int, channels: int, buffer_s: float) -> Any:
    portaudio, index = _portaudio(), list_devices()[device]
    if device.host == "JACK":
        return QueuedStream(portaudio, rate, index, channels, buffer_s)
    return portaudio.OutputStream(
        rate, BLOCK, index, channels, "float32", latency=buffer_s, dither_off=True
    )


class SilentClock:
    """Takes blocks at the pace of a device, and plays nothing."""

    device: Device | None = None
    channels = 0
    dropouts = 0
    queued_s = 0.0

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._due = time.perf_counter()

    def wait_for_room(self) -> bool:
        return False

    def write(self, block: Samples) -> None:
        now = time.perf_counter()
        self._due = max(self._due, now - 0.25) + block.shape[1] / self.rate
        time.sleep(max(self._due - now, 0))

    def rest(self, woken: threading.Event) -> None:
        woken.wait(_NAP_S)
        self._due = time.perf_counter()

    def close(self) -> None:
        pass


class SoundCard:
    """An open device. It runs at the `rate` asked for if it can, and else at its own."""

    def __init__(self, name: str | None, channels: int, rate: int, buffer_ms: float) -> None:
        portaudio = _portaudio()
        self.device = choose_device(list(list_devices()), name, channels)
        self.channels = channels
        self.dropouts = 0
        self._runs_dry_at: float | None = None
        failure = None
        for attempt in dict.fromkeys((rate, self.device.rate)):
            stream = None
            try:
                self._stream = stream = _stream(self.device, attempt, channels, buffer_ms / 1000)
                self._stream.start()
                break
            except portaudio.PortAudioError as error:
                failure = error
                if stream is not None:
                    stream.close()
        else:
            message = f"{self.device.label} cannot be opened: {failure}."
            raise DeviceError(Problem("device", message))
        self.rate = attempt
        self._frames = np.zeros((BLOCK, channels), np.float32)
        self._silence = np.zeros((_SILENT_BLOCKS * BLOCK, channels), np.float32)
        self._capacity = self._measure_capacity(buffer_ms)
        self.queued_s = max(self._capacity / self.rate, float(self._stream.latency))

    def wait_for_room(self) -> bool:
        """Wait, and say if the queue was full. A block made too early only delays the controls."""
        give_up_at, was_full = time.perf_counter() + 1.5 * BLOCK / self.rate, False
        with suppress(_portaudio().PortAudioError):  # the write reports it
            while self._stream.write_available < BLOCK and time.perf_counter() < give_up_at:
                was_full = True
                time.sleep(POLL_S)
        return was_full

    def write(self, block: Samples) -> None:
        """Queue a block (channels or fewer, BLOCK), waiting for room.

        On JACK, PortAudio reports no underflow, so the clock is watched as well: a block that
        comes after the queue must have run dry is a dropout.
        """
        self._frames[:, : len(block)] = block.T
        self._frames[:, len(block) :] = 0
        late = self._runs_dry_at is not None and time.perf_counter() > self._runs_dry_at
        with self._failure_explained():
            underflowed = self._stream.write(self._frames)
            queued = max(self._capacity - self._stream.write_available, BLOCK)
        self.dropouts += self._runs_dry_at is not None and (late or underflowed)
        self._runs_dry_at = time.perf_counter() + (queued + BLOCK / 2) / self.rate

    def rest(self, woken: threading.Event) -> None:
        """Play silence for a moment, cheaply. Only our own queue may be left to run dry."""
        self._runs_dry_at = None
        with self._failure_explained():
            if self.device.host == "JACK":
                self._stream.drain()
                woken.wait(_NAP_S)
            else:
                self._stream.write(self._silence)

    def close(self) -> None:
        """Play out what is queued, so that a fade is not cut short."""
        with suppress(_portaudio().PortAudioError):
            self._stream.stop()
        self._stream.close()

    @contextmanager
    def _failure_explained(self) -> Iterator[None]:
        try:
            yield
        except _portaudio().PortAudioError as error:
            message = f"{self.device.label} has stopped: {error}."
            raise DeviceError(Problem("device", message)) from error

    def _measure_capacity(self, buffer_ms: float) -> int:
        """The room in the queue once it has run empty. No call reports it."""
        before, room = -1, int(self._stream.write_available)
        while room > before:  # it may start full of silence, and be much longer than was asked
            time.sleep(min(2 * buffer_ms / 1000, 0.1) + 4 * BLOCK / self.rate)
            before, room = room, int(self._stream.write_available)
        return max(room, BLOCK)

"""Stands in for sounddevice, here and in engine processes, so that no sound card is opened.

The devices are those in the JSON file that FAKE_DEVICES names. As with PortAudio, the list is
frozen on import. Taking a device out of the file unplugs it.
"""

import json
import os
import time
from pathlib import Path
from types import SimpleNamespace

_FILE = Path(os.environ["FAKE_DEVICES"])
_DEVICES = json.loads(_FILE.read_text())
_HOSTS = ["ALSA", "JACK Audio Connection Kit"]

default = SimpleNamespace(device=(-1, 0 if _DEVICES else -1))
streams = []


class PortAudioError(Exception):
    pass


def query_hostapis(index):
    return {"name": _HOSTS[index]}


def query_devices():
    return [{**device, "index": index} for index, device in enumerate(_DEVICES)]


def deliver(stream, frames):
    """Take the frames at a device's pace. A test in the same process may replace this."""
    time.sleep(len(frames) / stream.rate)


class OutputStream:
    def __init__(self, rate, block, index, channels, dtype, latency, dither_off):
        self.device = _DEVICES[index]
        if rate != self.device["default_samplerate"]:
            raise PortAudioError("Invalid sample rate")
        self.rate, self.channels, self.latency, self.closed = rate, channels, latency, False
        self._room = 0
        streams.append(self)

    @property
    def write_available(self):
        """The queue starts full, as on JACK, and has drained further at each look."""
        self._room = min(self._room + 4096, self.device.get("queue", 1024))
        return self._room

    def start(self):
        if self.device.get("busy"):
            raise PortAudioError("Device unavailable")

    def write(self, frames):
        if self.device not in json.loads(_FILE.read_text()):
            raise PortAudioError("Unanticipated host error")
        deliver(self, frames)
        return False

    def drain(self):
        """For when it stands in for the JACK stream."""

    def stop(self):
        pass

    def close(self):
        self.closed = True

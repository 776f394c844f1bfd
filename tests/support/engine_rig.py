"""An engine whose device plays only when told to, and ways to measure what it played."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np
import soundfile
from msgspec.structs import replace as changed
from scipy import signal

import cupola
from cupola.files.settings import Monitor
from cupola.live.engine.control_thread import Engine
from cupola.live.messages import EngineState
from cupola.live.meters import Meters

RATE = 48_000
TONE_HZ = 233
TONE_PEAK = 0.25
PATIENCE_S = 60  # only a failing test waits so long


def device(name, channels, rate=RATE, jack=False, **more):
    facts = {"max_output_channels": channels, "default_samplerate": rate, "hostapi": int(jack)}
    return {"name": name, **facts, **more}


def track(file, **fields):
    return cupola.Track(clips=(cupola.Clip(file=file),), **fields)


def session_of(*tracks, **fields):
    return cupola.Session(tracks=tracks, **{"order": 3, **fields})


def until(condition, meanwhile=lambda: None):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
        meanwhile()


def decibels(ratio):
    return 20 * np.log10(max(ratio, 1e-12))


def peak(sound):
    return float(np.abs(sound).max(initial=0))


def click_db(sound):
    """The highest peak above 2 kHz, against the peak of the sound. A hard cut gives about -10."""
    high_pass = signal.butter(8, 2000, "highpass", fs=RATE, output="sos")
    return decibels(peak(signal.sosfilt(high_pass, sound, axis=0)) / peak(sound))


def exported(session, folder, to):
    cupola.export(session, folder / "export.wav", to=to)
    return soundfile.read(folder / "export.wav")[0]


def difference_db(heard, expected):
    """The largest difference against the peak, with the two lined up where they first sound."""
    threshold = peak(expected) / 10
    first, due = (np.argmax(np.abs(s).max(axis=1) > threshold) for s in (heard, expected))
    padded = np.pad(heard, ((due, len(expected)), (0, 0)))
    return decibels(peak(padded[first : first + len(expected)] - expected) / peak(expected))


class Rig:
    """All sound is kept, as (frames, channels), through every change of device."""

    def __init__(self, portaudio, session, **monitor):
        self.state = EngineState(session, Monitor(**monitor))
        self.meters = Meters()
        self.streams = portaudio.streams
        self._blocks = []
        self._frames = self._allowed = 0
        self._turn = threading.Condition()
        self._control = ThreadPoolExecutor(1)
        self._closed = False
        portaudio.deliver = self._deliver
        self.engine = Engine(self.state, self.meters)

    @property
    def status(self):
        return self.engine.status

    @property
    def sound(self):
        return self._joined(self._blocks[:])

    def run(self, seconds):
        """Let the device play for so long, and return that stretch."""
        with self._turn:
            first = len(self._blocks)
            self._allowed = self._frames + round(seconds * RATE)
            self._turn.notify_all()
            assert self._turn.wait_for(lambda: self._frames >= self._allowed, PATIENCE_S)
            return self._joined(self._blocks[first:])

    def nudge(self):
        """Let the device take one more block, if one comes."""
        with self._turn:
            self._allowed = self._frames + 1
            self._turn.notify_all()

    def settled(self):
        """The sound once a change has had time to arrive."""
        self.run(0.2)
        return self.run(0.05)

    def want(self, **fields):
        self.state = replace(self.state, **fields)
        self._while_playing(self.engine.apply, self.state)

    def transport(self, **fields):
        self.want(transport=replace(self.state.transport, **fields))

    def play(self, seconds=0.0, **fields):
        serial = self.state.transport.serial + 1
        self.transport(serial=serial, playing=True, position_s=seconds, **fields)

    def stop(self):
        self.transport(serial=self.state.transport.serial + 1, playing=False)

    def monitor(self, **fields):
        self.want(monitor=changed(self.state.monitor, **fields))

    def session(self, **fields):
        self.want(session=changed(self.state.session, **fields))

    def edit(self, **fields):
        """Change the first track."""
        first, *rest = self.state.session.tracks
        self.session(tracks=(changed(first, **fields), *rest))

    def close(self):
        if not self._closed:
            self._closed = True
            self._while_playing(self.engine.close)
            self._control.shutdown()

    def _while_playing(self, call, *arguments):
        """A call that waits for a fade needs the device to go on."""
        future = self._control.submit(call, *arguments)
        deadline = time.monotonic() + PATIENCE_S
        while wait([future], 0.005).not_done:
            assert time.monotonic() < deadline, "the engine is stuck"
            self.nudge()
        future.result()
        with self._turn:
            self._allowed = self._frames

    def _deliver(self, stream, frames):
        with self._turn:
            self._turn.wait_for(lambda: self._frames < self._allowed)
            self._blocks.append(frames.copy())
            self._frames += len(frames)
            self._turn.notify_all()

    @staticmethod
    def _joined(blocks):
        width = max(block.shape[1] for block in blocks)
        return np.concatenate([np.pad(b, ((0, 0), (0, width - b.shape[1]))) for b in blocks])

import json
import os
import sys
import threading
from importlib import util

import numpy as np
import pytest
import soundfile

from cupola.live.audio_io import devices
from cupola.live.engine.read_ahead import ReadAheadBuffer
from support.engine_rig import RATE, TONE_HZ, TONE_PEAK, Rig, device
from support.paths import FAKE_DEVICE


@pytest.fixture(scope="session")
def tone(tmp_path_factory):
    path = tmp_path_factory.mktemp("audio") / "tone.wav"
    phase = 2 * np.pi * TONE_HZ * np.arange(120 * RATE) / RATE
    soundfile.write(path, TONE_PEAK * np.cos(phase), RATE, "PCM_24")
    return path


@pytest.fixture(scope="session")
def noise(tmp_path_factory):
    """Half a second, after enough silence for the fade at the start of playback."""
    path = tmp_path_factory.mktemp("audio") / "noise.wav"
    samples = np.random.default_rng(1).uniform(-0.1, 0.1, RATE // 2)
    soundfile.write(path, np.pad(samples, (RATE // 20, 0)), RATE, "FLOAT")
    return path


@pytest.fixture(autouse=True)
def plug(tmp_path, monkeypatch):
    """Sets the devices that are connected. Engine processes see these, and no real one."""
    file = tmp_path / "devices.json"

    def plug(*connected):
        draft = file.with_suffix(".draft")
        draft.write_text(json.dumps(connected))
        draft.replace(file)

    plug(device("Interface", 32))
    monkeypatch.setenv("FAKE_DEVICES", str(file))
    monkeypatch.setenv("PYTHONPATH", str(FAKE_DEVICE), prepend=os.pathsep)
    return plug


@pytest.fixture
def disk(monkeypatch):
    """A disk that is never late, however busy the machine, until the event is cleared."""
    is_ready, fill = ReadAheadBuffer.is_ready, ReadAheadBuffer.fill
    working, lock = threading.Event(), threading.Lock()
    working.set()

    def fill_alone(feed):
        with lock:
            return working.is_set() and fill(feed)

    def made_ready(feed, played):
        while not is_ready(feed, played) and working.is_set():
            fill_alone(feed)
        return is_ready(feed, played)

    monkeypatch.setattr(ReadAheadBuffer, "fill", fill_alone)
    monkeypatch.setattr(ReadAheadBuffer, "is_ready", made_ready)
    return working


@pytest.fixture
def start(disk, monkeypatch):
    """Starts an engine in this process. Like a new process, it scans the devices afresh."""
    rigs = []

    def forget_devices():
        devices._portaudio.cache_clear()
        devices.list_devices.cache_clear()

    def unqueued(portaudio, rate, index, channels, buffer_s):
        return portaudio.OutputStream(rate, 0, index, channels, "float32", buffer_s, True)

    monkeypatch.setattr(devices, "QueuedStream", unqueued)  # test_jack.py has the real one

    def start(session, **monitor):
        spec = util.spec_from_file_location("sounddevice", FAKE_DEVICE / "sounddevice.py")
        portaudio = util.module_from_spec(spec)
        spec.loader.exec_module(portaudio)
        monkeypatch.setitem(sys.modules, "sounddevice", portaudio)
        forget_devices()
        rigs.append(Rig(portaudio, session, **monitor))
        return rigs[-1]

    yield start
    for rig in rigs:
        rig.close()
    forget_devices()

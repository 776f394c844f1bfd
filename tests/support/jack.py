"""A JACK server of the test's own, with a dummy 32-channel device, and a recorder for it."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

DEVICE = "system (JACK)"
SINE_HZ = 443

_SINE_PLAYER = f"""
import sys, numpy as np, sounddevice
times = np.arange(48000 * 4) / 48000
loop = np.sin(2 * np.pi * {SINE_HZ} * times).astype("f4")[:, None].repeat(2, 1)
with sounddevice.OutputStream(48000, 256, "system", 2, latency=float(sys.argv[1])) as stream:
    while True:
        for block in np.split(loop / 4, 750):
            stream.write(block)
"""


@contextmanager
def running(command, log):
    with log.open("ab") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def server(folder, monkeypatch):
    """Processes started inside this block see that server, and no sound card."""
    for program in ("jackd", "jack_rec", "jack_wait"):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed (on Debian it is in jackd2)")
    name = f"cupola-test-{os.getpid()}"
    # This hides every ALSA card. It names a device that cannot open, or PortAudio would abort.
    (folder / "no-cards.conf").write_text("pcm.absent { type absent }\n")
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(folder / "no-cards.conf"))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    # A synchronous server waits for a late client, so a busy machine loses no period.
    options = ["-n", name, "--no-realtime", "--sync", "--timeout", "2000"]
    driver = ["-d", "dummy", "-r", "48000", "-p", "2048", "-P", "32", "--monitor"]
    log = folder / "jackd.log"
    with running(["jackd", *options, *driver], log) as process:
        waited = subprocess.run(["jack_wait", "-w", "-t", "30"], capture_output=True, check=False)
        if waited.returncode or process.poll() is not None:
            pytest.skip(f"jackd cannot run here: {log.read_text()[-300:]}")
        yield process


@contextmanager
def sine_player(buffer_ms, log):
    """The least that a program can do, as a measure of the machine. Gives its port.

    It must be the server's first client of PortAudio. The device does not get its sound.
    """
    with running([sys.executable, "-c", _SINE_PLAYER, str(buffer_ms / 1000)], log) as process:
        for number in (0, 1):
            parting = [
                "jack_disconnect",
                f"PortAudio:out_{number}",
                f"system:playback_{number + 1}",
            ]
            while parting[2] not in _output("jack_lsp", "--connections", parting[1]):
                assert process.poll() is None, log.read_text()
                time.sleep(0.05)
            _output(*parting)
        yield "PortAudio:out_0"


def has_a_gap(sine):
    """Each sample of an unbroken sine follows from the two before it."""
    step = 2 * np.cos(2 * np.pi * SINE_HZ / 48_000)
    return (
        np.abs(sine).max() < 0.2 or np.abs(np.convolve(sine, [1, -step, 1], "valid")).max() > 1e-4
    )


def _output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


@contextmanager
def recording(path, channels, *others):
    """Records the device's first outputs, and other ports. Gives a function to read it so far."""
    ports = [*(f"system:monitor_{number + 1}" for number in range(channels)), *others]

    def read():
        content = path.read_bytes() if path.exists() else b""
        samples = content.partition(b"data")[2][4:]  # the header has no length until the end
        whole = len(samples) // (4 * len(ports)) * len(ports)
        return np.frombuffer(samples, "<i4", whole).reshape(-1, len(ports)) / 2**31

    options = ["-f", str(path), "-d", "120", "-b", "32", "-B", "524288"]
    with running(["jack_rec", *options, *ports], path.with_suffix(".log")):
        yield read

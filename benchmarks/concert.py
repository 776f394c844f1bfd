"""Plays the reference scene to JACK while a source is dragged with every visualiser open.

The sources are low tones, so any gap or repeat in the recording shows as a click above them. A
bare sine player, with the same buffer, plays to the same server at the same time and is judged
the same way. Afterwards the time from a click on Mute to the change at the server is measured.
It needs Linux, a screen and jackd, and leaves the user's settings and sound cards alone.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile
from msgspec.structs import replace
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import signal
from threadpoolctl import threadpool_limits

from cupola import Master
from cupola.files.settings import Monitor, Settings, save_settings
from cupola.session.edits import set_tracks
from cupola.ui import theme
from cupola.ui.shell.window import MainWindow
from reference_scene import scene
from support.jack import running, sine_player
from support.signals import RATE, tone, write
from visualisers import show_all, wait

LOOP_S = 64  # a whole number of the scene's turns
PERIOD = 256
CLICK_DB = -45

LISTENER = """
import time, sounddevice
def hear(block, *_):
    print(time.monotonic(), abs(block).max(), flush=True)
with sounddevice.InputStream(48000, 256, "system", 1, callback=hear):
    time.sleep(600)
"""


def ports():
    names = subprocess.check_output(["jack_lsp"], text=True).split()
    return {name for name in names if name.startswith("PortAudio")}


def new_port(known, ending):
    while not (found := [name for name in ports() - known if name.endswith(ending)]):
        wait(0.2)
    return found[0]


def clicks(path, channel):
    """The times at which they begin."""
    high_pass = signal.butter(8, 5000, "highpass", fs=RATE, output="sos")
    state, levels, peak = np.zeros((4, 2)), [], 0.0
    for block in soundfile.blocks(path, RATE * 10, fill_value=0):
        high, state = signal.sosfilt(high_pass, block[:, channel], zi=state)
        levels += np.abs(high).reshape(-1, RATE // 10).max(axis=1).tolist()
        peak = max(peak, np.abs(block[:, channel]).max())
    assert peak > 0.01, "the recording is silent"
    whole = soundfile.info(path).frames * 10 // RATE - 1
    loud = np.array(levels[:whole]) > peak * 10 ** (CLICK_DB / 20)
    return [index / 10 for index in np.flatnonzero(loud[1:] & ~loud[:-1]).tolist()]


def stolen_s():
    """The processor time that the host of a virtual machine has kept from it."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def keep_dragging(window):
    """Sixty mouse moves a second. Every three seconds it takes hold of another source."""
    handle, left, plain = window.windowHandle(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0)
    steps, grip = 0, None

    def step():
        nonlocal steps, grip
        if steps % 180 == 0:
            if grip:
                QTest.mouseRelease(handle, left, plain, grip.toPoint())
            grip = window.scene.mapTo(window, window.scene.places()[steps // 180 % 64])
            QTest.mousePress(handle, left, plain, grip.toPoint())
        steps += 1
        swing = QPointF(np.sin(steps * np.pi / 90), np.sin(steps * np.pi / 45) / 3) * 80
        QTest.mouseMove(handle, (grip + swing).toPoint())

    timer = QTimer(interval=16, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(step)
    timer.start()

    def stop():
        timer.stop()
        QTest.mouseRelease(handle, left, plain, grip.toPoint())
        return steps

    return stop


def response_ms(window, port, folder):
    """Until the level is half way there, with the period that the server then takes to play it."""
    document, known, log = window.studio.document, ports(), folder / "heard.txt"
    lone = set_tracks(document.session, range(1, 64), gain_db=-60.0)
    document.edit("", set_tracks(lone, [0], gain_db=20.0, panner="direct"))
    edits = []
    with running([sys.executable, "-c", LISTENER], log):
        subprocess.run(["jack_connect", port, new_port(known, ":in_0")], check=True)
        for turn in range(40):
            wait(0.4)
            edits.append(time.monotonic())
            document.edit("Mute", set_tracks(document.session, [0], mute=turn % 2 == 0))
        wait(0.4)
    lines = log.read_text().splitlines()[:-1]  # the last may be cut short
    times, levels = np.loadtxt([line for line in lines if line[:1].isdigit()]).T
    changes = times[1:][np.diff(levels > levels.max() / 2)]
    return 1000 * (changes[np.searchsorted(changes, edits)] - edits + PERIOD / RATE)


def play(window, folder, seconds, sine_port):
    studio, port = window.studio, new_port({sine_port}, ":out_0")
    studio.transport.set_looping(True)
    studio.transport.toggle()
    show_all(window, True)
    wait(4)
    before, recording = float(studio.transport.meters.dropouts), folder / "recording.wav"
    stop, stolen = keep_dragging(window), stolen_s()
    options = ["-f", str(recording), "-d", str(seconds), "-b", "32", "-B", "1048576"]
    with running(["jack_rec", *options, port, sine_port], folder / "recorder.log") as recorder:
        while recorder.poll() is None:
            wait(1)
    meters = studio.transport.meters
    print(f"{stop() / seconds:.0f} mouse moves a second, load {float(meters.load):.0%}")
    print(f"Kept by the host: {stolen_s() - stolen:.1f} s of processor time")
    print(f"Dropouts that the window counted: {meters.dropouts - before:.0f}")
    delays = response_ms(window, port, folder)
    print(f"Control to sound: median {np.median(delays):.0f} ms, longest {delays.max():.0f} ms")
    studio.transport.stop()
    for channel, name in enumerate(("Cupola", "Sine player")):
        found = clicks(recording, channel)
        print(f"{name}: {len(found)} clicks in {seconds} s", found[:30])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--to", choices=("binaural", "speakers"), default="binaural")
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--buffer-ms", type=float)
    parser.add_argument("--no-realtime", action="store_true", help="passed on to jackd")
    options = parser.parse_args()
    with ExitStack() as stack, threadpool_limits(1):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "no-cards.conf").write_text("pcm.absent { type absent }\n")
        os.environ.update(
            CUPOLA_HOME=str(folder),
            ALSA_CONFIG_PATH=str(folder / "no-cards.conf"),
            JACK_DEFAULT_SERVER=(name := "cupola-concert"),
            JACK_NO_AUDIO_RESERVATION="1",
        )
        session = scene(folder, LOOP_S, PERIOD)
        for index, track in enumerate(session.tracks):
            write(track.clips[0].file, np.roll(tone(400 + 7 * index, LOOP_S), 997 * index**2))
        mode = "--no-realtime" if options.no_realtime else "--realtime"
        driver = ["-d", "dummy", "-r", str(RATE), "-p", str(PERIOD), "-P", "32"]
        stack.enter_context(running(["jackd", "-n", name, mode, *driver], folder / "log"))
        subprocess.run(["jack_wait", "-w"], check=True, capture_output=True)

        theme.apply(QApplication([]))
        buffer_ms = options.buffer_ms or Monitor().buffer_ms
        sine_port = stack.enter_context(sine_player(buffer_ms, folder / "log"))
        monitor = Monitor(target=options.to, buffer_ms=buffer_ms)
        save_settings(Settings(monitor=monitor))
        window = MainWindow()
        stack.callback(window.close)
        window.files.may_discard = lambda: True
        window.studio.document.load(replace(session, master=Master(gain_db=-24.0)))
        window.show()
        wait(5)
        play(window, folder, options.seconds, sine_port)


if __name__ == "__main__":
    main()

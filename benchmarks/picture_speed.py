"""Plays a 360° video of 1920 × 1080 in the real window, and reads which frame each paint showed.

Every frame bears its number. The error is the time from what the engine says is being heard to the
nearest moment of the frame on show, at the worst instant: just before the next paint. The cost is
the processor time of the window's process over that of decoding alone. It needs a screen and an
idle computer, and leaves the user's settings alone.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import av
import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication
from scipy.ndimage import gaussian_filter
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola import Session, Video
from cupola.picture.frame_server import covers
from cupola.ui import theme
from cupola.ui.shell.window import MainWindow
from support import counted_video
from support.signals import noise, random_angles, track, write
from visualisers import wait

RATE = 30


def film(path, seconds, height):
    """Panning foliage, in effect, with a key frame every two seconds."""
    width, band = height * 16 // 9, slice(height * 46 // 100, height * 54 // 100)
    grain = np.random.default_rng(0).normal(0, 1, (height, width, 3))
    backdrop = np.clip(128 + 500 * gaussian_filter(grain, (3, 3, 0)), 0, 255).astype(np.uint8)

    def paint(number):
        pixels = np.roll(backdrop, 3 * number, axis=1)
        pixels[band] = counted_video.picture(number, (width, 8))[4]
        return pixels

    return counted_video.write(path, RATE * seconds, RATE, paint=paint, key_every=2 * RATE)


def decoding_load(path, seconds):
    began = time.process_time()
    with av.open(str(path)) as container:
        container.streams.video[0].codec_context.thread_count = 1
        for _ in container.decode(video=0):
            pass
    return (time.process_time() - began) / seconds


class Paints(QObject):
    """The time that was heard at each paint, and the number of the frame that it painted."""

    def __init__(self, screen, playback):
        super().__init__()
        self.seen, self._playback = [], playback
        screen.installEventFilter(self)

    def eventFilter(self, screen, event):  # noqa: N802
        if event.type() == QEvent.Type.Paint and (frame := screen.frames.frame):
            self.seen.append((self._playback.position_s, counted_video.number_of(frame.pixels)))
        return False


def play(window, seconds, each_tick=lambda: None):
    transport = window.studio.transport
    transport.seek(0)
    wait(1)
    transport.toggle()
    wait(1)
    link = transport.metered.connect(each_tick)
    began, first = time.process_time(), transport.playback.position_s
    wait(seconds)
    load = (time.process_time() - began) / seconds
    window.disconnect(link)
    transport.stop()
    return load, first


def scrub_times(window, screen, seconds):
    for target in np.random.default_rng(1).uniform(0, seconds, 20):
        began, near = time.perf_counter(), None
        window.studio.transport.seek(target)
        while True:
            frame, taken = screen.frames.frame, time.perf_counter() - began
            near = near or (taken if frame and abs(frame.time - target) < 0.25 else None)
            if frame and covers(frame, target):
                break
            wait(0.003)
        yield near, taken


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=8)
    parser.add_argument("--height", type=int, default=1080)
    seconds, height = (options := parser.parse_args()).seconds, options.height
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        folder, os.environ["CUPOLA_HOME"] = Path(name), name
        path, stem = film(folder / "a.mp4", seconds + 3, height), folder / "a.wav"
        write(stem, noise(seconds + 3))
        bare = decoding_load(path, seconds + 3)
        megabits = path.stat().st_size * 8e-6 / (seconds + 3)
        print(f"Decoding alone: {bare:.0%} of a core, at {megabits:.0f} Mbit/s")
        theme.apply(application := QApplication([]))
        window = MainWindow()
        window.show()
        studio, places = window.studio, zip(*random_angles(8), strict=True)
        session = Session(tracks=tuple(track(stem, *map(float, place)) for place in places))
        studio.document.load(session)
        while studio.transport.status is None:
            wait(0.2)
        base, _ = play(window, seconds)
        print(f"No video: {base:.0%} of a core")
        studio.document.load(replace(session, video=Video(file=path, projection="equirectangular")))
        wait(5)  # for the thumbnails
        screen = window.picture.dock.page.view.picture
        paints = Paints(screen, studio.transport.playback)
        for title, through_window, each_tick in (
            ("Whole", False, lambda: None),
            ("Window", True, lambda: None),
            ("Window, head turning", True, lambda: studio.head.set(studio.head.yaw + 1, 10)),
            ("Whole, looped", False, lambda: None),
        ):
            if "looped" in title:  # from just before a key frame, which is the longest way
                studio.document.edit("Loop", replace(studio.document.session, loop=(1.9, 3.5)))
                studio.transport.set_looping(True)
            studio.picture.set_options(through_window=through_window)
            paints.seen, dropouts = [], float(studio.transport.meters.dropouts)
            load, first = play(window, seconds, each_tick)
            heard, numbers = np.array([each for each in paints.seen if each[0] >= first]).T
            late, early = heard[1:] * RATE - numbers[:-1] - 1, numbers[:-1] - heard[:-1] * RATE
            errors = np.maximum(np.maximum(late, early), 0)
            shown = len(set(numbers)) / (np.ptp(numbers) + 1)
            print(
                f"{title}: error in frames {np.median(errors):.2f} median, "
                f"{np.percentile(errors, 99):.2f} at 99%, {errors.max():.2f} worst; "
                f"{shown:.0%} of frames shown; {load:.0%} of a core, and the picture's share is "
                f"{(load - base) / bare:.1f} times the decoding; "
                f"{studio.transport.meters.dropouts - dropouts:.0f} dropouts"
            )
        near, exact = 1000 * np.median(list(scrub_times(window, screen, seconds)), axis=0)
        print(f"A jump: {near:.0f} ms to a frame within 0.25 s, {exact:.0f} ms to the very frame")
        window.files.may_discard = lambda: True
        window.close()
        application.quit()


if __name__ == "__main__":
    main()

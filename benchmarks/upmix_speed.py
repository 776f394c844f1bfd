"""The speed and the memory of `cupola upmix`, as a user runs it, on a short and a long file.

Run with `python benchmarks/upmix_speed.py`. Speed is seconds of audio for each second of
processor time, start-up included. The floor is the bare transforms and the writing of the file.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

RATE, HOP = 48_000, 1024


def write_stereo(path, seconds):
    rng = np.random.default_rng(0)
    with soundfile.SoundFile(path, "w", RATE, 2, "PCM_24") as file:
        for _ in range(seconds):
            file.write(rng.normal(0, 0.03, (RATE, 3)) @ [[1, 0.4], [0.3, 0], [0, 0.3]])


def command(*arguments):
    """Seconds of processor time, and megabytes at the peak."""
    line = [sys.executable, "-m", "cupola", "upmix", *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert not status
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def floor_s(path, seconds, channels):
    began = time.process_time()
    windows = np.ones((2, 32, 2 * HOP), np.float32)
    with soundfile.SoundFile(path, "w", RATE, channels, "FLOAT") as file:
        for _ in range(seconds * RATE // (32 * HOP)):
            tiles = np.fft.rfft(windows, norm="ortho")[[0] * channels]
            file.write(np.fft.irfft(tiles, norm="ortho")[..., :HOP].reshape(channels, -1).T)
    return time.process_time() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        stereo, ambix = Path(scratch, "stereo.wav"), Path(scratch, "ambix.wav")
        for seconds in (30, 180):
            write_stereo(stereo, seconds)
            for method, order in (("analytic", 3), ("analytic", 5), ("learned", 3)):
                spent, megabytes = command(
                    stereo, "-o", ambix, "--method", method, "--order", order
                )
                ratio = spent / floor_s(ambix, seconds, (order + 1) ** 2)
                print(
                    f"{seconds:4} s  {method:9} order {order}  {seconds / spent:5.1f} × real time"
                    f"  {ratio:4.1f} × the floor  {megabytes:4.0f} MB",
                    flush=True,
                )

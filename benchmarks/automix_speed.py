"""Times `cupola automix` as a whole, start-up and files included, and measures its memory.

No other program does this, so the peer is the least that any must do: decode the stems, and take
their short-time spectra. It runs on one core.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import av
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import cupola
from automix_table import SONGS
from export_speed import LAUNCHER

CASES = "instant", "instant --over-time", "spectral", "directivity", "directivity --over-time"


def bare_s(files):
    start = time.perf_counter()
    for file in files:
        with av.open(str(file)) as container:
            samples = np.hstack([frame.to_ndarray() for frame in container.decode(audio=0)])
        for piece in np.array_split(samples, samples.shape[1] // 65_536, axis=1):
            np.fft.rfft(sliding_window_view(piece, 1024, axis=1)[:, ::512], norm="ortho")
    return time.perf_counter() - start


def main():
    for song in ("lithium", "francium_full"):
        files = sorted((SONGS / song).iterdir())
        tracks = tuple(cupola.Track(clips=(cupola.Clip(file=file),)) for file in files)
        peer_s = bare_s(files)
        print(f"{song}, {len(files)} stems: decoding and spectra alone take {peer_s:.1f} s")
        with tempfile.TemporaryDirectory() as name:
            source, result = Path(name, "in.cupola"), Path(name, "out.cupola")
            cupola.save_session(cupola.Session(tracks=tracks), source)
            for case in CASES:
                command = [
                    "-m",
                    "cupola",
                    "automix",
                    source,
                    "-o",
                    result,
                    "--method",
                    *case.split(),
                ]
                start = time.perf_counter()
                done = subprocess.run(
                    [sys.executable, "-S", "-c", LAUNCHER, sys.executable, *command],
                    capture_output=True,
                    check=True,
                )
                seconds, megabytes = time.perf_counter() - start, int(done.stdout) / 1024
                print(
                    f"  {case}: {seconds:.1f} s, {seconds / peer_s:.1f}x that, {megabytes:.0f} MB"
                )


if __name__ == "__main__":
    main()

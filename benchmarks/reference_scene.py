"""Times 64 moving mono sources, order 7, to binaural, beside the IEM plug-ins in the same run.

The figures are processor time on one core, and the best of several rounds. The peer is timed only
inside its plug-ins, on audio that is already in memory. So the row to compare with it leaves
Cupola's file reading out too; the other row adds it.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola import Automation, Session
from support import peers
from support.signals import RATE, blocks_of, noise, track, write

SOURCES = 64
PEER = "IEM MultiEncoder + BinauralDecoder"


def scene(folder, seconds, block):
    """The peer's paths: each source at its own height, turning a thousandth of a circle a block."""
    tracks = []
    for index in range(SOURCES):
        first = 360 * index / SOURCES - 180
        turning = Automation(azimuth=((0, first), (seconds, first + 0.36 * seconds * RATE / block)))
        file = write(folder / f"{index}.wav", noise(seconds, seed=index))
        tracks.append(track(file, elevation=360 * (0.02 + index / 400), automation=turning))
    return Session(order=7, tracks=tuple(tracks))


def from_files(session, block):
    """The share of a core that rendering takes."""
    blocks = blocks_of(session, "binaural", block)
    if not next(blocks).any():  # this also designs the filters and opens the files
        raise RuntimeError("Cupola rendered silence")
    start = time.thread_time()
    frames = sum(ears.shape[1] for ears in blocks)
    return (time.thread_time() - start) * RATE / frames


def from_memory(session, block):
    dry = noise(1, SOURCES)
    with patch(
        "cupola.render.playlist.clip_reader.ClipReader.read", lambda _, __, frames: dry[:, :frames]
    ):
        return from_files(session, block)


def bare(block):
    """The share of a core for the products and transforms alone, on arrays that are ready."""
    steps, size = block // 128, block + 512
    gains, faded = np.ones((steps, 64, 2 * SOURCES), "f4"), np.ones((steps, 2 * SOURCES, 128), "f4")
    field, filters = np.ones((64, size), "f4"), np.ones((2, 64, size // 2 + 1), "c8")
    start = time.thread_time()
    for _ in range(RATE // block):
        gains @ faded
        np.fft.irfft((filters * np.fft.rfft(field, norm="ortho")).sum(axis=1), norm="ortho")
    return time.thread_time() - start


def on_one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    return threadpool_limits(1)


def peer_runs(seconds, block):
    if reason := peers.why_no_iem():
        print(f"No comparison: {reason}.")
        return {}
    iem = peers.load_iem()
    iem.time = SimpleNamespace(perf_counter=time.thread_time)  # the same clock for both
    return {PEER: lambda: sum(iem.reference_scene(seconds, block).values()) / seconds}


def report(runs, rounds):
    results = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    best = {name: min(loads[name] for loads in results) for name in runs}
    for name, load in best.items():
        ratio = f"  {best[PEER] / load:.1f}× the peer's speed" if PEER in best else ""
        print(f"{name:36}{load:6.1%} of a core{ratio}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--block", type=int, default=256)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    seconds, block = options.seconds, options.block
    with tempfile.TemporaryDirectory() as folder, on_one_core():
        session = scene(Path(folder), seconds, block)
        crowd = Session(order=5, tracks=session.tracks * 4)
        runs = {
            "Cupola, file reading left out": lambda: from_memory(session, block),
            "Cupola, reading 64 WAV files": lambda: from_files(session, block),
            "Bare products and transforms": lambda: bare(block),
            "256 sources at order 5, with files": lambda: from_files(crowd, block),
        }
        print(f"{seconds:g} s in {block}-frame blocks, best of {options.rounds}")
        report(runs | peer_runs(seconds, block), options.rounds)


if __name__ == "__main__":
    main()

"""Times `cupola export` as a whole, start-up and files included, and measures its memory.

The peer's time is that inside its plug-ins alone. `--long` adds an hour of 26 tracks.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from msgspec.structs import replace

import cupola
from reference_scene import PEER, peer_runs, scene
from support.signals import noise, write

ROUNDS = 3
# A child's peak memory begins at its parent's, so a small process starts it.
LAUNCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=-3);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def export(session, folder):
    """Seconds on the clock, and megabytes. Nothing is left in Cupola's caches from before."""
    cupola.save_session(session, folder / "scene.cupola")
    command = ["export", folder / "scene.cupola", "--to", "binaural", "-o", folder / "out.wav"]
    with tempfile.TemporaryDirectory() as home:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-S", "-c", LAUNCHER, sys.executable, "-m", "cupola", *command],
            env={**os.environ, "CUPOLA_HOME": home},
            capture_output=True,
            check=True,
        )
        return time.perf_counter() - start, int(done.stdout) / 1024


def repeated(session, times, seconds):
    """The same clips again and again, under the same movement."""

    def longer(track):
        (start, first), (end, last) = track.automation.azimuth
        turning = (start, first), (end * times, first + (last - first) * times)
        clips = (replace(track.clips[0], start=seconds * n) for n in range(times))
        return replace(track, clips=tuple(clips), automation=cupola.Automation(azimuth=turning))

    return replace(session, tracks=tuple(map(longer, session.tracks)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        session, peer = scene(folder, 60, 256), peer_runs(60, 256).get(PEER)
        rounds = [(export(session, folder)[0], peer and 60 * peer()) for _ in range(ROUNDS)]
        ours = min(seconds for seconds, _ in rounds)
        print(f"64 tracks, 60 s: {ours:.2f} s")
        if peer:
            theirs = min(seconds for _, seconds in rounds)
            print(f"{PEER}: {theirs:.2f} s. Cupola is {theirs / ours:.1f} times as fast")
        cases = {
            "256 tracks, 60 s": replace(session, tracks=session.tracks * 4),
            "64 tracks, 240 s": repeated(session, 4, 60),
        }
        for label, case in cases.items():
            seconds, megabytes = export(case, folder)
            print(f"{label}: {seconds / ours:.1f} times as long, {megabytes:.0f} MB")
        if options.long:
            song = replace(session, order=5, tracks=session.tracks[:26])
            for index, track in enumerate(song.tracks):
                write(track.clips[0].file, noise(60, 2, seed=index))
            for minutes in (5, 60):
                seconds, megabytes = export(repeated(song, minutes, 60), folder)
                print(f"26 stereo tracks, {minutes} minutes: {seconds:.0f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()

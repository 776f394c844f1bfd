"""Times 26 stereo tracks with each thing that an automix can leave, at order 5, to binaural.

The figures are processor time on one core in 256-frame blocks, with file reading, and the best of
several rounds. The plain tracks, from the same run, show how fast the machine is.
"""

import tempfile
from functools import partial
from pathlib import Path

from cupola import Automation, Directivity, Position, Session, SpectralPan
from cupola.session.panning.listening_points import ring_of_points
from processed_scene import with_each
from reference_scene import from_files, on_one_core, report
from support.signals import noise, track, write

TRACKS, SECONDS, BLOCK, ROUNDS = 26, 2, 256, 3
ENVELOPE = (250, -0.5, 1), (4000, -1, 0.6)


def swinging(stereo, moves):
    return lambda index: {
        "spectral_pan": SpectralPan(stereo=stereo, phase=13 * index, envelope=ENVELOPE),
        "automation": Automation(phase=((0, index), (SECONDS, 300)) if moves else ()),
    }


def directed(moves):
    return lambda index: {
        "through_points": True,
        "position": Position(azimuth=13 * index, distance=2),
        "directivity": Directivity(yaw=40),
        "automation": Automation(yaw=((0, index), (SECONDS, 90)) if moves else ()),
    }


def main():
    variants = {"Plain": (0, lambda _: {})}
    for how, moves in (("still", False), ("moving", True)):
        variants |= {f"{s.title()}, {how}": (0, swinging(s, moves)) for s in ("balance", "pair")}
        variants |= {f"Directivity, {n} points, {how}": (n, directed(moves)) for n in (0, 4, 16)}
    with tempfile.TemporaryDirectory() as folder, on_one_core():
        files = (write(Path(folder, f"{n}.wav"), noise(SECONDS, 2, seed=n)) for n in range(TRACKS))
        tracks, runs = tuple(map(track, files)), {}
        for name, (points, settings) in variants.items():
            session = Session(tracks=tracks, listening_points=ring_of_points(points))
            runs[name] = partial(from_files, with_each(session, settings), BLOCK)
        report(runs, ROUNDS)


if __name__ == "__main__":
    main()

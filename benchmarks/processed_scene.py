"""Times 64 moving tracks with an equaliser and a turning directivity, order 5, to binaural.

The figures are processor time on one core in 256-frame blocks, with file reading, and the best of
several rounds. The peer's plain scene, from the same run, shows how fast the machine is.
"""

import tempfile
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from cupola import Compressor, Directivity, EqBand, Equaliser
from reference_scene import from_files, on_one_core, peer_runs, report, scene

SECONDS, BLOCK, ROUNDS = 5, 256, 3


def equaliser(index):
    shapes = ("low_shelf", "bell", "bell", "high_shelf")
    bands = (EqBand(shape=s, hz=(150 + index) * 4**n, gain_db=3) for n, s in enumerate(shapes))
    return Equaliser(high_pass_hz=40 + index, bands=tuple(bands))


def with_each(session, settings):
    tracks = (replace(track, **settings(index)) for index, track in enumerate(session.tracks))
    return replace(session, order=5, tracks=tuple(tracks))


def main():
    def both(model, facing="free", **more):
        turned = Directivity(model=model, facing=facing, yaw=40)
        return lambda index: {"eq": equaliser(index), "directivity": turned, **more}

    def bypassed(index):
        return {
            "eq": replace(equaliser(index), bypass=True),
            "directivity": Directivity(bypass=True),
            "compressor": Compressor(bypass=True),
        }

    variants = {
        "Plain": lambda _: {},
        "All bypassed": bypassed,
        "EQ, template facing the listener": both("template", "listener"),
        "EQ, template turning": both("template"),
        "EQ, bands turning": both("bands"),
        "EQ, array of 4 turning": both("array"),
        "EQ, template turning, compressor": both("template", compressor=Compressor()),
    }
    with tempfile.TemporaryDirectory() as folder, on_one_core():
        plain = scene(Path(folder), SECONDS, BLOCK)
        runs = {
            name: partial(from_files, with_each(plain, settings), BLOCK)
            for name, settings in variants.items()
        }
        report(runs | peer_runs(SECONDS, BLOCK), ROUNDS)


if __name__ == "__main__":
    main()

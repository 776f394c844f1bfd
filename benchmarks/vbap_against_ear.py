"""Compares VBAP with the EBU ADM Renderer: in its triangles of real speakers, and all round.

EAR 2.1 needs numpy 1, so give the Python of an environment of its own:

    python -m venv ear && ear/bin/pip install ear==2.1.0 'setuptools<80'
    python benchmarks/vbap_against_ear.py ear/bin/python [--table]

`--table` prints the reference gains that tests/spatial/panners/test_vbap.py holds.
"""

import json
import subprocess
import sys

import numpy as np

PER_TRIANGLE = 200
ANYWHERE = 1500
TABLED = ("4+5+0", "3+7+0", "9+10+3")


def ask_ear():
    """Runs in EAR's environment. Its azimuths are ours, but its x is right and its y is front."""
    from ear.core import bs2051, point_source

    random, answers = np.random.default_rng(0), {}
    for name in bs2051.layout_names[1:]:  # stereo is a downmix of 0+5+0
        layout = bs2051.get_layout(name).without_lfe
        panner = point_source.configure(layout)
        places = [(c.polar_position.azimuth, c.polar_position.elevation) for c in layout.channels]
        triangles = []
        for region in panner.psp.regions:
            corners = region.output_channels
            if isinstance(region, point_source.Triplet) and corners.max() < len(places):
                x, y, z = (random.dirichlet([1, 1, 1], PER_TRIANGLE) @ region.positions).T
                angles = np.degrees([np.arctan2(-x, y), np.arctan2(z, np.hypot(x, y))]).T
                angles[0] = angles[0].round(1)
                a, e = np.radians(angles).T
                sources = np.transpose([-np.sin(a) * np.cos(e), np.cos(a) * np.cos(e), np.sin(e)])
                gains = [panner.handle(source).tolist() for source in sources]
                triangles.append((corners.tolist(), angles.tolist(), gains))
        anywhere = np.random.default_rng(1).normal(size=(ANYWHERE, 3))
        anywhere /= np.linalg.norm(anywhere, axis=1, keepdims=True)
        gains = [panner.handle(np.array([-y, x, z])).tolist() for x, y, z in anywhere]
        answers[name] = places, triangles, (anywhere.tolist(), gains)
    print(json.dumps(answers))


def compare(python, with_table):
    from cupola.spatial.coordinates import to_vectors
    from cupola.spatial.panners.virtual_speakers import VirtualSpeakerVbap

    answers = json.loads(subprocess.check_output([python, "-W", "ignore", __file__, "--ear"]))
    for name, (places, triangles, (anywhere, theirs)) in answers.items():
        panner = VirtualSpeakerVbap(to_vectors(*np.transpose(places)), np.zeros((0, 3)))
        errors = [
            np.abs(panner.gains(to_vectors(*np.transpose(angles))).T - gains).max()
            for _, angles, gains in triangles
        ]
        print(f"{name:7}{len(errors):3} triangles, gains within {max(errors, default=0):.1e}")
        print(
            f"  all round, within {np.abs(panner.gains(np.array(anywhere)).T - theirs).max():.1e}"
        )
        for (corners, angles, gains), error in zip(triangles, errors, strict=True):
            if error > 1e-9:
                print("  differs between", [places[corner] for corner in corners])
            if with_table and name in TABLED:
                row = {corner: round(gains[0][corner], 6) for corner in sorted(corners)}
                print(f"  ({name!r}, {angles[0][0]}, {angles[0][1]}, {row}),")
        if with_table and name in TABLED:
            print(f"  {name!r}: {[tuple(map(round, place)) for place in places]},")


if __name__ == "__main__":
    if "--ear" in sys.argv:
        ask_ear()
    elif len(sys.argv) > 1:
        compare(sys.argv[1], "--table" in sys.argv)
    else:
        sys.exit(__doc__)

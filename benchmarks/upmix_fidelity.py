"""How far an upmix's W strays from the stereo, in loudness and in any third of an octave.

Run with `python benchmarks/upmix_fidelity.py`. It needs the reference data in
../shared/data. The music is the three songs there, as their stems add up, and as spaced
microphones would hear the stems on a stage. Both channels count towards the stereo's figures.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from cupola.dsp.loudness import StepMeter, integrated_lufs
from cupola.files.audio.reader import AudioReader
from support import stereo_scenes as scenes
from support.signals import RATE

SONGS = Path(__file__).resolve().parents[2] / "shared" / "data" / "multitrack"
SECONDS = 20
HALL = ((14, 10, 6), 0.8)


def stems(song, start_s):
    for path in sorted((SONGS / song).iterdir()):
        with AudioReader(path, RATE) as reader:
            yield reader.read(start_s * RATE, SECONDS * RATE)


def programmes():
    for song, start_s in (("lithium", 0), ("sodium", 0), ("francium_full", 120)):
        yield song, sum(stems(song, start_s)), None
    for pair in ("xy", "ortf", "ab40"):
        stage = zip(stems("lithium", 0), np.linspace(-60, 60, 17), strict=True)
        parts = (scenes.recorded(stem[0], pair, azimuth, room=HALL) for stem, azimuth in stage)
        yield f"lithium, {pair}", sum(parts), pair
    left = sum(stems("lithium", 0))[0]
    yield "lithium, mono", np.stack([left, left]), None
    yield "lithium, anti-phase", np.stack([left, -left]), None
    yield "lithium, right only", np.stack([0 * left, left]), None


def loudness(channels):
    meter = StepMeter(np.ones(len(channels), np.float32), RATE)
    return integrated_lufs(np.array(meter.process(channels.astype(np.float32))))


if __name__ == "__main__":
    print("In dB: loudness, the worst band from 25 Hz to 24 kHz, and the energy of each order")
    with tempfile.TemporaryDirectory() as scratch:
        for name, stereo, pair in programmes():
            for method in sys.argv[1:] or ("analytic", "learned"):
                ambix = scenes.upmixed(Path(scratch), stereo, method=method, pair=pair)
                bands = scenes.third_octaves_db_off(ambix[:1], stereo)
                orders = np.add.reduceat(np.square(ambix).sum(axis=1), [0, 1, 4, 9])
                print(
                    f"{name:21}{method:9}{loudness(ambix[:1]) - loudness(stereo):+6.2f}",
                    f"{bands[np.abs(bands).argmax()]:+6.2f} (band {np.abs(bands).argmax()})",
                    (10 * np.log10(orders[1:] / orders[0])).round(2),
                    flush=True,
                )

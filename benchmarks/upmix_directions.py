"""Where the upmixer puts sources that it was not trained on, and Turner's 16 directions.

Run with `python benchmarks/upmix_directions.py [--method M] [--cases N]`. It needs the
reference data in ../shared/data. The sounds are of the test fold (the song Lithium, and ESC-10),
the azimuths are multiples of 5°, which training leaves out, and the rooms are simulated by other
code, or measured. An error is the angle in space between a source and the intensity vector of the
file that the defaults write.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from cupola.files.audio.reader import AudioReader
from cupola.upmix.pair_detection import guess_pair
from cupola.upmix.stereo_file import StereoFile
from support import stereo_scenes as scenes
from support.signals import RATE

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
FRAMES = 3 * RATE
ROOMS = [((7, 5.5, 3), 0.35), ((10, 8, 4), 0.6), ((20, 14, 8), 1.2)]
MEASURED = ["Rymer_s1r2_bformat", "St_Andrews_church_000_bformat_48k", "jack_lyons_lp1_96k"]
TURNER = {
    (0, 0): 22.34, (45, 0): 29.07, (90, 0): 15.79, (135, 0): 113.55, (180, 0): 149.62,
    (-135, 0): 45.22, (-90, 0): 0.0, (-45, 0): 69.47, (0, 90): 20.0, (45, 65): 39.07,
    (0, 45): 15.19, (18, 18): 87.42, (18, -18): 79.71, (0, -45): 12.11, (45, -65): 23.07,
    (0, -90): 25.0,
}  # fmt: skip


def whole(path):
    with AudioReader(path, RATE) as reader:
        return reader.read(0, reader.info.frames_at(RATE)).astype(float)


def held_out_sounds():
    """The loudest three seconds of each file."""
    sounds = []
    for path in sorted([*DATA.glob("multitrack/lithium/*.ogg"), *DATA.glob("sfx/*/*.ogg")]):
        sound = np.pad(whole(path)[0], (0, FRAMES))
        excerpts = (sound[at : at + FRAMES] for at in range(0, len(sound) - FRAMES, RATE))
        loudest = max(excerpts, key=np.std)
        sounds.append(0.03 * loudest / loudest.std())
    return sounds


def in_measured_room(sound, pair, azimuth, name):
    """An exact direct sound, and all that follows it in a measured response, at equal energy."""
    field = whole(DATA / "rir" / "openair" / f"{name}.wav")
    w, x, y, _ = field[:, np.abs(field[0]).argmax() + 120 :][:, :RATE]
    w = w * np.sqrt(1.5 * (x @ x + y @ y) / (w @ w))  # the files differ in normalisation
    turns = np.radians(np.array([[45], [-45]] if pair == "xy" else [[90], [-90]]) - azimuth)
    taps = np.pad(w + x * np.cos(turns) + y * np.sin(turns), [(0, 0), (400, 0)])
    taps *= (0.5 if pair == "xy" else 0.75**0.5) / np.linalg.norm(w)
    dry = scenes.response(pair, azimuth)
    taps[:, : dry.shape[1]] += dry
    return fftconvolve(sound[None], taps)[:, :FRAMES]


def errors(folder, methods, sounds, pair, count, place, cases):
    """For each method, of every source. Also the share of the cases whose pair is guessed."""
    rng = np.random.default_rng([count, len(place)])
    found, guesses = {method: [] for method in methods}, []
    for case in range(cases):
        azimuths = 5 * rng.integers(-12, 13, count)
        while count == 2 and np.ptp(azimuths) < 30:
            azimuths = 5 * rng.integers(-12, 13, count)
        room = ROOMS[case % 3] if place == "simulated" else None
        parts = [
            in_measured_room(sounds[index], pair, azimuth, MEASURED[case % 3])
            if place == "measured"
            else scenes.recorded(sounds[index], pair, azimuth, room=room)
            for index, azimuth in zip(rng.permutation(len(sounds)), azimuths, strict=False)
        ]
        for method in methods:
            ambix = scenes.upmixed(folder, sum(parts), method=method, pair=pair, order=1)
            vectors = scenes.intensity_of_each(ambix, parts)
            found[method] += map(scenes.degrees_between, vectors, map(scenes.unit, azimuths))
        with StereoFile(folder / "stereo.wav") as file:
            guesses.append(guess_pair(file) == ("panned" if pair == "xy" else pair))
    return found, np.mean(guesses)


def frontal_table(folder, methods, cases):
    sounds = held_out_sounds()
    print(f"Mean error in degrees (and the worst), {' / '.join(methods)}; pairs guessed right")
    for pair in ("panned", "xy", "ortf", "ab40"):
        for place in ("dry", "simulated", "measured")[: 3 if pair in ("panned", "xy") else 2]:
            cells = []
            for count in (1, 2):
                found, guessed = errors(folder, methods, sounds, pair, count, place, cases)
                both = " / ".join(f"{np.mean(e):4.1f} ({max(e):3.0f})" for e in found.values())
                cells.append(f"{count}: {both}; {guessed:4.0%}")
            print(f"{pair:7}{place:10}", *cells, sep="   ", flush=True)


def histogram_peak(ambix):
    """Turner's estimate: intensity in windows of 100 frames, weighted by its size, on a 5° grid."""
    flows = np.lib.stride_tricks.sliding_window_view(ambix[0] * ambix[[3, 1, 2]], 100, axis=1)
    x, y, z = vectors = flows[:, ::50].sum(axis=2)
    angles = np.rint(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]) / 5) * 5
    cells, members = np.unique(angles, axis=1, return_inverse=True)
    return cells[:, np.bincount(members.ravel(), np.linalg.norm(vectors, axis=0)).argmax()] + 0


def turner_table(folder, methods):
    print("\nPink noise at 1.5 m from spaced omnis in a dead room: Turner's error, then ours")
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(FRAMES))
    hertz = np.fft.rfftfreq(FRAMES, 1 / RATE)
    pink = np.fft.irfft(spectrum * (hertz > 20) / np.sqrt(hertz + 1))
    rows = []
    for (azimuth, elevation), his in TURNER.items():
        room = ((6, 5, 3.2), 0.12)
        stereo = scenes.recorded(
            pink, "ab40", azimuth, elevation=elevation, room=room, distance=1.5
        )
        line, row = f"{azimuth:5},{elevation:4} {his:6.1f}", [his]
        for method in methods:
            peak = histogram_peak(scenes.upmixed(folder, stereo, method=method, pair="ab40"))
            row.append(scenes.degrees_between(scenes.unit(*peak), scenes.unit(azimuth, elevation)))
            line += f"   {method} {peak[0]:4.0f},{peak[1]:3.0f} {row[-1]:6.1f}"
        rows.append(row)
        print(line)
    print("mean", np.mean(rows, axis=0).round(1), "median", np.median(rows, axis=0).round(1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", nargs="+", default=["analytic", "learned"])
    parser.add_argument("--cases", type=int, default=30, help="for each figure")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        frontal_table(Path(scratch), options.method, options.cases)
        turner_table(Path(scratch), options.method)

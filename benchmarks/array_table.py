"""Plane waves through each array, and claps in rooms, for docs/internals/measurements.md.

Run it from the top of the checkout. The measured rooms need ../shared/data/rir.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from msgspec.structs import replace
from scipy import signal

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import cupola
from cupola.spatial.microphones.microphone import PRESETS
from support import array_scenes as scenes
from support.rooms import onset
from support.signals import RATE, noise, random_angles, read, write

RESPONSES = Path(__file__).resolve().parents[2] / "shared" / "data" / "rir"
LOWEST_HZ = 100


def arrays():
    """A name, the settings, the simulation, and the sources that it is meant for."""
    sphere = scenes.unit(*random_angles(24))
    horizon, front = scenes.circle(37, 1), scenes.unit(np.linspace(-60, 60, 25), 0)
    for name in ("ambeo", "tetramic", "h3-vr"):
        own = PRESETS[name].microphone
        yield name, own, scenes.in_the_open(scenes.CORNERS, own.radius, 0.5), sphere
    for count, radius, pattern, method in (
        (8, 0.1, 0.5, "summation"),
        (8, 0.1, 0.5, "least_squares"),
        (8, 0.1, 1.0, "least_squares"),
        (5, 0.05, 0.5, "least_squares"),
    ):
        own = cupola.Microphone(kind="ring", radius=radius, pattern=pattern, method=method)
        name = f"ring of {count} {'omnis' if pattern == 1 else 'cardioids'}, {radius} m, {method}"
        yield name, own, scenes.in_the_open(scenes.circle(count), radius, pattern), horizon
    scattered = tuple(zip(*random_angles(24, seed=5), strict=True))
    spheres = {name: PRESETS[name].microphone for name in ("zm-1", "em32", "em64")}
    for name, own in (
        spheres | {"24 at random": replace(spheres["zm-1"], capsules=scattered)}
    ).items():
        capsules = scenes.unit(*np.transpose(own.capsules))
        yield name, own, scenes.on_a_sphere(capsules, own.radius), sphere
    for name, count, sources in (
        ("mid/side, within 60°", 2, front),
        ("double mid/side", 3, horizon),
    ):
        response = scenes.in_the_open(scenes.circle(4)[:count], 0, np.c_[[0.5, 0, 0.5][:count]])
        yield name, PRESETS["mid-side"].microphone, response, sources


def plane_waves(folder):
    print(f"{'Array':46}Order  Holds to  Worst error  W, dB")
    for name, microphone, response, sources in arrays():
        errors, levels = [], []
        for source in sources:
            write(folder / "in.wav", scenes.recorded(response, source, scenes.click(16384)))
            done = cupola.convert_array(folder / "in.wav", folder / "out.wav", microphone)
            field, top = read(done.file), done.aliasing_hz or 20_000
            errors.append(scenes.intensity_errors(field, source, LOWEST_HZ, top).max())
            hertz = np.fft.rfftfreq(field.shape[1], 1 / RATE)
            levels.append(np.abs(np.fft.rfft(field[0]))[(hertz > LOWEST_HZ) & (hertz < top)] / 0.1)
        low, high = 20 * np.log10([np.min(levels), np.max(levels)])
        print(f"{name:46}{done.order:5}{top:7} Hz{max(errors):12.1f}°  {low:+.1f} to {high:+.1f}")


def located(folder, field, truth, at_s, rate=RATE):
    found = cupola.locate(write(folder / "clap.wav", field, rate), at_s)
    peak = found.peaks[0]
    return scenes.apart(scenes.unit(peak.azimuth, peak.elevation), truth), bool(found.warnings)


def shoeboxes(folder, count=50):
    print("\nOrder  Noise  Median  Worst  Within 2°  Warned")
    for order, noise_db in ((1, -30), (1, -20), (3, -30), (3, -10)):
        moments = np.random.default_rng(order).uniform(0.4, 0.8, count)
        errors, warned = np.transpose(
            [
                located(folder, *scenes.clap_in_a_room(100 + seed, order, noise_db), at_s)
                for seed, at_s in enumerate(moments)
            ]
        )
        print(
            f"{order:5}{noise_db:4} dB{np.median(errors):7.2f}°{errors.max():6.2f}°"
            f"{(errors <= 2).sum():6} of {count}{warned.sum():6.0f}"
        )


def direct_intensity(response, start, rate, band_hz):
    band = signal.butter(2, band_hz, "bandpass", fs=rate, output="sos")
    direct = signal.sosfilt(band, response)[:, max(start - rate // 1000, 0) : start + rate // 1000]
    return direct[[3, 1, 2]] @ direct[0]


def measured_rooms(folder):
    """Nobody surveyed the sources, so the truth is the intensity of the first millisecond."""
    print(f"\n{'Response':44}Median  Worst  Octaves differ by")
    for file in sorted(RESPONSES.glob("*/*.wav")):
        if "09-16" in file.name:
            continue
        response, rate = soundfile.read(file, always_2d=True)
        response = response.T[:4, :rate]
        if "01-08" in file.name or "SH1" in file.name:
            response[1:] /= 3**0.5
        else:
            response = response[[0, 2, 3, 1]] * np.c_[[2**0.5, 1, 1, 1]]
        start, errors = onset(response[0]), []
        truth = direct_intensity(response, start, rate, (500, 5000))
        octaves = [direct_intensity(response, start, rate, (f, 2 * f)) for f in (1000, 2000, 4000)]
        spread = scenes.apart(np.array(octaves), truth).max()
        for seed in range(10):
            field = signal.fftconvolve(response, scenes.clap(seed, rate)[None])
            field = np.pad(field / np.abs(field).max(), ((0, 0), (rate // 2, 0)))
            field += scenes.diffuse(1, field.shape[1], 0.001, seed)
            at_s = 0.45 + start / rate + 0.02 * seed
            errors.append(located(folder, field, truth, at_s, rate)[0])
        print(f"{file.name:44}{np.median(errors):5.1f}°{max(errors):6.1f}°{spread:8.1f}°")


def speed(folder, seconds=30):
    audio = noise(seconds, 32)
    write(folder / "long.wav", audio)
    began = time.process_time()
    cupola.convert_array(folder / "long.wav", folder / "out.wav", "em32")
    spent, began = time.process_time() - began, time.process_time()
    for start in range(0, audio.shape[1], 24576):
        np.fft.irfft(np.fft.rfft(audio[:25, start : start + 32768], norm="ortho"), norm="ortho")
    bare = time.process_time() - began
    print(f"\nem32: {seconds / spent:.0f} times real time, {spent / bare:.1f} times its bare FFTs")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for table in (plane_waves, shoeboxes, measured_rooms, speed):
            if table.__name__ in sys.argv or len(sys.argv) == 1:
                table(Path(scratch))

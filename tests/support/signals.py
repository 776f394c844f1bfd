"""Signals to test with, sessions that play them, and measures. Audio is (channels, frames)."""

from contextlib import closing

import numpy as np
import soundfile
from scipy.signal import get_window
from scipy.special import sph_harm_y

import cupola

RATE = 48_000


def tone(hertz, seconds, rate=RATE, amplitude=0.25):
    phases = 2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate
    return (amplitude * np.sin(phases)).astype(np.float32)[None]


def noise(seconds, channels=1, rate=RATE, seed=0, amplitude=0.1):
    shape = channels, round(seconds * rate)
    return np.random.default_rng(seed).uniform(-amplitude, amplitude, shape).astype(np.float32)


def constant(seconds, rate=RATE):
    """What is rendered from it is the gain itself."""
    return np.ones((1, round(seconds * rate)), np.float32)


def write(path, samples, rate=RATE):
    soundfile.write(path, samples.T, rate, "FLOAT")
    return path


def read(path):
    return soundfile.read(path, dtype="float32", always_2d=True)[0].T


def track(file, azimuth=0.0, elevation=0.0, distance=1.0, **values):
    position = cupola.Position(azimuth=azimuth, elevation=elevation, distance=distance)
    return cupola.Track(clips=(cupola.Clip(file=file),), position=position, **values)


def exported(folder, *tracks, **options):
    """The master of these tracks, with the options of `cupola.export`."""
    report = cupola.export(cupola.Session(tracks=tracks), folder / "master.wav", **options)
    return read(report.files[0])


def blocks_of(session, target, block):
    """The master, lazily, in blocks of this size: the tests' one reach into the renderer."""
    from cupola.render.offline import Render
    from cupola.render.output.output import design_output
    from cupola.render.playlist.arrangement import arrange
    from cupola.render.playlist.clip_reader import OpenFiles
    from cupola.render.reverb.rooms import heard_rooms

    arrangement = arrange(session, session.sample_rate)
    output = design_output(session, target, session.sample_rate)
    with closing(OpenFiles(session.sample_rate)) as files:
        frames = arrangement.frames + heard_rooms(session, arrangement).tail + output.tail
        render = Render(session, arrangement, [(output, range(frames))], block)
        for (rendered,) in render.blocks(files, in_parallel=False):
            yield rendered.block


def power_db(samples, axis=None):
    return 10 * np.log10(np.square(np.abs(samples), dtype=float).sum(axis=axis) + 1e-300)


def error_db(actual, expected):
    """The largest difference, relative to the largest expected sample."""
    assert actual.shape == expected.shape
    return 20 * np.log10(np.abs(actual - expected).max() / np.abs(expected).max() + 1e-30)


def splatter_db(samples, hertz, within, rate=RATE):
    """The share of all channels' energy that lies over `within` Hz from a tone."""
    frames = samples.shape[-1]
    spectra = np.fft.rfft(samples * get_window("blackmanharris", frames))
    away = np.abs(np.fft.rfftfreq(frames, 1 / rate) - hertz) > within
    return power_db(spectra[..., away]) - power_db(spectra)


def random_angles(count, seed=0):
    """Azimuths and elevations, spread evenly over the sphere."""
    rng = np.random.default_rng(seed)
    return rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))


def ambix_gains(order, azimuth, elevation):
    """ACN/SN3D gains (channels, ...), from scipy's complex harmonics."""
    gains = []
    for n in range(order + 1):
        for m in range(-n, n + 1):
            y = sph_harm_y(n, abs(m), np.pi / 2 - np.radians(elevation), np.radians(azimuth))
            scale = (-1) ** m * np.sqrt(4 * np.pi / (2 * n + 1) * (2 if m else 1))
            gains.append(scale * (y.imag if m < 0 else y.real))
    return np.array(gains)


def response(folder, hertz, rate=RATE, to="ambix", order=1, layout="dome-24", **values):
    """What a mono track with these `values` does to each frequency: (channels, hertz), complex."""
    impulse = np.eye(1, rate // 5, 2500, dtype=np.float32)
    source = track(write(folder / "impulse.wav", impulse, rate), **values)
    session = cupola.Session(tracks=(source,), sample_rate=rate, order=order, layout=layout)
    heard = np.hstack(list(blocks_of(session, to, 2048)))
    return heard @ np.exp(-2j * np.pi * np.outer(np.arange(heard.shape[1]) - 2500, hertz / rate))

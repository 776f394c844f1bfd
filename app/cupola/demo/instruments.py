"""The band. An instrument turns a note into audio, shaped (frames,) or (2, frames).

Every note starts and ends at zero. The drums are tuned by their note's pitch, as the rest are.
"""

from collections.abc import Callable

import numpy as np

from cupola.arrays import Samples
from cupola.demo.notation import Note
from cupola.demo.synthesis import SAMPLE_RATE, decay, faded, harmonics, modes, noise, sine, timebase

Instrument = Callable[[Note], Samples]


def kick(note: Note) -> Samples:
    """A sine that drops onto its pitch, and a felt beater so that small speakers hear it."""
    time = timebase(0.3)
    drop_hz, drop_s = 110, 0.022
    body = sine(note.hz * time + drop_hz * drop_s * (1 - np.exp(-time / drop_s)))
    beater = noise(0.3, 900, 3500, _seed(note)) * decay(time, 0.03)
    return faded(0.8 * note.velocity * (body * decay(time, 0.5) + 0.06 * beater), 0.0015, 0.1)


def rim(note: Note) -> Samples:
    time = timebase(0.14)
    wood = modes(time, note.hz, [(1, 0.5, 0.11), (2.4, 0.3, 0.07), (3.9, 0.3, 0.05)])
    stick = noise(0.14, 1800, 7000, _seed(note)) * decay(time, 0.05)
    return faded(0.75 * note.velocity * (wood + 0.16 * stick), 0.0008, 0.04)


def snare(note: Note) -> Samples:
    """The first modes of a membrane, and wires that rattle longer the harder it is hit."""
    time = timebase(0.3)
    head = modes(time, note.hz, [(1, 0.6, 0.2), (1.59, 0.3, 0.14), (2.14, 0.15, 0.1)])
    wires = noise(0.3, 900, 7000, _seed(note)) * decay(time, 0.16 + 0.2 * note.velocity)
    return faded(0.55 * note.velocity * (head + 0.3 * wires), 0.001, 0.08)


def shaker(note: Note) -> Samples:
    """Seeds reach the shell over some milliseconds, so the attack is soft."""
    seeds = noise(0.13, 0.6 * note.hz, 1.5 * note.hz, _seed(note))
    seeds *= decay(timebase(0.13), 0.17)
    return faded(0.35 * note.velocity * seeds, 0.014, 0.04)


def bass(note: Note) -> Samples:
    """A fingered string. It is damped within its length, so that low notes never overlap."""
    time = timebase(note.held_s)
    string = [(k, k**-1.35, 6.5 / k**0.9) for k in range(1, 13)]
    release_s = 0.25 * note.held_s
    return faded(0.5 * note.velocity * modes(time, note.hz, string), 0.006, release_s)


def pad(note: Note) -> Samples:
    """Mellow sawtooth waves in stereo: one in tune on both sides, and a detuned one on each."""
    release_s = 0.7
    time = timebase(note.held_s + release_s)
    k = np.arange(1.0, 12_000 // note.hz)
    saw = 1 / k / np.sqrt(1 + (k * note.hz / 1900) ** 4)
    cents = np.array([[0], [-7], [6]])
    phases = np.random.default_rng(note.pitch).random((3, 1))
    waves = harmonics(note.hz * 2 ** (cents / 1200) * time + phases, saw)
    pair: Samples = waves[1:] + np.float32(0.45) * waves[0]
    return faded(0.11 * note.velocity * pair, 0.5, release_s + 0.2)


def electric_piano(note: Note) -> Samples:
    """One-to-one FM whose index dies away, the ping of a tine, and a slow tremolo."""
    time = timebase(note.held_s + 0.12)
    cycles = note.hz * time
    index = note.velocity * (0.6 + 1.5 * decay(time, 1.6))
    tone = sine(cycles + index / (2 * np.pi) * sine(cycles)) * decay(time, 6)
    tine = modes(time, note.hz, [(7, 0.1, 0.4), (14, 0.04, 0.15)])
    tremolo = 0.88 + 0.12 * sine(3.2 * time + 0.25)
    sound = 0.24 * note.velocity * (tone + tine) * tremolo
    return faded(np.asarray(sound, np.float32), 0.003, 0.14)


def harp(note: Note) -> Samples:
    """A string plucked near its end. The higher a harmonic, the sooner it dies."""
    time = timebase(note.held_s)
    plucked_at = 0.17
    string = [
        (k, float(np.sin(np.pi * k * plucked_at)) / k**1.25, 2.8 / k**0.8) for k in range(1, 23)
    ]
    return faded(0.5 * note.velocity * modes(time, note.hz, string), 0.002, 0.4 * note.held_s)


def bell(note: Note) -> Samples:
    """A tuned bar that shimmers against a near twin, and always rings for as long as it likes.

    The ear tells height from the band above 5 kHz, which the mallet and upper modes supply.
    """
    time = timebase(3.0)
    bar = [(1, 1, 3.6), (1.002, 0.25, 3), (2, 0.25, 2), (4, 0.28, 1.3), (6, 0.1, 0.8)]
    glint = [(8.93, 0.12, 0.45), (13.3, 0.06, 0.25)]
    sound = modes(time, note.hz, bar + glint)
    mallet = noise(0.06, 4000, 11_000, _seed(note)) * decay(timebase(0.06), 0.04)
    sound[: len(mallet)] += 0.1 * mallet
    return faded(0.36 * note.velocity * sound, 0.001, 1.0)


def flute(note: Note) -> Samples:
    """A breathy tone that scoops up to its pitch, and takes on vibrato if it is held."""
    length_s = note.held_s + 0.07
    time = timebase(length_s)
    vibrato = sine(5.1 * time) * np.clip((time - 0.25) / 0.5, 0, 1)
    cents = 11 * vibrato - 25 * decay(time, 0.18)
    cycles = np.cumsum(note.hz * np.exp2(cents / 1200)) / SAMPLE_RATE
    core = harmonics(cycles, np.array([1, 0.22, 0.08]))
    edge = harmonics(cycles, np.array([0, 0.2, 0.16, 0.09, 0.05, 0.025, 0.012]))
    breath = noise(length_s, 1500, 7000, _seed(note)) * (0.014 + 0.05 * decay(time, 0.3))
    arch = sine(time / length_s / 2)
    sound = (core + note.velocity * arch * edge + breath) * (0.8 + 0.2 * arch + 0.05 * vibrato)
    release_s = max(0.11, 0.3 * note.held_s)
    return faded(np.asarray(0.42 * note.velocity * sound, np.float32), 0.05, release_s)


def wind(note: Note) -> Samples:
    """A gust that brightens as it swells: the higher a band, the later it comes and goes."""
    time = timebase(note.held_s)
    swell = sine(time / note.held_s / 2)
    gust = np.zeros(len(time), np.float32)
    for band, (ratio, level) in enumerate([(1, 1.0), (3, 0.8), (9, 0.55), (20, 0.3)]):
        air = noise(note.held_s, 0.6 * ratio * note.hz, 1.5 * ratio * note.hz, seed=band)
        flutter = 1 + 0.2 * sine((0.9 + 0.37 * band) * time)
        gust += level * air * flutter * swell ** (band + 1)
    return faded(0.1 * note.velocity * gust, 0.3, 0.25 * note.held_s)


def _seed(note: Note) -> int:
    """A noise seed that differs with the force, so that a roll is no machine gun."""
    return 1000 * note.pitch + round(999 * note.velocity)

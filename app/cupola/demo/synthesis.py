"""Oscillators, envelopes, noise and a plate.

Filters are applied to spectra, because importing scipy.signal takes longer than the whole piece.
"""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats, Indices, Samples
from cupola.dsp.fourier import fast_size

SAMPLE_RATE = 48_000
HIGHEST_PARTIAL_HZ = 16_000.0

_LN_1000 = 6.907755  # a fall of 60 dB, in nepers
_TABLE_SIZE = 1 << 16  # long enough that look-up without interpolation is clean to -80 dB


def frames(seconds: float) -> int:
    return round(seconds * SAMPLE_RATE)


def timebase(seconds: float) -> Floats:
    """The time of each frame."""
    return np.arange(frames(seconds), dtype=np.float64) / SAMPLE_RATE


def sine(cycles: Floats) -> Samples:
    """A sine of a phase in cycles, wrapped first so that single precision stays clean."""
    radians: Samples = (cycles - np.rint(cycles)).astype(np.float32) * np.float32(2 * np.pi)
    return np.sin(radians)


def harmonics(cycles: Floats, levels: Floats) -> Samples:
    """A periodic wave whose harmonic k + 1 has the amplitude `levels[k]`."""
    spectrum = np.concatenate([[0], -0.5j * _TABLE_SIZE * levels])
    table = np.fft.irfft(spectrum, _TABLE_SIZE).astype(np.float32)
    places: Indices = (cycles * _TABLE_SIZE).astype(np.intp) & (_TABLE_SIZE - 1)
    return table[places]


def decay(time: Floats, t60_s: float) -> Samples:
    """An exponential that falls by 60 dB in `t60_s`."""
    nepers: Samples = time.astype(np.float32) * np.float32(-_LN_1000 / t60_s)
    nepers.clip(min=-30, out=nepers)  # clear of denormal numbers, which are slow
    return np.exp(nepers)


def modes(time: Floats, hz: float, table: Sequence[tuple[float, float, float]]) -> Samples:
    """A struck body: a decaying sine for each (ratio to `hz`, amplitude, T60 in seconds)."""
    sound = np.zeros(len(time), np.float32)
    for ratio, amplitude, t60_s in table:
        if ratio * hz < HIGHEST_PARTIAL_HZ:
            ringing = time[: frames(1.5 * t60_s)]  # until it is 90 dB down
            sound[: len(ringing)] += amplitude * sine(ratio * hz * ringing) * decay(ringing, t60_s)
    return sound


def noise(seconds: float, low_hz: float, high_hz: float, seed: int) -> Samples:
    """Noise of unit RMS in a band with Butterworth skirts, 24 dB an octave."""
    length = frames(seconds)
    size = fast_size(length)
    hz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE)
    band = (hz / low_hz) ** 4 / np.sqrt((1 + (hz / low_hz) ** 8) * (1 + (hz / high_hz) ** 8))
    band /= np.sqrt(1 + (hz / HIGHEST_PARTIAL_HZ) ** 16)
    turns = np.random.default_rng(seed).random(len(hz))
    wave = np.fft.irfft(band * (sine(turns + 0.25) + 1j * sine(turns)))[:length]
    return np.asarray(wave / wave.std(), np.float32)


def faded(sound: Samples, attack_s: float, release_s: float) -> Samples:
    """Raised-cosine ends on (..., frames): both edges are zero, in value and in slope."""
    attack, release = _rise(attack_s), _rise(release_s)[::-1]
    sound = sound.copy()
    sound[..., : len(attack)] *= attack
    sound[..., -len(release) :] *= release
    return sound


def without_dc(sound: Samples) -> Samples:
    """Take out the DC of a note, such as a dying sine has, and leave its edges at zero."""
    hump = sine(np.linspace(0, 0.5, sound.shape[-1])) ** 2
    return np.asarray(sound - hump * (sound.sum(axis=-1, keepdims=True) / hump.sum()), np.float32)


def plate(dry: Samples, level_db: float, t60_s: float = 1.6) -> Samples:
    """Add a reverberation to (channels, frames), cut to the same length.

    It is part of the instrument's tone and moves with it, so it has no direction of its own.
    """
    response = faded(noise(t60_s, 300, 5000, seed=0) * decay(timebase(t60_s), t60_s), 0.04, 0.1)
    # Noise in this band has a fifth of the spectrum, and so five times the gain within it.
    response *= 10 ** (level_db / 20) / np.sqrt(5 * np.sum(response**2))
    length = dry.shape[-1]
    size = fast_size(length + len(response))
    wet = np.fft.irfft(np.fft.rfft(dry, size) * np.fft.rfft(response, size))
    return np.asarray(dry + wet[..., :length], np.float32)


def _rise(seconds: float) -> Samples:
    return sine(np.linspace(0, 0.25, frames(seconds))) ** 2

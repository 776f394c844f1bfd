import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import cupola
from support.signals import RATE, noise, track, write


def band_noise(seconds, low, high, seed, channels=1):
    sections = butter(2, [low, high], "bandpass", fs=RATE, output="sos")
    return sosfilt(sections, noise(seconds, channels, seed=seed, amplitude=0.3)).astype(np.float32)


@pytest.fixture(scope="session")
def band(tmp_path_factory):
    """Four tracks that mask each other, one of them wide and lopsided, and a bass that is clear."""
    folder = tmp_path_factory.mktemp("band")
    bass = 0.3 * np.sin(2 * np.pi * 55 * np.arange(2 * RATE) / RATE) * np.hanning(2 * RATE)
    sounds = {
        "Guitar": band_noise(2, 100, 12_000, 1),
        "Organ": band_noise(2, 100, 12_000, 2),
        "Voice": band_noise(2, 200, 9000, 3) * 0.3,
        "Pad": band_noise(2, 150, 15_000, 4, channels=2) * np.float32([[0.4], [0.25]]),
        "Bass": bass[None].astype(np.float32),
    }
    tracks = (track(write(folder / f"{n}.wav", sound), name=n) for n, sound in sounds.items())
    return cupola.Session(tracks=tuple(tracks), order=3, layout="dome-16")


@pytest.fixture(scope="session")
def relay(tmp_path_factory):
    """For 16 s. A and B play throughout; C fights A in the first half, and D fights B after."""
    folder, first_half = tmp_path_factory.mktemp("relay"), np.arange(16 * RATE) < 8 * RATE
    sounds = {
        "A": band_noise(16, 300, 1200, 1),
        "B": band_noise(16, 3000, 9000, 2) * 0.5,
        "C": band_noise(16, 300, 1200, 3) * first_half,
        "D": band_noise(16, 3000, 9000, 4) * 0.5 * ~first_half,
        "E": band_noise(16, 300, 9000, 5) * 0.2,
    }
    tracks = (track(write(folder / f"{n}.wav", sound), name=n) for n, sound in sounds.items())
    return cupola.Session(tracks=tuple(tracks), order=2, layout="octagon")

"""What a camera makes of a recording: a room, another clock, noise, wind, a limiter and AAC."""

from fractions import Fraction

import av
import numpy as np
import soxr
from scipy import signal

RATE = 48_000


def babble(seconds, seed=0):
    """Noise in syllables, each with a resonance of its own, and pauses between."""
    rng, parts = np.random.default_rng(seed), []
    while sum(map(len, parts)) < seconds * RATE:
        frames = round(rng.uniform(0.08, 0.4) * RATE)
        b, a = signal.iirpeak(rng.uniform(250, 2500), 2, RATE)
        parts.append(signal.lfilter(b, a, rng.normal(size=frames)) * np.hanning(frames))
        parts.append(np.zeros(round(rng.exponential(0.1) * RATE)))
    return (0.5 * np.concatenate(parts)[: round(seconds * RATE)]).astype(np.float32)


def loop(seconds, bar_s=1.0, seed=0):
    """One bar, over and over, sample for sample."""
    return np.resize(babble(bar_s, seed), round(seconds * RATE))


def room(direct_db=-10.0, decay_s=0.8, echo=0.0, seed=0):
    """The direct sound is at frame 0. An `echo` is that many times as strong, 4 to 30 ms later."""
    rng = np.random.default_rng(seed)
    times = np.arange(round(decay_s * RATE)) / RATE
    response = rng.normal(size=len(times)) * 10 ** (-3 * times / decay_s) * (times > 0.003)
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    response[round(rng.uniform(0.004, 0.03) * RATE)] += echo
    return response


def filmed(scene, start_s, seconds, *, rate=44_100, response=None, snr_db=None, drift_ppm=0.0,
           wind_db=None, limited=False, seed=0):  # fmt: skip
    """The camera's second t is the scene's second `start_s + t * (1 + drift_ppm / 1e6)`."""
    rng = np.random.default_rng(seed + 1000)
    heard = scene if response is None else signal.oaconvolve(scene, np.float32(response))
    heard = heard[round(start_s * RATE) :][: round(seconds * RATE)]
    sound = soxr.resample(heard, RATE * (1 + drift_ppm * 1e-6), rate)
    sound /= sound.std()
    if snr_db is not None:
        sound += rng.standard_normal(len(sound), np.float32) * np.float32(10 ** (-snr_db / 20))
    if wind_db is not None:
        rumble = signal.sosfilt(
            signal.butter(2, 120, fs=rate, output="sos"), rng.normal(size=len(sound))
        )
        knots = rng.exponential(size=round(seconds) + 2) ** 2
        rumble *= np.interp(np.arange(len(sound)) / rate, np.arange(len(knots)), knots)
        sound += rumble / rumble.std() * 10 ** (wind_db / 20)
    if limited:
        level = signal.lfilter([0.002], [1, -0.998], np.abs(sound))
        sound = np.tanh(sound / np.maximum(level, 0.3) / 2)
    return (0.5 * sound / np.abs(sound).max()).astype(np.float32)


def write_camera(path, sound, rate=44_100, *, sound_start_s=0.0, seconds=None, codec="mpeg4",
                 options=None, size=(64, 32), rotation=0):  # fmt: skip
    """AAC at 64 kbit/s, with a picture of `seconds` at 10 frames a second unless that is None."""
    with av.open(str(path), "w") as container:
        if seconds is not None:
            picture = container.add_stream(codec, 10, options)
            picture.width, picture.height = size
            picture.pix_fmt = "yuv420p"
            if rotation:
                picture.set_display_rotation(rotation)
        if sound is not None:
            audio = container.add_stream("aac", rate, {"aac_coder": "fast"}, layout="mono")
            audio.bit_rate = 64_000
        for index in range(0 if seconds is None else round(10 * seconds)):
            pixels = np.full((*size[::-1], 3), index * 4 % 256, np.uint8)
            frame = av.VideoFrame.from_ndarray(pixels, format="rgb24")
            frame.pts = index
            container.mux(picture.encode(frame))
        if seconds is not None:
            container.mux(picture.encode())
        if sound is not None:
            frame = av.AudioFrame.from_ndarray(sound[None], "fltp", "mono")
            frame.rate, frame.time_base = rate, Fraction(1, rate)
            frame.pts = round(sound_start_s * rate)
            container.mux(audio.encode(frame) + audio.encode())
    return path

"""Audio files in many formats, and a signal to put in them."""

from fractions import Fraction

import av
import numpy as np
import soundfile

from cupola.files.audio.reader import AudioReader, probe

RATE = 48_000
FRAMES = 6 * RATE + 123


def music(frames=FRAMES, rate=RATE):
    """(2, frames): two sweeps that never repeat, and bursts that make a codec switch blocks."""
    t = np.arange(frames) / rate
    sweeps = np.sin(2 * np.pi * np.stack([100 * t + 60 * t**2, 3000 * t - 40 * t**2]))
    bursts = np.random.default_rng(1).standard_normal((2, frames)) * (t % 0.7 > 0.6)
    return (0.3 * sweeps + 0.03 * bursts).astype(np.float32)


def write(path, samples, rate=RATE, kind="WAV", subtype="FLOAT"):
    with soundfile.SoundFile(path, "w", rate, len(samples), subtype, format=kind) as file:
        for start in range(0, samples.shape[1], 8192):
            file.write(samples[:, start : start + 8192].T)
    return path


def encode(path, samples, codec, options=None, layout="stereo", retime=lambda pts: pts):
    with av.open(path, "w", options=options) as container:
        # Noise substitution would differ from one decode to the next.
        settings = {"aac_pns": "0", "aac_coder": "fast"} if codec == "aac" else {}
        stream = container.add_stream(codec, RATE, settings, layout=layout)
        if codec == "wavpack":
            stream.format = "s32p"  # and not its first, which has 8 bits
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", layout)
        frame.rate, frame.pts, frame.time_base = RATE, 0, Fraction(1, RATE)
        for packet in [*stream.encode(frame), *stream.encode(None)]:
            packet.pts = packet.dts = retime(packet.pts)
            container.mux(packet)
    return path


def read_whole(path, rate=None):
    rate = rate or probe(path).rate
    with AudioReader(path, rate) as reader:
        return reader.read(0, reader.info.frames_at(rate))


def write_streams(path, *signals, rate=RATE):
    """A stream of float samples for each of the signals (channels, frames)."""
    with av.open(path, "w") as container:
        streams = [
            container.add_stream("pcm_f32le", rate, layout=f"{len(samples)} channels")
            for samples in signals
        ]
        for stream, samples in zip(streams, signals, strict=True):
            packed = np.float32(samples.T).reshape(1, -1).copy()
            for start in range(0, samples.shape[1], 4800):
                part = packed[:, start * len(samples) : (start + 4800) * len(samples)]
                frame = av.AudioFrame.from_ndarray(part, "flt", stream.layout)
                frame.rate, frame.pts, frame.time_base = rate, start, Fraction(1, rate)
                container.mux(stream.encode(frame))
    return path

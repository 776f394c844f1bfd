"""Videos whose frames show their own number, as ten stripes in the middle of the picture."""

from fractions import Fraction

import av
import numpy as np

BITS = 10
RED, BLUE = (220, 30, 30), (30, 30, 220)


def picture(number, size=(160, 96)):
    """The top left corner is red, and the bottom right one blue."""
    width, height = size
    pixels = np.full((height, width, 3), 128, np.uint8)
    bits = number >> (np.arange(width) * BITS // width) & 1
    pixels[3 * height // 8 : 5 * height // 8] = 255 * bits[:, None]
    pixels[: height // 4, : width // 4], pixels[-height // 4 :, -width // 4 :] = RED, BLUE
    return pixels


def number_of(pixels):
    height, width = pixels.shape[:2]
    stripes = pixels[height // 2, (2 * np.arange(BITS) + 1) * width // (2 * BITS), 1]
    return int((stripes > 128) @ 2 ** np.arange(BITS))


def write(
    path, count=50, rate=25, *, times=None, paint=picture, codec="libx264", key_every=12,
    prepare=lambda stream: None, sound=None, sound_at=0.0, sound_codec="aac",
):  # fmt: skip
    """`times` are each frame's, for a variable rate. `sound` is (channels, frames) at 48 kHz."""
    base = Fraction(1, rate if times is None else 1000)
    ticks = range(count) if times is None else [round(1000 * time) for time in times]
    with av.open(str(path), "w") as container:
        options = {"preset": "veryfast", "sc_threshold": "0"} if codec == "libx264" else {}
        stream = container.add_stream(codec, rate, options)
        stream.height, stream.width = paint(0).shape[:2]
        stream.codec_context.gop_size, stream.codec_context.time_base = key_every, base
        prepare(stream)
        if sound is not None:
            layout = {1: "mono", 2: "stereo", 4: "4.0"}[len(sound)]
            audio = container.add_stream(sound_codec, 48_000, layout=layout)
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(sound, "f"), "fltp", layout)
            frame.rate, frame.pts, frame.time_base = 48_000, round(sound_at * 48_000), _SAMPLE
            container.mux([*audio.encode(frame), *audio.encode(None)])
        for number, tick in enumerate(ticks):
            frame = av.VideoFrame.from_ndarray(paint(number), "rgb24")
            frame.pts, frame.time_base = tick, base
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


_SAMPLE = Fraction(1, 48_000)

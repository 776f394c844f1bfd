"""FFmpeg's loudness meter, through PyAV."""

from fractions import Fraction

import av
import numpy as np


def ffmpeg_levels(samples, rate, layout):
    """Integrated loudness, range and true peak of (channels, frames) in FFmpeg's `layout`."""
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add_abuffer(
            format="flt", sample_rate=rate, layout=layout, time_base=Fraction(1, rate)
        ),
        graph.add("ebur128", "metadata=1:peak=true"),
        graph.add("abuffersink"),
    ).configure()
    frame = av.AudioFrame.from_ndarray(samples.T.reshape(1, -1).copy(), "flt", layout)
    frame.sample_rate, frame.pts = rate, 0
    graph.push(frame)
    graph.push(None)
    found = {}
    try:
        while True:
            found |= graph.pull().metadata
    except EOFError:
        loudness, spread, peak = (
            float(found[f"lavfi.r128.{k}"]) for k in ("I", "LRA", "true_peak")
        )
    return loudness, spread, 20 * np.log10(peak)

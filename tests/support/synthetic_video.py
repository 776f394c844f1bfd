"""Videos of things on known paths, and the error of what is tracked in them."""

import av
import cv2
import numpy as np

from cupola.session.video.object_paths import path_times, places_at


def texture(size, seed, grain=12, colour=(128, 128, 128), contrast=40):
    """Blotches (height, width, BGR)."""
    width, height = size
    coarse = np.random.default_rng(seed).normal(size=(height // grain + 2, width // grain + 2, 3))
    fine = cv2.resize(coarse + coarse[..., :1], size, interpolation=cv2.INTER_CUBIC)
    return (colour + fine * contrast / 2).clip(0, 255).astype(np.uint8)


def sprite(size, colour, seed=0, contrast=30, is_round=False):
    """With alpha."""
    alpha = np.full(size[::-1], 255, np.uint8)
    if is_round:
        x, y = np.meshgrid(*(np.linspace(-1, 1, side) for side in size))
        alpha[x**2 + y**2 > 1] = 0
    return np.dstack([texture(size, seed, 5, colour, contrast), alpha])


def pasted(backdrop, thing, x, y, scale=1.0, wraps=False):
    """With the thing's centre at shares of the picture."""
    height, width = backdrop.shape[:2]
    if scale < 0.7:
        thing, scale = cv2.resize(thing, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA), 1
    top = y * height - 0.5 - (len(thing) - 1) * scale / 2
    for across in (x % 1 - 1, x % 1, x % 1 + 1) if wraps else (x,):
        left = across * width - 0.5 - (thing.shape[1] - 1) * scale / 2
        if -thing.shape[1] * scale < left < width:
            layer = cv2.warpAffine(
                thing, np.array([[scale, 0, left], [0, scale, top]]), (width, height)
            )
            backdrop = np.where(layer[..., 3:] > 127, layer[..., :3], backdrop)
    return backdrop


def write_film(path, draw, seconds, rate=15, crf=20):
    """`draw` gives the frame at a time."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", rate, {"preset": "ultrafast", "crf": str(crf)})
        stream.height, stream.width = draw(0.0).shape[:2]
        stream.thread_count = 1
        for index in range(round(seconds * rate)):
            pixels = np.ascontiguousarray(draw(index / rate))
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, "bgr24")))
        container.mux(stream.encode())
    return path


def true_angles(video, x, y, aspect):
    """Turner 2023, with the pinhole's elevation."""
    x, y = np.broadcast_arrays(x, y)
    if video.projection != "flat":
        return 180 * (1 - 2 * x), 90 * (1 - 2 * y)
    half = np.tan(np.radians(video.field_of_view / 2))
    left, up = (1 - 2 * x) * half, (1 - 2 * y) * half / aspect
    return np.degrees(np.arctan(left)), np.degrees(np.arctan(up / np.hypot(1, left)))


def worst_error(video, seen, route):
    """The degrees by which its path is ever off `route`, which gives x and y at times."""
    times = path_times(video, seen)
    azimuth, elevation, _ = np.radians(places_at(video, seen, times, None)).T
    round_, up = np.radians(true_angles(video, *route(times), seen.aspect)[:2])
    cosine = np.sin(elevation) * np.sin(up) + np.cos(elevation) * np.cos(up) * np.cos(
        azimuth - round_
    )
    return np.degrees(np.arccos(cosine.clip(-1, 1))).max()

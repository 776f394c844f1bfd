"""How well and how fast things are tracked, in the reference videos and in composites of them.

Run with the folder of the reference data, and any words of the rows that are wanted.
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola.files.video.probe import probe
from cupola.files.video.reader import frame_at
from cupola.picture.tracking.run import detect_objects, find_moving, follow_box
from cupola.session.parts.picture import Video, with_framing
from cupola.session.video.objects import span_of
from support.synthetic_video import pasted, sprite, texture, worst_error, write_film

PEOPLE = "one-by-one-person-detection.mp4"


def cut_out(videos, seconds):
    """The person who stands at the table then."""
    empty, full = (frame_at(videos / PEOPLE, t, colours="bgr24").pixels for t in (1, seconds))
    rough = cv2.medianBlur((cv2.absdiff(empty, full).max(axis=2) > 55).astype(np.uint8), 7)
    _, patches, figures, _ = cv2.connectedComponentsWithStats(rough)
    left, top, width, height, _ = figures[largest := 1 + figures[1:, 4].argmax()]
    whole = np.dstack([full, (patches == largest) * np.uint8(255)])
    return whole[top : top + height, left : left + width].copy()


def scenes(videos):
    """By name: the backdrop, the seconds, and each thing with its scale and its route."""
    room = frame_at(videos / PEOPLE, 1, colours="bgr24").pixels
    road = frame_at(videos / "car-detection.mp4", 1, colours="bgr24").pixels
    forest, grid = (
        frame_at(videos / name, 1, probe(videos / name).framing, (1920, 960), "bgr24").pixels
        for name in ("congo_360_top_bottom.mp4", "testRoom1_360_mono.mp4")
    )
    man, woman = cut_out(videos, 30), cut_out(videos, 100)
    ball = sprite((36, 36), (30, 40, 220), contrast=0, is_round=True)

    def across(start, end, seconds, y=0.55):
        return lambda t: (start + (end - start) * t / seconds, y + 0 * t)

    def weave(t):
        return 0.8 + 0.07 * t, 0.5 + 0.1 * np.sin(1.3 * t)

    def swing(t):
        return 0.5 + 0.35 * np.sin(2 * t), 0.5 + 0.25 * np.cos(3 * t)

    def pair(first, second, scale, seconds, ends=(0.15, 0.85)):
        return [
            (first, scale, across(*ends, seconds)),
            (second, scale, across(*ends[::-1], seconds)),
        ]

    return {
        "walkers cross": (room, 6, pair(man, woman, 0.75, 6)),
        "twins cross": (road, 6, pair(man, man, 0.6, 6)),
        "walkers cross slowly": (road, 12, pair(woman, man, 0.8, 12, (0.3, 0.7))),
        "walkers cross on the seam": (grid, 6, pair(man, woman, 0.6, 6, (0.88, 1.12))),
        "walker over the seam": (forest, 6, [(woman, 0.6, weave)]),
        "small walker over the seam": (grid, 6, [(man, 0.25, weave)]),
        "ball over the seam": (forest, 6, [(ball, 1.0, weave)]),
        "ball swings": (texture((640, 360), 1), 6, [(ball, 1.0, swing)]),
    }


def composites(videos, model, folder, is_wanted):
    for name, (backdrop, seconds, things) in scenes(videos).items():
        height, width = backdrop.shape[:2]
        wraps = width == 2 * height

        def draw(t, backdrop=backdrop, things=things, wraps=wraps):
            for thing, scale, route in things:
                backdrop = pasted(backdrop, thing, *route(t), scale, wraps)
            return backdrop

        ways = [way for way in ("motion", "box", "detector") if is_wanted(f"{name}, {way}")]
        if ways and not (path := folder / f"{name}.mp4").exists():
            write_film(path, draw, seconds, 25)
        for way in ways:
            if way == "detector" and name.startswith("ball"):
                continue
            video, began = with_framing(Video(file=path), probe(path).framing), time.process_time()
            if way == "box":
                thing, scale, route = things[-1]
                region = (*route(1.0), thing.shape[1] * scale / width, len(thing) * scale / height)
                found = follow_box(video, region, 1.0)
            else:
                found = find_moving(video) if way == "motion" else detect_objects(video, model)
            cost = (time.process_time() - began) / seconds
            objects = [seen for seen in found.objects if seen.label in ("person", "object")]
            errors = [min(worst_error(video, seen, t[2]) for t in things) for seen in objects]
            paths = [
                "{:.1f}-{:.1f} s within {:.2f}°".format(*span_of(seen), error)
                for seen, error in zip(objects, errors, strict=True)
            ]
            print(f"{name}, {way}: {'; '.join(paths)}; {cost:.2f} x real time", *found.warnings)


def clips(videos, model, is_wanted):
    for path in sorted(videos.glob("*.mp4")):
        info = probe(path)
        video = with_framing(Video(file=path), info.framing)
        for way in filter(lambda way: is_wanted(f"{path.stem}, {way}"), ("motion", "detector")):
            began = time.process_time()
            found = find_moving(video) if way == "motion" else detect_objects(video, model)
            cost = (time.process_time() - began) / info.seconds
            labels = dict(Counter(seen.label for seen in found.objects))
            print(f"{path.stem}, {way}: {labels}; {cost:.2f} x real time", *found.warnings)
            print("   ", *("{:.1f}-{:.1f}".format(*span_of(seen)) for seen in found.objects))


def main(data, *words):
    def is_wanted(row):
        return all(word in row for word in words)

    videos, model = Path(data, "video"), Path(data, "models/nanodet.onnx")
    print("Times are CPU time, on one thread.")
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as folder:
        composites(videos, model, Path(folder), is_wanted)
    clips(videos, model, is_wanted)


if __name__ == "__main__":
    main(*sys.argv[1:])

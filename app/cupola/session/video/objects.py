"""Things that were found in the video: edits to their list, and where they are in the picture."""

from collections.abc import Collection, Iterable
from itertools import count

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike

from cupola.arrays import Floats
from cupola.session.edits import PALETTE
from cupola.session.identity_cache import identity_cache
from cupola.session.model import Session
from cupola.session.parts.picture import Box, SeenObject, Video, framing_of


def objects_of(session: Session) -> tuple[SeenObject, ...]:
    return session.video.objects if session.video else ()


def span_of(seen: SeenObject) -> tuple[float, float]:
    """When an object is first and last seen, in the video's own seconds."""
    return seen.boxes[0][0], seen.boxes[-1][0]


def boxes_at(seen: SeenObject, seconds: ArrayLike) -> Floats:
    """Rows (..., 4) of x, y, width and height at the video's own times. Held outside its span."""
    times, *columns = _columns(seen)
    return np.stack([np.interp(np.asarray(seconds), times, each) for each in columns], axis=-1)


def object_at(video: Video, place: tuple[float, float], seconds: float) -> int | None:
    """The smallest object whose box holds a place in the picture, at a time on the timeline."""
    areas = {}
    for index in in_view(video, seconds):
        x, y, width, height = boxes_at(video.objects[index], seconds - video.start)
        across = (place[0] - x + 0.5) % 1 - 0.5 if framing_of(video).wraps else place[0] - x
        if abs(across) <= width / 2 and abs(place[1] - y) <= height / 2:
            areas[index] = width * height
    return min(areas, key=areas.__getitem__, default=None)


def in_view(video: Video, seconds: float) -> list[int]:
    """The objects that are seen at a time on the timeline."""
    now, slack = seconds - video.start, 0.1  # a frame is on show for a while after its time
    spans = enumerate(map(span_of, video.objects))
    return [index for index, (first, last) in spans if first - slack <= now <= last + slack]


def add_objects(session: Session, found: Iterable[SeenObject]) -> Session:
    """Add objects, each with a name and a colour of its own."""
    objects = list(objects_of(session))
    names = {seen.name for seen in objects}
    for seen in found:
        numbered = (f"{seen.label.capitalize()} {number}" for number in count(1))
        names.add(name := seen.name or next(name for name in numbered if name not in names))
        taken = [each.colour for each in session.tracks] + [each.colour for each in objects]
        colour = seen.colour or min(PALETTE, key=taken.count)
        objects.append(replace(seen, name=name, colour=colour))
    return _with_objects(session, objects)


def rename_object(session: Session, index: int, name: str) -> Session:
    objects = list(objects_of(session))
    objects[index] = replace(objects[index], name=name)
    return _with_objects(session, objects)


def remove_objects(session: Session, indices: Collection[int]) -> Session:
    return _with_objects(
        session, (s for i, s in enumerate(objects_of(session)) if i not in indices)
    )


def join_objects(session: Session, indices: Collection[int]) -> Session:
    """Make objects one, in the place of the first in the list and under its name.

    Where two are seen at once, the one that is later in the list counts. So a stretch that went
    wrong is mended by following the thing anew, and joining that to it.
    """
    objects, (first, *others) = list(objects_of(session)), sorted(indices)
    wraps = session.video is not None and framing_of(session.video).wraps
    for index in others:
        objects[first] = _overlaid(objects[first], objects[index], wraps)
    return remove_objects(_with_objects(session, objects), others)


def _overlaid(under: SeenObject, over: SeenObject, wraps: bool) -> SeenObject:
    first, last = span_of(over)
    lead = 0.2  # in which it glides from the one to the other
    boxes = [box for box in under.boxes if not first - lead <= box[0] <= last + lead]
    for time in (first - lead, last + lead):
        if span_of(under)[0] <= time <= span_of(under)[1]:
            x, y, width, height = boxes_at(under, time).round(5).tolist()
            boxes.append((round(time, 4), x, y, width, height))
    before = sorted(box for box in boxes if box[0] < first)
    after = sorted(box for box in boxes if box[0] > last)
    joined: list[Box] = []
    for piece in (before, over.boxes, after):
        turns = round(joined[-1][1] - piece[0][1]) if wraps and joined and piece else 0
        joined += [(time, round(x + turns, 5), y, w, h) for time, x, y, w, h in piece]
    return replace(under, boxes=tuple(joined))


def _with_objects(session: Session, objects: Iterable[SeenObject]) -> Session:
    video = session.video and replace(session.video, objects=tuple(objects))
    return replace(session, video=video)


@identity_cache
def _columns(seen: SeenObject) -> Floats:
    return np.array(seen.boxes, float).T.copy()

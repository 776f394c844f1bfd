"""What a detector's outputs mean, told from their shapes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cupola.arrays import Floats, Indices

_Kind = Literal["v5", "v8", "end to end"]
_COCO_CLASSES = 80
_STRIDES = (8, 16, 32, 64)


class UnknownHeadError(Exception):
    """The outputs are not those of a detector that is known here."""


@dataclass(frozen=True)
class Proposals:
    """Candidate boxes. `corners` (n, 4) are left, top, right and bottom in the network's pixels.

    `class_count` is None where the outputs do not tell.
    """

    corners: Floats
    scores: Floats
    classes: Indices
    class_count: int | None


def is_nanodet(outputs: Sequence[Floats]) -> bool:
    """Whether there are two outputs for each stride, as NanoDet has: classes and boxes."""
    cells = [each.shape[1] for each in outputs if each.ndim == 3]
    return len(cells) == len(outputs) >= 6 and all(cells.count(count) == 2 for count in cells)


def proposals(
    outputs: Sequence[Floats], size: tuple[int, int], counts: Sequence[int], floor: float
) -> Proposals:
    """The boxes that score over `floor`. `counts` are likely numbers of classes, in order."""
    if is_nanodet(outputs):
        found = _nanodet(outputs, size, floor)
    elif (found_apart := _separate_outputs(outputs)) is not None:
        found = found_apart
    else:
        found = _yolo(outputs, size, counts)
    if (found.scores > 1.01).any() or (found.scores < -1.01).any():
        raise UnknownHeadError
    corners = found.corners
    kept = (found.scores >= floor) & np.isfinite(corners).all(axis=1) & (found.classes >= 0)
    corners = corners[kept]
    if np.abs(corners).max(initial=0) <= 2:  # some exports give shares of the picture
        corners = corners * np.tile(size, 2)
    return Proposals(corners, found.scores[kept], found.classes[kept], found.class_count)


def _nanodet(outputs: Sequence[Floats], size: tuple[int, int], floor: float) -> Proposals:
    """Decode NanoDet, in which each side's distance is a distribution's mean (Li et al. 2020)."""
    corners, scores, classes = [], [], []
    for stride in _STRIDES[: len(outputs) // 2]:
        across, down = -(-size[0] // stride), -(-size[1] // stride)
        pair = [each[0] for each in outputs if each.shape[1] == across * down]
        if len(pair) != 2:
            raise UnknownHeadError
        probs, sides = pair if pair[0].min() >= 0 else pair[::-1]
        if sides.shape[1] % 4:
            raise UnknownHeadError
        cells = np.flatnonzero(probs.max(axis=1) >= floor)
        logits = sides[cells].reshape(-1, 4, sides.shape[1] // 4)
        shares = np.exp(logits - logits.max(axis=2, keepdims=True))
        reach = shares @ np.arange(shares.shape[2]) / shares.sum(axis=2)
        centres = np.column_stack([cells % across, cells // across]) + 0.5
        corners.append(stride * np.hstack([centres - reach[:, :2], centres + reach[:, 2:]]))
        scores.append(probs[cells].max(axis=1))
        classes.append(probs[cells].argmax(axis=1))
    return Proposals(np.vstack(corners), np.hstack(scores), np.hstack(classes), probs.shape[1])


def _separate_outputs(outputs: Sequence[Floats]) -> Proposals | None:
    """Decode an end-to-end YOLOv6 or the like: a count, then boxes, scores and classes."""
    if len(outputs) != 4 or outputs[0].size != 1:
        return None
    count, corners, scores, classes = (np.nan_to_num(each.ravel()) for each in outputs)
    if not len(corners) == 4 * len(scores) == 4 * len(classes):
        return None
    some = slice(int(count[0]))
    corners = corners.reshape(-1, 4)
    return Proposals(corners[some], scores[some], classes[some].astype(np.intp), None)


def _yolo(outputs: Sequence[Floats], size: tuple[int, int], counts: Sequence[int]) -> Proposals:
    table = np.nan_to_num(outputs[0])
    if table.ndim == 2 and table.shape[1] == 7:  # YOLOv7 end to end: the image's index comes first
        table = table[table[:, 0] == 0]
        return Proposals(table[:, 1:5], table[:, 6], table[:, 5].astype(np.intp), None)
    if table.ndim != 3 and table.shape[1:] != (6,):
        raise UnknownHeadError
    table = table[0] if table.ndim == 3 else table
    # A model that also segments adds a weight for each of its mask prototypes.
    masks = outputs[1].shape[1] if len(outputs) == 2 and outputs[1].ndim == 4 else 0
    kind, rows = _kind(table, masks, counts)
    if kind == "end to end":
        return Proposals(rows[:, :4], rows[:, 4], rows[:, 5].astype(np.intp), None)
    probs = rows[:, 4:] if kind == "v8" else rows[:, 5:] * rows[:, 4:5]
    if not probs.size or probs.min() < -0.01:
        raise UnknownHeadError
    cells = sum((size[0] // stride) * (size[1] // stride) for stride in _STRIDES[:3])
    if len(rows) == cells and rows[:, :2].max() < _STRIDES[0] and rows[:, :4].min() < -0.1:
        raise UnknownHeadError  # YOLOX: offsets within cells, which would pass for tiny boxes
    corners = np.hstack([rows[:, :2] - rows[:, 2:4] / 2, rows[:, :2] + rows[:, 2:4] / 2])
    return Proposals(corners, probs.max(axis=1), probs.argmax(axis=1), probs.shape[1])


def _kind(table: Floats, masks: int, counts: Sequence[int]) -> tuple[_Kind, Floats]:
    """The YOLO layout, and the table with a row for each box, less masks and key points."""
    down, across = table.shape
    if across - masks == 6 and _is_end_to_end(table):
        return "end to end", table
    for count in (*counts, _COCO_CLASSES):
        layouts: tuple[tuple[_Kind, Floats, int], ...] = (
            ("v8", table.T, 4 + count),
            ("v5", table, 5 + count),
            ("v8", table, 4 + count),
            ("v5", table.T, 5 + count),
        )
        for kind, rows, columns in layouts:
            if rows.shape[1] == columns + masks and _holds_probabilities(rows[:, 4:columns]):
                return kind, rows[:, :columns]
    if _holds_probabilities(table[4 : down - masks]) and down <= across:
        return "v8", table[: down - masks].T
    if (
        counts and down <= across and _holds_probabilities(table[4 : 4 + counts[0]])
    ):  # key points follow
        return "v8", table[: 4 + counts[0]].T
    if _holds_probabilities(table[:, 4 : across - masks]):
        return "v5", table[:, : across - masks]
    raise UnknownHeadError


def _is_end_to_end(rows: Floats) -> bool:
    """Whether six columns hold corners, a score and a class.

    YOLOv5 with one class has six columns too, but gives centres and sizes, and no class 0.
    """
    used = rows[rows[:, 4] > 0.05]
    is_whole = (rows[:, 5] % 1 == 0).all() and (np.abs(rows[:, 4]) <= 1.01).all()
    is_v5 = len(rows) > 1000 and (used[:, 5] == 1).all()
    return bool(is_whole and not is_v5 and (used[:, 2:4] >= used[:, :2]).all())


def _holds_probabilities(values: Floats) -> bool:
    return bool(values.size and values.min() >= -0.01 and values.max() <= 1.01)

"""Choosing among the ways in which two sounds fit together, or declining to."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cupola.arrays import Samples
from cupola.dsp import stft
from cupola.picture.sync.coarse_search import likely_lines
from cupola.picture.sync.fine_search import Fit, fit_line, match_strength, refine_fit
from cupola.picture.sync.whitening import CELL, RATE, WhitenedSound
from cupola.progress import Progress, part

_LEAST_SCORE = 8.0  # chance reaches 6.5 in the billions of lines that two hours offer
_RUNNER_UP_SHARE = 0.65
_REPEAT_SCORE = 12.0
_SAME_FRAMES = 0.15 * RATE
_MOST_PERIODS = 4
_BLOCK = 96 * CELL
_MARGIN = 2 * CELL
_LEAST_POWER = 0.004  # whitening alone leaves less of an exact loop
_EDGE = 20 * CELL  # near the ends, whitening has silence in its levels, and repeats differ
_LOADING = 1e-4


class MatchChoice(NamedTuple):
    """The best fit, those that cannot be told from it, and by what factor it passes its tests."""

    best: Fit
    tied: list[Fit]
    margin: float


def choose_match(
    short: WhitenedSound, long: WhitenedSound, recording: WhitenedSound, progress: Progress
) -> MatchChoice | None:
    """The best match, or None. `recording` is one of the two, and is taken to be the cleaner."""
    first = _compared(short, long, part(progress, 0, 0.7))
    if first is None or not first.tied:
        return first
    line = first.best.line
    speed = 1 if recording is long else 1 + line.drift
    here = line.at(line.anchor)
    apart = {round(abs(fit.line.at(line.anchor) - here) / speed) for fit in first.tied}
    blocks = _without_repeats(recording, sorted(apart)[:_MOST_PERIODS], part(progress, 0.7, 0.8))
    with recording.replaced_by(blocks):
        second = _compared(short, long, part(progress, 0.8, 1))
    if second is None or second.tied:
        return first
    best = refine_fit(short, long, fit_line(short, long, second.best.line))
    is_worse = best.score < _REPEAT_SCORE or _margin(short, long, first.best, best) > 1
    return first if is_worse else MatchChoice(best, [], second.margin)


def _compared(short: WhitenedSound, long: WhitenedSound, progress: Progress) -> MatchChoice | None:
    lines, fits = likely_lines(short, long, part(progress, 0, 0.7)), []
    for line in lines:
        fits.append(fit_line(short, long, line))
        progress(0.7 + 0.3 * len(fits) / len(lines))
    fits.sort(key=lambda fit: -fit.score)
    if not fits or fits[0].score < _LEAST_SCORE - 1:
        return None
    # Where the overlaps differ, a repeat may outscore the true match, so near ones are weighed too.
    close = [fit for fit in fits if fit.score > max(0.4 * fits[0].score, _REPEAT_SCORE)] or fits[:1]
    close = [refine_fit(short, long, fit) for fit in close]
    best = max(close, key=lambda fit: fit.score)
    for fit in close:
        if _is_apart(fit, best) and _margin(short, long, fit, best) > 1:
            best = fit
    others = [fit for fit in [*close, *fits[len(close) :]] if _is_apart(fit, best)]
    margins = [_RUNNER_UP_SHARE * best.score / max(other.score, 1e-9) for other in others]
    for index, other in enumerate(others):
        if best.score > _REPEAT_SCORE and other.score > best.score / 2:
            margins[index] = max(margins[index], _margin(short, long, best, other))
    tied = [other for other, margin in zip(others, margins, strict=True) if margin < 1]
    if best.score < (_REPEAT_SCORE if tied else _LEAST_SCORE):
        return None
    return MatchChoice(best, tied, min([best.score / _LEAST_SCORE, *margins]))


def _is_apart(one: Fit, other: Fit) -> bool:
    anchor = other.line.anchor
    return abs(one.line.at(anchor) - other.line.at(anchor)) > _SAME_FRAMES


def _margin(short: WhitenedSound, long: WhitenedSound, one: Fit, other: Fit) -> float:
    """How well `one` beats `other` where both overlap. Above 1 it is clearly the better."""
    span = range(max(one.span.start, other.span.start), min(one.span.stop, other.span.stop))
    if len(span) < min(RATE, short.frames // 2):
        return 0.0
    own, chance = match_strength(short, long, one.line, span)
    others, _ = match_strength(short, long, other.line, span)
    return (own - others) / (3 * chance + 0.03 * own + 1e-9)


def _without_repeats(
    sound: WhitenedSound, periods: Sequence[int], progress: Progress
) -> Iterator[Samples]:
    """Blocks of the whitened sound, less what can be predicted from a period before or after.

    Each frequency has gains of its own, by least squares, so a period need not be exact.
    """
    shifts = [0, *(sign * period for period in periods for sign in (-1, 1))]
    for start in range(0, sound.frames, _BLOCK):
        length = _BLOCK + 2 * _MARGIN
        copies = np.stack([sound.whitened(start + shift - _MARGIN, length) for shift in shifts])
        copies *= sound.edge_ramp(start - _MARGIN, copies.shape[1], _EDGE) == 1
        tiles = stft.analyse(copies, 2 * CELL, CELL).transpose(2, 1, 0)
        own, others = tiles[..., :1], tiles[..., 1:]
        adjoint = others.conj().transpose(0, 2, 1)
        loading = _LOADING * tiles.shape[1] * np.eye(len(shifts) - 1, dtype=np.float32)
        rest = own - others @ np.linalg.solve(adjoint @ others + loading, adjoint @ own)
        block = stft.synthesise(rest.transpose(2, 1, 0), CELL)[0, _MARGIN : _MARGIN + _BLOCK]
        yield block * (np.square(block).mean() > _LEAST_POWER)
        progress(min((start + _BLOCK) / sound.frames, 1.0))

"""The coarse search: stretches of the shorter sound are looked for all through the longer.

One correlation of the two would be smeared by drift. So each stretch gives its own, pooled into
cells, and these are summed along every line that two clocks could draw (a Hough transform).
"""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp import fourier
from cupola.picture.sync.whitening import CELL, WhitenedSound
from cupola.progress import Progress

MAX_DRIFT = 1.2e-3
"""Crystals differ by under 100 ppm. A pull-up from 29.97 to 30 frames a second is 1000."""

_PROBE = 128 * CELL
_MOST_PROBES = 32
_SIZE = 512 * CELL
_NOISE = 3.0  # of a squared score; chance seldom passes it
_APART = 9  # cells: anything nearer is the same match, or its echo
_BY_SUM, _BY_MEAN = 6, 3


@dataclass(frozen=True)
class Line:
    """A straight line that maps one sound's clock to the other's.

    Frame p of the shorter sound is frame `p + lag + drift * (p - anchor)` of the longer.
    """

    anchor: float
    lag: float
    drift: float

    def at(self, frame: float) -> float:
        return frame + self.lag + self.drift * (frame - self.anchor)

    def overlap(self, short: WhitenedSound, long: WhitenedSound) -> range:
        """The frames of the shorter sound that the longer has too."""
        first, last = ((end - self.at(0)) / (1 + self.drift) for end in (0, long.frames))
        return range(max(round(first), 0), min(round(last), short.frames))


def likely_lines(short: WhitenedSound, long: WhitenedSound, progress: Progress) -> list[Line]:
    """The few lines along which the sounds match best, each to within a cell or two."""
    starts = np.array(short.most_active(range(short.frames), _PROBE, _MOST_PROBES))
    if len(starts) == _MOST_PROBES:  # a brief overlap is at one end
        starts = np.union1d(starts, [0, (short.frames - _PROBE) // CELL * CELL])
    scores = _scores(short, long, starts, progress)
    centres = starts + min(_PROBE, short.frames) / 2
    steps = int(MAX_DRIFT * np.ptp(starts) / CELL)
    drifts = sorted(np.linspace(-MAX_DRIFT, MAX_DRIFT, 2 * steps + 1) * bool(steps), key=abs)
    room = steps + 1
    # Column k of a row is a lag of k - room - cells of the shorter sound - cells of a probe.
    lags = (starts[-1] - starts - drift * (centres - centres.mean()) for drift in drifts)
    columns = [np.rint(each / CELL).astype(int) + room for each in lags]
    width, length = scores.shape[1], scores.shape[1] + starts[-1] // CELL + 2 * room
    best, chosen = np.zeros(length, np.float32), np.zeros(length, int)
    for index, firsts in enumerate(columns):
        total = np.zeros(length, np.float32)
        for row, first in zip(scores, firsts, strict=True):
            total[first : first + width] += row
        is_better = total > best * 1.001
        best[is_better], chosen[is_better] = total[is_better], index
    present = np.zeros(length)
    for first in columns[0]:
        present[first : first + width] += 1
    picks = _peaks(best, _BY_SUM, [])
    picks += _peaks(best / np.maximum(present, 1), _BY_MEAN, picks)  # for a brief overlap
    lines = []
    for column in picks:
        drift, own = drifts[chosen[column]], column - columns[chosen[column]]
        is_inside = (own >= 0) & (own < width)
        weights = np.square(scores[np.arange(len(own)), own.clip(0, width - 1)] * is_inside)
        anchor = float(np.average(centres, weights=weights + 1e-9))
        lag = (column - room) * CELL - starts[-1] - _PROBE + drift * (anchor - centres.mean())
        lines.append(Line(anchor, float(lag), float(drift)))
    return lines


def _scores(
    short: WhitenedSound, long: WhitenedSound, starts: Floats, progress: Progress
) -> Samples:
    """How far each probe stands out (probes, cells), if it begins at `cell * CELL - _PROBE`."""
    probes = np.stack([np.pad(short.whitened(int(s), _PROBE), (0, _SIZE - _PROBE)) for s in starts])
    powers = np.square(probes[:, :_PROBE]).reshape(len(starts), -1, CELL).mean(axis=2)
    spectra = fourier.forward(probes).conj()
    step, pooled = _SIZE - _PROBE, []
    for first in range(-_PROBE, long.frames, step):
        block = long.whitened(first, _SIZE)
        spectrum, power = fourier.forward(block), np.square(block).reshape(-1, CELL).mean(axis=1)
        rows = []
        for probe, own in zip(spectra, powers, strict=True):
            squares = np.square(fourier.inverse(probe * spectrum, _SIZE)[:step]).reshape(-1, CELL)
            # Two unrelated claps correlate well, so chance is reckoned from the two levels.
            chance = np.correlate(power, own) * CELL / _SIZE
            usual = np.float32(CELL * own.sum() / _SIZE + 1e-6)
            floor = _NOISE * np.maximum(np.maximum(chance[1:], chance[:-1]), usual / 10)
            squares -= floor.astype(np.float32)[:, None]
            rows.append(np.maximum(squares, 0, out=squares).sum(axis=1) / usual)
        pooled.append(np.array(rows, np.float32))
        progress(min((first + step + _PROBE) / (long.frames + _PROBE), 1.0))
    cells = np.hstack(pooled)[:, : (long.frames + _PROBE) // CELL + 1]
    cells[:, 1:] += cells[:, :-1].copy()  # a peak may lie on an edge
    np.sqrt(cells, out=cells)
    cells -= np.median(cells, axis=1, keepdims=True)
    return np.maximum(cells, 0, out=cells)


def _peaks(values: Floats, count: int, taken: list[int]) -> list[int]:
    values = values.copy()
    found: list[int] = []
    for place in taken:
        values[max(place - _APART, 0) : place + _APART + 1] = 0
    while len(found) < count and values.max() > 0:
        found.append(place := int(values.argmax()))
        values[max(place - _APART, 0) : place + _APART + 1] = 0
    return found

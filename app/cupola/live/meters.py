"""The engine's position and levels, in memory that it shares with the window."""

import mmap
from pathlib import Path

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.zero_phase import HOP as BLOCK
from cupola.session.values import MAX_ORDER, MAX_ROOMS
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.layouts.layout import MAX_OUTPUTS

MAX_METERED_TRACKS = 4096
SCOPE_FRAMES = 8192
BUS_FRAMES = 4096
_STEPS = 4096  # of loudness: nearly seven minutes, for a window that is held up
_MOST_BUS_CHANNELS = channel_count(MAX_ORDER) + MAX_OUTPUTS + 1
_FALL_DB_PER_S = 36.0
_RECORD = np.dtype(
    [
        *((name, float) for name in ("blocks", "serial", "position_s", "load", "dropouts")),
        ("limiting_db", float),
        ("master_db", float, 2),
        ("compression_db", float, MAX_METERED_TRACKS),
        ("head", float, 3),
        ("bus_state", float, 3),
        ("bus", np.float32, (2 * BUS_FRAMES // BLOCK, _MOST_BUS_CHANNELS, BLOCK)),
        ("steps_made", float),
        ("steps", float, (_STEPS, 2)),
        ("scope_end", float),
        ("scope", np.float32, 2 * SCOPE_FRAMES),
        ("held", float, 2 * MAX_OUTPUTS + 1 + MAX_ROOMS + MAX_METERED_TRACKS),
        ("outputs", float, MAX_OUTPUTS),
        ("mix", float, 1),
        ("speakers", float, MAX_OUTPUTS),
        ("rooms", float, MAX_ROOMS),
        ("tracks", float, MAX_METERED_TRACKS),
    ]
)


class Meters:
    """The shared record, which the audio thread alone writes and others read without a lock.

    Only `head` goes the other way. Each scalar is an array of no dimensions. Levels are linear
    peaks that fall by themselves, so a reader misses none, however seldom it looks. `limiting_db`
    is the protective limiter's work, `master_db` that of the master's compressor and limiter, and
    `compression_db` each track's. `held` has the highest of each level, until the window clears it.
    """

    SIZE = _RECORD.itemsize

    def __init__(self, file: Path | None = None) -> None:
        if file is None:
            memory = mmap.mmap(-1, self.SIZE)
        else:
            with file.open("r+b") as opened:
                memory = mmap.mmap(opened.fileno(), self.SIZE)
        record = np.ndarray((), _RECORD, memory)
        self.blocks: Floats = record["blocks"]
        self.serial: Floats = record["serial"]
        self.position_s: Floats = record["position_s"]
        self.load: Floats = record["load"]
        self.dropouts: Floats = record["dropouts"]
        self.limiting_db: Floats = record["limiting_db"]
        self.master_db: Floats = record["master_db"]
        self.compression_db: Floats = record["compression_db"]
        self.head: Floats = record["head"]
        self._bus_state: Floats = record["bus_state"]  # blocks so far, Ambisonic channels, feeds
        self._bus: Samples = record["bus"]
        self._steps_made: Floats = record["steps_made"]
        self._steps: Floats = record["steps"]
        self._scope_end: Floats = record["scope_end"]
        self._scope: Samples = record["scope"]  # a ring, with room to be written while it is read
        self.outputs: Floats = record["outputs"]
        self.mix: Floats = record["mix"]  # the loudest channel, before the monitor level
        self.speakers: Floats = record["speakers"]
        self.rooms: Floats = record["rooms"]
        self.tracks: Floats = record["tracks"]
        self._levels: Floats = np.frombuffer(memory, offset=_RECORD.fields["outputs"][1])  # type: ignore[index]
        self.held: Floats = record["held"]
        self.outputs_held, self.mix_held, self.speakers_held, self.rooms_held, self._tracks_held = (
            np.split(self.held, np.cumsum([MAX_OUTPUTS, 1, MAX_OUTPUTS, MAX_ROOMS]))
        )

    def track(self, index: int) -> float:
        return float(self.tracks[index]) if index < MAX_METERED_TRACKS else 0.0

    def track_held(self, index: int) -> float:
        return float(self._tracks_held[index]) if index < MAX_METERED_TRACKS else 0.0

    def scope(self) -> Samples:
        """The latest frames of the track that is probed."""
        end = int(self._scope_end)
        return self._scope.take(np.arange(end - SCOPE_FRAMES, end), mode="wrap")

    def extend_scope(self, block: Samples) -> None:
        start = int(self._scope_end)
        self._scope[start : start + len(block)] = block
        self._scope_end[...] = (start + len(block)) % len(self._scope)

    def bus(self) -> tuple[Samples, Samples] | None:
        """The Ambisonic channels and the feeds that played last, after the master's dynamics.

        It is None in silence, and unless the window is `watching`.
        """
        blocks, channels, feeds = (int(number) for number in self._bus_state)
        if not blocks:
            return None
        latest = np.arange(max(blocks - BUS_FRAMES // BLOCK, 0), blocks) % len(self._bus)
        rows = np.concatenate(list(self._bus[latest, : channels + feeds]), axis=1)
        rows = np.pad(rows, ((0, 0), (BUS_FRAMES - rows.shape[1], 0)))
        return rows[:channels], rows[channels:]

    def extend_bus(self, block: Samples, feeds: int) -> None:
        shape = [len(block) - feeds, feeds]
        blocks = int(self._bus_state[0]) if self._bus_state[1:].tolist() == shape else 0
        self._bus[blocks % len(self._bus), : len(block)] = block
        self._bus_state[:] = blocks + 1, *shape

    def add_step(self, power: float, true_peak: float) -> None:
        self._steps[int(self._steps_made) % _STEPS] = power, min(true_peak, 1e3)
        self._steps_made += 1

    def steps_since(self, seen: int) -> tuple[Floats, int]:
        """The (power, true peak) of each later step of loudness, and how many there have been."""
        made = int(self._steps_made)
        return self._steps[np.arange(max(seen, made - _STEPS + 1), made) % _STEPS], made

    def show_compression(self, decibels: Floats) -> None:
        self.compression_db[: len(decibels)] = decibels[:MAX_METERED_TRACKS]

    def clear_peaks(self) -> None:
        """Clear the held peaks, and the levels too, or those still falling would be held again."""
        self._levels.fill(0)
        self.held.fill(0)

    def rest(self) -> None:
        """Clear what does not fall by itself, as nothing plays."""
        for meter in (self.master_db, self.compression_db, self._scope, self._bus_state):
            meter.fill(0)

    def fall(self, seconds: float) -> None:
        np.maximum(self.held, self._levels, out=self.held)
        # The floor keeps the levels from ever becoming denormal, which is slow.
        self._levels *= 10 ** (-_FALL_DB_PER_S * seconds / 20)
        self._levels += 1e-12
        self.limiting_db[...] = max(float(self.limiting_db) - 10 * seconds, 0)


def hold(meter: Floats, peaks: Samples) -> None:
    """Raise a row of meters to these peaks."""
    count = min(len(meter), len(peaks))
    np.fmax(meter[:count], np.minimum(peaks[:count], 1e3), out=meter[:count])

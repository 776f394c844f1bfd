"""A session as a run of blocks, for one output or for several at once, with all latency taken out.

The clips are read and put through the strips once, and one sound field is mixed for all the
outputs that need nothing else.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple, TypeVar

import numpy as np

from cupola.arrays import Floats, Samples, keep_freed_memory
from cupola.dsp.zero_phase import FftGrid
from cupola.render.inserts.master import MasterDesign, MasterDynamics
from cupola.render.inserts.strips import StripDesign, Strips
from cupola.render.mixer import BLOCK, STEP, Mixer
from cupola.render.output.output import Output, OutputStage
from cupola.render.pipeline import prefetched
from cupola.render.playlist.arrangement import Arrangement
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.render.preroll import preroll_frames
from cupola.render.reverb.rooms import RoomReturns, add_return, heard_rooms
from cupola.render.sources.direct_outs import sends_to_lfe
from cupola.render.sources.panning import stereo_pair_of
from cupola.session.edits import set_tracks
from cupola.session.model import Session

_T = TypeVar("_T")
_READ_FRAMES = 32_768
_READ_SAMPLES = 2**21


class Rendered(NamedTuple):
    """A block, and the gains (1, frames) that the master's dynamics gave it, if it has any."""

    block: Samples
    gains: Samples | None


class Render:
    """Renders a span of the timeline, in frames, for each output. It takes `len(starts)` blocks.

    With `only_rooms`, the tracks are heard through the rooms alone.
    """

    def __init__(
        self,
        session: Session,
        arrangement: Arrangement,
        spans: Sequence[tuple[Output, range]],
        block: int = 8 * BLOCK,
        only_rooms: bool = False,
    ) -> None:
        if block <= 0 or block % BLOCK:
            raise ValueError(f"a block is a multiple of {BLOCK} frames, and {block} is not")
        self._arrangement = arrangement
        outputs, rooms = [output for output, _ in spans], heard_rooms(session, arrangement)
        orders = {output.order for output in outputs} if rooms.indices else ()
        returns = {n: RoomReturns(session, arrangement, rooms, n, block) for n in orders}
        dry = set_tracks(session, range(len(session.tracks)), mute=True) if only_rooms else session
        self._buses = _Buses(dry, arrangement, outputs, returns)
        master = MasterDesign(session.master, arrangement.rate)
        self._chains = [_OutputChain(output, span, master, block) for output, span in spans]
        first = min(span.start for _, span in spans)
        if first:
            preroll = preroll_frames(session, arrangement, rooms.tail)
            first = int(max(first - preroll, 0)) // block * block
        self.starts = range(first, max(chain.delayed_span.stop for chain in self._chains), block)

    def blocks(self, files: OpenFiles, in_parallel: bool) -> Generator[list[Rendered], None, None]:
        """The blocks, as a list with one for each output. They are empty outside its span.

        `in_parallel`, reading, mixing and decoding each have a thread: close it before `files`.
        """
        starts, rate = self.starts, self._arrangement.rate
        keep_freed_memory()
        with ExitStack() as stages:

            def staged(items: Iterator[_T]) -> Iterator[_T]:
                return stages.enter_context(closing(prefetched(items))) if in_parallel else items

            clips = ClipReader(self._arrangement, files)
            windows = staged(strip_windows(clips, self._buses.strips, starts))
            points = np.arange(0, starts.step + 1, STEP)
            times = ((start + points) / rate for start in starts)
            outputs = map(self._outputs, starts, staged(map(self._buses.process, windows, times)))
            yield from staged(outputs) if len(self._chains) > 1 else outputs

    def _outputs(self, start: int, buses: list[Samples]) -> list[Rendered]:
        return [chain.process(start, bus) for chain, bus in zip(self._chains, buses, strict=True)]


class _Buses:
    """Mixes each output's bus. A lower order is the top rows of a higher, with its own rooms."""

    def __init__(
        self,
        session: Session,
        arrangement: Arrangement,
        outputs: list[Output],
        returns: dict[int, RoomReturns],
    ) -> None:
        self._returns = returns
        sharing = [output for output in outputs if _has_idle_feeds(session, arrangement, output)]
        field = Output("ambix", max(o.order for o in sharing)) if len(sharing) > 1 else None
        self._sources = [(o, field if field and o in sharing else o) for o in outputs]
        mixed = dict.fromkeys(source for _, source in self._sources)
        self._mixers = {source: Mixer(session, arrangement, source) for source in mixed}
        self.strips = next(iter(self._mixers.values())).strips

    def process(self, window: Samples, seconds: Floats) -> list[Samples]:
        mixed = {source: mixer.process(window, seconds) for source, mixer in self._mixers.items()}
        buses = [_fitted(mixed[source], source, output) for output, source in self._sources]
        if not self._returns:
            return buses
        fields = {order: rooms.process(window, seconds) for order, rooms in self._returns.items()}
        if len(buses) > 1:  # some may be one array
            buses = [bus.copy() for bus in buses]
        for bus, (output, _) in zip(buses, self._sources, strict=True):
            for field in fields[output.order]:
                add_return(field, output, bus)
        return buses


def _has_idle_feeds(session: Session, arrangement: Arrangement, output: Output) -> bool:
    """Whether all that this output plays is in the sound field, as it is for AmbiX."""
    panners = {track.panner for track in session.tracks}
    if any(part.bed and part.bed.head_locked for part in arrangement.parts):
        panners.add("head_locked")
    if not output.layout:
        return not output.feeds or "head_locked" not in panners
    has_speaker_bed = any(part.bed and part.bed.speakers for part in arrangement.parts)
    has_lfe = has_speaker_bed or any(map(sends_to_lfe, session.tracks))
    feeds_subwoofers = has_lfe and bool(output.layout.subwoofers)
    return not stereo_pair_of(output) and panners <= {"ambisonic"} and not feeds_subwoofers


def _fitted(bus: Samples, source: Output, output: Output) -> Samples:
    if (source.order, source.feeds) == (output.order, output.feeds):
        return bus
    feeds = np.zeros((output.feeds, bus.shape[1]), np.float32)
    return np.vstack([bus[output.ambisonic_rows], feeds, bus[-1:]])


class _OutputChain:
    """An output's decoder and master dynamics, out of which its span comes at `delayed_span`."""

    def __init__(self, output: Output, span: range, design: MasterDesign, block: int) -> None:
        self._decoder, self._design = OutputStage(output, block), design
        self._master = MasterDynamics(design, output) if design.is_on else None
        latency = output.latency + (self._master.latency if self._master else 0)
        self.delayed_span = range(span.start + latency, span.stop + latency)

    def process(self, start: int, bus: Samples) -> Rendered:
        span = self.delayed_span
        kept = slice(max(span.start - start, 0), max(span.stop - start, 0))
        block, gains = self._decoder.process(bus), None
        if self._master:
            block, gains = self._master.process(block, bus[-1:], self._design), self._master.gains
        return Rendered(block[:, kept], None if gains is None else gains[:, kept])


def strip_windows(clips: ClipReader, design: StripDesign, starts: range) -> Iterator[Samples]:
    """The strips' window at each start. A read has a cost per clip, so several are read at once."""
    strips, lookahead = Strips(design), FftGrid(design.rate).lookahead
    strips.process(clips.read(starts.start, lookahead), design)
    frames = min(_READ_FRAMES, _READ_SAMPLES // max(len(design.row_tracks), 1))
    together = max(frames // starts.step, 1)
    for start in starts[::together]:
        count = min(together, len(range(start, starts.stop, starts.step)))
        for dry in np.split(clips.read(start + lookahead, count * starts.step), count, axis=1):
            yield strips.process(dry, design)

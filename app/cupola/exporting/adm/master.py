"""A session as an ADM master (ITU-R BS.2076) in a BW64 file."""

import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from cupola.arrays import Floats, Samples
from cupola.dsp.dither import dithered
from cupola.dsp.levels import peaks, to_decibels
from cupola.errors import CupolaError, FileError
from cupola.exporting.adm.mixer import AdmMixer
from cupola.files.adm.common import some
from cupola.files.adm.document import MAX_BLOCKS
from cupola.files.adm.writing import AudioObject, ObjectChannel, adm_chunks
from cupola.files.audio.decoders.interface import MAX_CHANNELS
from cupola.files.containers.bw64 import write_bw64
from cupola.files.containers.chunks import MAX_CHUNK_BYTES
from cupola.files.disk.atomic import replacing
from cupola.files.sessions.relinking import room_files
from cupola.files.sessions.session_file import checked
from cupola.progress import Progress
from cupola.render.inserts.master import MasterDesign
from cupola.render.inserts.strips import StripDesign
from cupola.render.mixer import STEP
from cupola.render.offline import Render, strip_windows
from cupola.render.output.output import Output
from cupola.render.pipeline import prefetched
from cupola.render.playlist.arrangement import Arrangement, arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.render.reverb.rooms import HeardRooms, RoomReturns, heard_rooms
from cupola.render.sources.direct_outs import missing_output_warnings
from cupola.session.model import Session
from cupola.spatial.ambisonics.harmonics import channel_count

_MOST_CHANNELS = 1024  # as many as libsndfile reads
_SPARE = 1.001  # room for the dither, in a channel that is turned down to fit


@dataclass(frozen=True, kw_only=True)
class AdmReport:
    """What an ADM export wrote. `peak_db` is the highest sample in any channel."""

    file: Path
    channels: int
    sample_rate: int
    frames: int
    peak_db: float
    warnings: tuple[str, ...]


def export_adm(
    session: Session,
    path: str | os.PathLike[str],
    *,
    span: tuple[float, float] | None = None,
    bits: int = 24,
    rate: int | None = None,
    progress: Progress | None = None,
) -> AdmReport:
    """Write the mix, or the `span` of it in seconds, as dithered PCM of 16 or 24 `bits`.

    An exception from `progress` cancels it. The file appears only once it is complete.
    """
    path, session = Path(path), checked(replace(session, sample_rate=rate or session.sample_rate))
    if bits not in (16, 24):
        raise CupolaError(f"An ADM master has 16 or 24 bits, not {bits}.")
    arrangement = arrange(session, session.sample_rate)
    sources = {os.path.realpath(clip.file) for track in session.tracks for clip in track.clips}
    if os.path.realpath(path) in sources.union(map(os.path.realpath, room_files(session))):
        raise FileError(path, "is audio that this session plays; export to another name")
    rooms = heard_rooms(session, arrangement)
    frames = _frames(arrangement, rooms, span)
    render = _ChannelRender(session, arrangement, rooms, frames, bits, progress)
    with replacing(path) as temporary, threadpool_limits(1):
        render.write(temporary)
        if render.turn_down_what_clips():
            render.write(temporary)
    return AdmReport(
        file=path,
        channels=len(render.gains),
        sample_rate=session.sample_rate,
        frames=len(render.span),
        peak_db=to_decibels(float(render.peaks.max())),
        warnings=tuple(render.warnings()),
    )


def _frames(arrangement: Arrangement, rooms: HeardRooms, span: tuple[float, float] | None) -> range:
    if not arrangement.frames:
        raise CupolaError(f"There is nothing to export: {arrangement.why_empty}")
    last = arrangement.frames + rooms.tail
    if span is None:
        return range(last)
    if not 0 <= span[0] < span[1] < np.inf:
        raise CupolaError("A range must begin at 0 or later, and end after that.")
    frames = range(round(span[0] * arrangement.rate), round(span[1] * arrangement.rate))
    if not frames or frames.start >= last:
        end = last / arrangement.rate
        raise CupolaError(f"There is nothing in that range: the mix ends at {end:.3f} s.")
    return frames


class _ChannelRender:
    """One render of the channels, each divided by a gain that its metadata restores."""

    def __init__(
        self,
        session: Session,
        arrangement: Arrangement,
        rooms: HeardRooms,
        span: range,
        bits: int,
        progress: Progress | None,
    ) -> None:
        self.span = span
        self._session, self._arrangement, self._rooms = session, arrangement, rooms
        self._bits, self._progress = bits, progress
        self._mixer = AdmMixer(session, arrangement, span)
        harmonics = range(channel_count(session.order))
        beds = (AudioObject(session.rooms[i].name, harmonics, "", True) for i in rooms.indices)
        self._items = [*self._mixer.items, *beds]
        self._owners: list[AudioObject] = [item for item in self._items for _ in item.channels]
        if not self._owners:
            raise CupolaError("There is nothing to export: no track is heard. Are they all muted?")
        if len(self._owners) > _MOST_CHANNELS:
            raise CupolaError(
                f"This mix needs {len(self._owners)} channels as ADM, and the limit is "
                f"{_MOST_CHANNELS}. Panning by frequency takes one for each of its directions."
            )
        self.gains: Floats = np.ones(len(self._owners))
        self.peaks: Samples = np.zeros(len(self._owners), np.float32)
        self._has_dynamics = MasterDesign(session.master, session.sample_rate).is_on
        self._problems = dict.fromkeys((*arrangement.problems, *rooms.problems))
        self._flaws: list[str] = []
        self._xml_bytes = 0

    def write(self, path: Path) -> None:
        session, random = self._session, np.random.default_rng(0)
        seconds = len(self.span) / session.sample_rate
        chunks = adm_chunks(self._items, self.gains, seconds, self._bits, session)
        self._xml_bytes = len(chunks[b"axml"])
        self.peaks[:] = 0
        with closing(self._blocks()) as blocks:
            whole = (dithered(block, self._bits, random) for block in blocks)
            write_bw64(path, whole, len(self.gains), session.sample_rate, self._bits, chunks)

    def turn_down_what_clips(self) -> bool:
        """Scale down objects that clip. Only they have a gain that all renderers heed."""
        clips = (self.peaks > 1) & [item.kind == "Objects" for item in self._owners]
        self.gains = np.where(clips, np.round(self.peaks.astype(float) * _SPARE, 6), 1)
        return bool(clips.any())

    def warnings(self) -> Iterator[str]:
        yield from (f"{problem}. It is left out." for problem in self._problems)
        yield from self._flaws
        yield from missing_output_warnings(self._session)
        yield from self._mixer.remarks
        if self._rooms.indices:
            names = some(f"“{self._session.rooms[index].name}”" for index in self._rooms.indices)
            yield f"Rooms become Ambisonic beds, and do not follow later moves of objects: {names}."
        if self._session.master.ceiling_db is not None:
            yield "The limiter acts as on the AmbiX master. A renderer may pass its ceiling."
        if names := self._names(self.gains > 1):
            yield f"Objects over 0 dBFS are stored lower, with a gain to make up for it: {names}."
        if names := self._names(self.peaks > 1):
            over = to_decibels(float(self.peaks.max()))
            yield f"Beds are clipped, by up to {over:.1f} dB. Turn them down: {names}."
        if not self.peaks.any():
            yield "The export is silent."
        channels = (channel for item in self._mixer.items for channel in item.channels)
        blocks = sum(len(each.path) for each in channels if isinstance(each, ObjectChannel))
        if (
            len(self.gains) > MAX_CHANNELS
            or blocks > MAX_BLOCKS
            or self._xml_bytes > MAX_CHUNK_BYTES
        ):
            yield (
                f"With {len(self.gains)} channels and {blocks:,} blocks of movement, the file is "
                "more than Cupola can import, and perhaps more than other programs can."
            )

    def _names(self, chosen: NDArray[np.bool]) -> str:
        return some(f"“{self._owners[row].name}”" for row in np.flatnonzero(chosen))

    def _blocks(self) -> Generator[Samples, None, None]:
        session, arrangement, span = self._session, self._arrangement, self.span
        mix = Render(session, arrangement, [(Output("ambix", session.order), span)])
        starts = range(mix.starts.start, span.stop, mix.starts.step)
        points, down = np.arange(0, starts.step + 1, STEP), (1 / self.gains).astype(np.float32)
        returns = RoomReturns(session, arrangement, self._rooms, session.order, starts.step)

        def channels(window: Samples, seconds: Floats) -> Samples:
            tracks, rooms = self._mixer.process(window, seconds), returns.process(window, seconds)
            return np.vstack([tracks, *rooms]) if rooms else tracks

        with ExitStack() as stack:
            files = stack.enter_context(closing(OpenFiles(arrangement.rate)))
            master = stack.enter_context(closing(_MasterGains(mix, arrangement.rate)))
            design = StripDesign(session, arrangement)
            windows = strip_windows(ClipReader(arrangement, files), design, starts)
            times = ((start + points) / arrangement.rate for start in starts)
            blocks = stack.enter_context(closing(prefetched(map(channels, windows, times))))
            for index, (start, whole) in enumerate(zip(starts, blocks, strict=True), 1):
                block = whole[:, max(span.start - start, 0) : span.stop - start] * down[:, None]
                if self._has_dynamics:
                    block *= master.read(block.shape[1])
                self.peaks = np.maximum(self.peaks, peaks(block))
                if self._progress:
                    self._progress(index / len(starts))
                yield block
            self._problems.update(dict.fromkeys(files.problems.values()))
            self._flaws = files.flaws


class _MasterGains:
    """What the master's dynamics do to a mix that runs alongside, frame for frame."""

    def __init__(self, mix: Render, rate: int) -> None:
        self._files = OpenFiles(rate)
        self._blocks = mix.blocks(self._files, in_parallel=False)
        self._waiting: Samples = np.zeros(0, np.float32)

    def read(self, frames: int) -> Samples:
        while len(self._waiting) < frames:
            ((block, gains),) = next(self._blocks)
            more = np.ones_like(block[0]) if gains is None else gains[0]
            self._waiting = np.append(self._waiting, more)
        taken, self._waiting = self._waiting[:frames], self._waiting[frames:]
        return taken

    def close(self) -> None:
        self._blocks.close()
        self._files.close()

"""Each condition is rendered once, and is then played from its file.

A page is one session with the takes of all its versions, of which all but one are muted. So a
switch is the engine's ordinary crossfade: nothing is read, designed or restarted for it.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Samples
from cupola.dsp.iacc import iacc
from cupola.dsp.levels import to_decibels
from cupola.dsp.loudness import StepMeter, gain_to_reach, integrated_lufs
from cupola.errors import CupolaError
from cupola.files.audio.writer import AudioWriter, encoding_for
from cupola.listening_tests.answers import Measured
from cupola.listening_tests.conditions import Condition, Programme, sound_fingerprint
from cupola.listening_tests.speaker_mapping import bare, rewired
from cupola.progress import Progress
from cupola.render.offline import Render
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import OpenFiles
from cupola.session.model import Clip, Position, Session, Track
from cupola.session.panning.imaging import Bed
from cupola.session.values import MAX_GAIN_DB
from cupola.spatial.decoders.decoding import Decoding

_FADE_S = 0.02
_HIGHEST_PEAK_DB = -3.0  # a turned head moves the peaks, and the limiter must stay idle
_TURNED_ORDER = 7
_RENDERING = 0.7  # of the work, and the rest is measuring

_Step = tuple[float, list[Samples]]
"""The share that is done, and a block for each output."""


@dataclass(frozen=True)
class RenderedCondition:
    """A condition's speaker feeds. In the matching game it is the sound field, to be turned."""

    condition: Condition
    file: Path
    gain_db: float = 0.0

    @property
    def seconds(self) -> float:
        return self.condition.end - self.condition.start


@dataclass(frozen=True)
class RenderedConditions:
    """`takes` are by stimulus and system. `sound` is the fingerprint of their sessions."""

    programme: Programme
    rate: int
    by_name: dict[tuple[str, str], RenderedCondition]
    measured: tuple[Measured, ...]
    sound: str

    def page(self, stimulus: str, systems: Sequence[str], heard: str, turn: float = 0) -> Session:
        """What the engine plays. `turn` is the matching game's, in degrees to the left."""
        takes = [self.by_name[stimulus, system] for system in sorted(set(systems))]
        return _session(self.programme, self.rate, takes, heard, turn)


def render_takes(
    programme: Programme, rate: int, hrtf: Path | None, folder: Path, progress: Progress
) -> RenderedConditions:
    """Loudness and IACC are measured at the ears of a head in the middle of the speakers.

    If any take would peak too high at the test's loudness, all are turned down alike.
    """
    takes: dict[tuple[str, str], RenderedCondition] = {}
    measured, excess_db, total = [], 0.0, len(programme.conditions)
    for batch in _batches(programme, folder):
        first, share = len(takes) / total, len(batch) / total
        peaks = np.zeros(len(batch))
        for done, blocks in _written(batch, programme, rate):
            peaks = np.maximum(peaks, [np.abs(block).max(initial=0) for block in blocks])
            progress(first + share * _RENDERING * done)
        for count, (take, peak) in enumerate(zip(batch, peaks, strict=True), 1):
            ears = _ears(take, programme, rate, hrtf)
            measured.append(found := _measured(take.condition, ears, programme, rate))
            takes[found.stimulus, found.system] = take
            peak_db = to_decibels(float(np.abs(ears).max() if programme.is_virtual else peak))
            excess_db = max(excess_db, peak_db + found.gain_db - _HIGHEST_PEAK_DB)
            progress(first + share * (_RENDERING + (1 - _RENDERING) * count / len(batch)))
    measured = [replace(each, gain_db=round(each.gain_db - excess_db, 2)) for each in measured]
    for each in measured:
        key = each.stimulus, each.system
        takes[key] = dataclasses.replace(takes[key], gain_db=each.gain_db)
    return RenderedConditions(programme, rate, takes, tuple(measured), sound_fingerprint(programme))


def _batches(programme: Programme, folder: Path) -> Iterable[list[RenderedCondition]]:
    """Systems that play the same mix are rendered together, so that it is mixed only once."""
    batches = defaultdict(list)
    for index, condition in enumerate(programme.conditions):
        mix = replace(condition.session, order=1, decoding=Decoding())
        if not any(track.panner == "direct" for track in mix.tracks):
            mix = replace(mix, layout="")
        batches[condition.stimulus, mix].append(
            RenderedCondition(condition, folder / f"{index}.caf")
        )
    return batches.values()


def _measured(condition: Condition, ears: Samples, programme: Programme, rate: int) -> Measured:
    steps = np.array(StepMeter(np.ones(2, np.float32), rate).process(ears))
    loudness, gain_db = integrated_lufs(steps), gain_to_reach(steps, programme.design.loudness_lufs)
    if loudness is None or gain_db > MAX_GAIN_DB:
        raise CupolaError(
            f"“{condition.stimulus}” is silent, or nearly so, on “{condition.system}”. "
            "Choose another stretch of it, or see if its tracks are muted."
        )
    return Measured(
        stimulus=condition.stimulus,
        system=condition.system,
        loudness_lufs=round(loudness, 2),
        gain_db=gain_db,
        iacc=round(iacc(ears, rate, ()).whole, 3),
    )


def _session(
    programme: Programme, rate: int, takes: Sequence[RenderedCondition], heard: str, turn: float
) -> Session:
    first = takes[0].condition
    session = Session(sample_rate=rate, loop=(0.0, takes[0].seconds))
    if programme.design.kind == "matching":
        layout, routes = first.layout, programme.routes[first.layout]
        field = replace(_track(takes[0]), bed=Bed(format="ambix"), position=Position(azimuth=turn))
        return replace(
            session,
            order=min(first.session.order, _TURNED_ORDER),
            layout=layout if programme.is_virtual else rewired(layout, routes, programme.room),
            decoding=first.session.decoding,
            tracks=(field,),
        )
    tracks = (
        replace(_track(take, own), panner="direct", output=to, mute=take.condition.system != heard)
        for take in takes
        for own, to in programme.routes[take.condition.layout].items()
    )
    return replace(session, order=1, layout=programme.room, tracks=tuple(tracks))


def _track(take: RenderedCondition, *channels: int) -> Track:
    clip = Clip(file=take.file, channels=channels, fade_in=_FADE_S, fade_out=_FADE_S)
    return Track(clips=(clip,), gain_db=take.gain_db)


def _written(batch: list[RenderedCondition], programme: Programme, rate: int) -> Iterator[_Step]:
    """The blocks as they go into the takes' files."""
    outputs = [
        Output("ambix", min(take.condition.session.order, _TURNED_ORDER))
        if programme.design.kind == "matching"
        else design_output(take.condition.session, "speakers", rate)
        for take in batch
    ]
    first = round(batch[0].condition.start * rate)
    span = range(first, first + round(batch[0].seconds * rate))
    with ExitStack() as opened:
        writers = []
        for take, output in zip(batch, outputs, strict=True):
            encoding = encoding_for(take.file, output.channels, rate, len(span))
            writers.append(opened.enter_context(AudioWriter(take.file, take.file, encoding)))
        for done, blocks in _blocks(batch[0].condition.session, outputs, span, rate):
            for writer, block in zip(writers, blocks, strict=True):
                writer.write(block)
            yield done, blocks


def _ears(take: RenderedCondition, programme: Programme, rate: int, hrtf: Path | None) -> Samples:
    """What the engine will make of the take, in a room that its calibration has made even."""
    even = dataclasses.replace(programme, room=bare(programme.room))
    session = _session(even, rate, [take], take.condition.system, 0.0)
    output = design_output(session, "binaural", rate, hrtf, virtual=True)
    assert output.filters
    assert output.encoder is not None
    # The head is still, so each speaker can have its own pair of filters: far fewer than 121.
    filters = dataclasses.replace(output.filters, taps=output.encoder.T @ output.filters.taps)
    still = dataclasses.replace(
        output, filters=filters, encoder=np.eye(output.feeds, dtype=np.float32)
    )
    span = range(round(take.seconds * rate))
    return np.hstack([block for _, (block,) in _blocks(session, [still], span, rate)])


def _blocks(session: Session, outputs: list[Output], span: range, rate: int) -> Iterator[_Step]:
    render = Render(session, arrange(session, rate), [(output, span) for output in outputs])
    with closing(OpenFiles(rate)) as files, closing(render.blocks(files, False)) as blocks:
        for count, rendered in enumerate(blocks, 1):
            if files.problems:
                raise CupolaError(next(iter(files.problems.values())))
            yield count / len(render.starts), [each.block for each in rendered]

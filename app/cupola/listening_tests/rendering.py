"""Each condition is rendered once, and is then played from its file.

A page is one session with the renders of all its versions, of which all but one are muted. So a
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
from cupola.listening_tests.speaker_mapping import rewired, uncalibrated
from cupola.progress import Progress
from cupola.render.offline import Render
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import OpenFiles
from cupola.session.model import Clip, Position, Session, Track
from cupola.session.parts.imaging import Bed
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
    """A test's renders by stimulus and system. `sound` is the fingerprint of their sessions."""

    programme: Programme
    rate: int
    by_name: dict[tuple[str, str], RenderedCondition]
    measured: tuple[Measured, ...]
    sound: str

    def page(self, stimulus: str, systems: Sequence[str], heard: str, turn: float = 0) -> Session:
        """The session that plays a page. `turn` is the matching game's, in degrees to the left."""
        renders = [self.by_name[stimulus, system] for system in sorted(set(systems))]
        return _session(self.programme, self.rate, renders, heard, turn)


def render_conditions(
    programme: Programme, rate: int, hrtf: Path | None, folder: Path, progress: Progress
) -> RenderedConditions:
    """Render every condition to a file, and match their loudness.

    Loudness and IACC are measured at the ears of a head in the middle of the speakers. If any
    render would peak too high at the test's loudness, all are turned down alike.
    """
    renders: dict[tuple[str, str], RenderedCondition] = {}
    measured, excess_db, total = [], 0.0, len(programme.conditions)
    for batch in _batches(programme, folder):
        first, share = len(renders) / total, len(batch) / total
        peaks = np.zeros(len(batch))
        for done, blocks in _write_batch(batch, programme, rate):
            peaks = np.maximum(peaks, [np.abs(block).max(initial=0) for block in blocks])
            progress(first + share * _RENDERING * done)
        for count, (render, peak) in enumerate(zip(batch, peaks, strict=True), 1):
            ears = _binaural(render, programme, rate, hrtf)
            measured.append(found := _measured(render.condition, ears, programme, rate))
            renders[found.stimulus, found.system] = render
            peak_db = to_decibels(float(np.abs(ears).max() if programme.is_virtual else peak))
            excess_db = max(excess_db, peak_db + found.gain_db - _HIGHEST_PEAK_DB)
            progress(first + share * (_RENDERING + (1 - _RENDERING) * count / len(batch)))
    measured = [replace(each, gain_db=round(each.gain_db - excess_db, 2)) for each in measured]
    for each in measured:
        key = each.stimulus, each.system
        renders[key] = dataclasses.replace(renders[key], gain_db=each.gain_db)
    sound = sound_fingerprint(programme)
    return RenderedConditions(programme, rate, renders, tuple(measured), sound)


def _batches(programme: Programme, folder: Path) -> Iterable[list[RenderedCondition]]:
    """The conditions in batches that play the same mix, so that each is mixed only once."""
    batches = defaultdict(list)
    for index, condition in enumerate(programme.conditions):
        mix = replace(condition.session, order=1, decoding=Decoding())
        if not any(track.panner == "direct" for track in mix.tracks):
            mix = replace(mix, layout="")
        file = folder / f"{index}.caf"
        batches[condition.stimulus, mix].append(RenderedCondition(condition, file))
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
    programme: Programme, rate: int, renders: Sequence[RenderedCondition], heard: str, turn: float
) -> Session:
    first = renders[0].condition
    session = Session(sample_rate=rate, loop=(0.0, renders[0].seconds))
    if programme.design.kind == "matching":
        layout, routes = first.layout, programme.routes[first.layout]
        turned = Position(azimuth=turn)
        field = replace(_track(renders[0]), bed=Bed(format="ambix"), position=turned)
        return replace(
            session,
            order=min(first.session.order, _TURNED_ORDER),
            layout=layout if programme.is_virtual else rewired(layout, routes, programme.room),
            decoding=first.session.decoding,
            tracks=(field,),
        )
    tracks = (
        replace(
            _track(render, own), panner="direct", output=to, mute=render.condition.system != heard
        )
        for render in renders
        for own, to in programme.routes[render.condition.layout].items()
    )
    return replace(session, order=1, layout=programme.room, tracks=tuple(tracks))


def _track(render: RenderedCondition, *channels: int) -> Track:
    clip = Clip(file=render.file, channels=channels, fade_in=_FADE_S, fade_out=_FADE_S)
    return Track(clips=(clip,), gain_db=render.gain_db)


def _write_batch(
    batch: list[RenderedCondition], programme: Programme, rate: int
) -> Iterator[_Step]:
    """Write a batch's files, and yield the blocks as they go in."""
    outputs = [
        Output("ambix", min(render.condition.session.order, _TURNED_ORDER))
        if programme.design.kind == "matching"
        else design_output(render.condition.session, "speakers", rate)
        for render in batch
    ]
    first = round(batch[0].condition.start * rate)
    span = range(first, first + round(batch[0].seconds * rate))
    with ExitStack() as opened:
        writers = []
        for render, output in zip(batch, outputs, strict=True):
            encoding = encoding_for(render.file, output.channels, rate, len(span))
            writers.append(opened.enter_context(AudioWriter(render.file, render.file, encoding)))
        for done, blocks in _blocks(batch[0].condition.session, outputs, span, rate):
            for writer, block in zip(writers, blocks, strict=True):
                writer.write(block)
            yield done, blocks


def _binaural(
    render: RenderedCondition, programme: Programme, rate: int, hrtf: Path | None
) -> Samples:
    """The ear signals (2, frames) of a render, in a room that its calibration has made even."""
    even = dataclasses.replace(programme, room=uncalibrated(programme.room))
    session = _session(even, rate, [render], render.condition.system, 0.0)
    output = design_output(session, "binaural", rate, hrtf, virtual=True)
    assert output.filters
    assert output.encoder is not None
    # The head is still, so each speaker can have its own pair of filters: far fewer than 121.
    filters = dataclasses.replace(output.filters, taps=output.encoder.T @ output.filters.taps)
    encoder = np.eye(output.feeds, dtype=np.float32)
    still = dataclasses.replace(output, filters=filters, encoder=encoder)
    span = range(round(render.seconds * rate))
    return np.hstack([block for _, (block,) in _blocks(session, [still], span, rate)])


def _blocks(session: Session, outputs: list[Output], span: range, rate: int) -> Iterator[_Step]:
    render = Render(session, arrange(session, rate), [(output, span) for output in outputs])
    with closing(OpenFiles(rate)) as files, closing(render.blocks(files, False)) as blocks:
        for count, step in enumerate(blocks, 1):
            if files.problems:
                raise CupolaError(next(iter(files.problems.values())))
            yield count / len(render.starts), [each.block for each in step]

"""Each condition is rendered once, and is then played from its file.

A page is one session with the takes of all its versions, of which all but one are muted. So a
switch is the engine's ordinary crossfade: nothing is read, designed or restarted for it.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Samples
from cupola.dsp.iacc import iacc
from cupola.dsp.levels import to_decibels
from cupola.dsp.loudness import StepMeter, gain_to_reach, integrated_lufs
from cupola.errors import CupolaError
from cupola.files.audio_writer import AudioWriter, encoding_for
from cupola.listening.answers import Measured
from cupola.listening.conditions import Condition, Programme, sound_fingerprint
from cupola.listening.seating import bare, rewired
from cupola.render.arrangement import arrange
from cupola.render.clips import OpenFiles
from cupola.render.export import Progress
from cupola.render.offline import Render
from cupola.render.output import Output, design_output
from cupola.session.imaging import Bed
from cupola.session.model import Clip, Position, Session, Track
from cupola.session.values import MAX_GAIN_DB

_FADE_S = 0.02
_HIGHEST_PEAK_DB = -3.0  # a turned head moves the peaks, and the limiter must stay idle
_TURNED_ORDER = 7


@dataclass(frozen=True)
class Take:
    """A condition's speaker feeds. In the matching game it is the sound field, to be turned."""

    condition: Condition
    file: Path
    gain_db: float = 0.0

    @property
    def seconds(self) -> float:
        return self.condition.end - self.condition.start


@dataclass(frozen=True)
class Takes:
    """`takes` are by stimulus and system. `sound` is the fingerprint of their sessions."""

    programme: Programme
    rate: int
    takes: dict[tuple[str, str], Take]
    measured: tuple[Measured, ...]
    sound: str

    def page(self, stimulus: str, systems: Sequence[str], heard: str, turn: float = 0) -> Session:
        """What the engine plays. `turn` is the matching game's, in degrees to the left."""
        takes = [self.takes[stimulus, system] for system in sorted(set(systems))]
        return _session(self.programme, self.rate, takes, heard, turn)


def render_takes(
    programme: Programme, rate: int, hrtf: Path | None, folder: Path, progress: Progress
) -> Takes:
    """Loudness and IACC are measured at the ears of a head in the middle of the speakers.

    If any take would peak too high at the test's loudness, all are turned down alike.
    """
    takes, measured, excess_db = [], [], 0.0
    for index, condition in enumerate(programme.conditions):
        take = Take(condition, folder / f"{index}.caf")
        peak = 0.0
        for done, block in _written(take, programme, rate):
            peak = max(peak, float(np.abs(block).max(initial=0)))
            progress((index + 0.7 * done) / len(programme.conditions))
        ears = _ears(take, programme, rate, hrtf)
        steps = np.array(StepMeter(np.ones(2, np.float32), rate).process(ears))
        loudness = integrated_lufs(steps)
        gain_db = gain_to_reach(steps, programme.design.loudness_lufs)
        if loudness is None or gain_db > MAX_GAIN_DB:
            raise CupolaError(
                f"“{condition.stimulus}” is silent, or nearly so, on “{condition.system}”. "
                "Choose another stretch of it, or see if its tracks are muted."
            )
        peak_db = to_decibels(float(np.abs(ears).max()) if programme.is_virtual else peak)
        excess_db = max(excess_db, peak_db + gain_db - _HIGHEST_PEAK_DB)
        takes.append(dataclasses.replace(take, gain_db=gain_db))
        measured.append((round(loudness, 2), round(iacc(ears, rate, ()).whole, 3)))
    takes = [dataclasses.replace(take, gain_db=take.gain_db - excess_db) for take in takes]
    named = {(take.condition.stimulus, take.condition.system): take for take in takes}
    figures = (
        Measured(
            stimulus=stimulus,
            system=system,
            loudness_lufs=loudness,
            gain_db=round(take.gain_db, 2),
            iacc=coefficient,
        )
        for ((stimulus, system), take), (loudness, coefficient) in zip(
            named.items(), measured, strict=True
        )
    )
    return Takes(programme, rate, named, tuple(figures), sound_fingerprint(programme))


def _session(
    programme: Programme, rate: int, takes: Sequence[Take], heard: str, turn: float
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


def _track(take: Take, *channels: int) -> Track:
    clip = Clip(file=take.file, channels=channels, fade_in=_FADE_S, fade_out=_FADE_S)
    return Track(clips=(clip,), gain_db=take.gain_db)


def _written(take: Take, programme: Programme, rate: int) -> Iterator[tuple[float, Samples]]:
    """Each block as it goes into the take's file, after the share that is done."""
    condition = take.condition
    if programme.design.kind == "matching":
        output = Output("ambix", min(condition.session.order, _TURNED_ORDER))
    else:
        output = design_output(condition.session, "speakers", rate)
    first = round(condition.start * rate)
    span = range(first, first + round(take.seconds * rate))
    encoding = encoding_for(take.file, output.channels, rate, len(span))
    with AudioWriter(take.file, take.file, encoding) as writer:
        for done, block in _blocks(condition.session, output, span, rate):
            writer.write(block)
            yield done, block


def _ears(take: Take, programme: Programme, rate: int, hrtf: Path | None) -> Samples:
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
    return np.hstack([block for _, block in _blocks(session, still, span, rate)])


def _blocks(
    session: Session, output: Output, span: range, rate: int
) -> Iterator[tuple[float, Samples]]:
    render = Render(session, arrange(session, rate), [(output, span)])
    with closing(OpenFiles(rate)) as files, closing(render.blocks(files, False)) as blocks:
        for count, (rendered,) in enumerate(blocks, 1):
            if files.problems:
                raise CupolaError(next(iter(files.problems.values())))
            yield count / len(render.starts), rendered.block

"""Questions about one track, answered by the renderer's own parts, for the editors to draw."""

from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.dsp.spectrum import FLOOR_DB, band_levels_db
from cupola.dsp.zero_phase import FftGrid
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import Part, arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.render.sources.beds import BedPanner
from cupola.render.sources.direct_outs import direct_gains, is_direct
from cupola.render.sources.listening_points import PointNoises
from cupola.render.sources.source_panner import SourcePanner
from cupola.render.sources.split_filters import pink_noise_mixes
from cupola.session.automation.curves import value_at
from cupola.session.model import Position, Session, Track
from cupola.session.panning.listening_points import goes_through_points
from cupola.session.parts.cartesian import block_at
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.ambisonics.harmonics import channel_orders, order_of
from cupola.spatial.coordinates import angle_between, normalised, wrapped
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.sources.distance import NEAR

_EXCERPTS = 32
_EXCERPT_FRAMES = 8192


@dataclass(frozen=True, eq=False)
class SpeakerImage:
    """How a track plays on a layout.

    `gains` has the RMS gain of each of `layout.speakers`, with unit power over all outputs.
    `energy_vector` is rE: it points where the sound is heard, and is shorter as it is more blurred.
    """

    layout: Layout
    gains: Floats
    energy_vector: Floats

    @property
    def focus(self) -> float:
        """The length of rE: 1 from a single speaker, and 0 from all round."""
        return float(np.linalg.norm(self.energy_vector))

    def error(self, aim: Floats) -> float:
        """The degrees between rE and the unit vector `aim`."""
        return float(angle_between(normalised(self.energy_vector), aim))


def speaker_image(
    session: Session, track: Track, seconds: float, channels: int = 1, bed: BedFormat | None = None
) -> SpeakerImage:
    """A track's image, for pink noise that differs on each channel or a diffuse field.

    A bad layout raises CupolaError.
    """
    output = design_output(session, "speakers", session.sample_rate)
    if goes_through_points(track, session) and not (bed or is_direct(track, session)):
        noises = PointNoises([(track, channels)], session.listening_points, output)
        return _played(output, noises.at(seconds))
    bare = Session(sample_rate=session.sample_rate, layout=session.layout)
    return _image(output, bare, _panning_at(track, seconds), Part(0, 0, channels, bed=bed))


def _panning_at(track: Track, seconds: float) -> Track:
    """The track with only its panning at a time, so that most moments find their image cached."""
    at = partial(value_at, track, seconds=seconds)
    phase = round(wrapped(at("phase")), 1)
    return Track(
        panner=track.panner,
        output=track.output,
        position=Position(
            azimuth=at("azimuth"), elevation=at("elevation"), distance=min(at("distance"), NEAR)
        ),
        width=at("width"),
        spread=at("spread"),
        spectral_pan=track.spectral_pan and replace(track.spectral_pan, phase=phase),
        bed=track.bed,
        cartesian_blocks=(block_at(track.cartesian_blocks, seconds),),
    )


@lru_cache(maxsize=8)
def _image(output: Output, session: Session, track: Track, part: Part) -> SpeakerImage:
    grid = FftGrid(session.sample_rate)
    if part.bed:
        gains = BedPanner(part, track, 1.0, output, grid).gains.first(output)
        if part.bed.is_ambisonic:
            gains = gains * _diffuse_levels(part.bed, part.channels)
    elif is_direct(track, session):
        gains = direct_gains(track, part.channels, session, output)
    else:
        source = SourcePanner([part], [track], np.ones(1), output, grid)
        by_channel = np.split(source.gains.first(output), part.channels, axis=1)
        mixes = (pink_noise_mixes(own, grid)[0] for own in source.virtual_sources.splits)
        gains = np.hstack([virtual @ mix for virtual, mix in zip(by_channel, mixes, strict=True)])
    return _played(output, gains)


def _played(output: Output, gains: Floats) -> SpeakerImage:
    """The image of unrelated noises, from their gains (bus, noises)."""
    powers = np.square(output.speaker_gains(gains.astype(np.float32))).sum(axis=1)
    assert output.layout
    heard = normalised(np.sqrt(powers))[[s.channel - 1 for s in output.layout.speakers]]
    energy_vectors = np.square(normalised(heard)) @ output.layout.directions()
    return SpeakerImage(output.layout, heard, energy_vectors)


def _diffuse_levels(bed: BedFormat, channels: int) -> Floats:
    """The RMS of each channel of a file, when sound comes equally from all round."""
    matrix = bed.to_ambix(channels)
    in_ambix = (2.0 * channel_orders(order_of(len(matrix)) or 0) + 1) ** -0.5
    levels: Floats = np.linalg.pinv(matrix) @ in_ambix
    return levels


def track_spectrum_db(track: Track, rate: int, hertz: Floats) -> Floats:
    """The long-term spectrum of a track's clips, before its equaliser. It reads from disk."""
    arrangement = arrange(Session(tracks=(replace(track, doppler=False),)), rate)
    regions = [region for part in arrangement.parts for region in part.regions]
    if not regions:
        return np.full(len(hertz), FLOOR_DB)
    lengths = np.cumsum([region.end - region.start for region in regions])
    along = ((np.arange(_EXCERPTS) + 0.5) * lengths[-1] / _EXCERPTS).astype(int)
    within = np.minimum(np.searchsorted(lengths, along), len(regions) - 1)
    middles = [regions[i].end - int(lengths[i] - at) for i, at in zip(within, along, strict=True)]
    rows = [row for part in arrangement.parts for row in part.omni_rows]
    with closing(OpenFiles(rate)) as files:
        clips = ClipReader(arrangement, files)
        excerpts = [clips.read(m - _EXCERPT_FRAMES // 2, _EXCERPT_FRAMES)[rows] for m in middles]
    return band_levels_db(np.array(excerpts), rate, hertz)

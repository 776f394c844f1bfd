"""Signals whose way to the outputs never moves: head-locked tracks, direct outs and LFE sends."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import SILENT_DB, to_gain
from cupola.dsp.ramps import ramped
from cupola.dsp.zero_phase import FftGrid
from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import load_layout
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Part, row_index
from cupola.render.sources.panning import (
    low_frequency_effects,
    pan,
    pans_by_amplitude,
    stereo_pair_of,
)
from cupola.session.automation.curves import Curves, extremes
from cupola.session.edits import track_name
from cupola.session.model import Session, Track
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.layouts.layout import Layout

LFE_HZ = 120.0


def is_direct(track: Track, session: Session) -> bool:
    """Whether a track is head-locked or a direct out. If its output is missing, it is panned."""
    if track.panner != "direct":
        return track.panner == "head_locked"
    with suppress(CupolaError):
        return load_layout(session.layout).on_output(track.output) is not None
    return False


def missing_output_warnings(session: Session) -> list[str]:
    """A warning for each direct out to an output that the layout lacks."""
    return [
        f"“{track_name(track, index)}” goes direct to output {track.output}, where the layout has "
        "no speaker. It plays from its position instead."
        for index, track in enumerate(session.tracks)
        if track.panner == "direct" and not is_direct(track, session)
    ]


def sends_to_lfe(track: Track) -> bool:
    return extremes(track, "lfe_db")[1] > SILENT_DB


def direct_gains(track: Track, channels: int, session: Session, output: Output) -> Floats:
    """The matrix (bus, channels) of a head-locked track or a direct out."""
    if track.panner == "direct":
        layout = load_layout(session.layout)
        # A stereo track on the last speaker of a row has both of its channels there.
        numbers = track.output, track.output + bool(layout.on_output(track.output + 1))
        return np.transpose([_output_gains(track, n, layout, output) for n in numbers[:channels]])
    return head_locked_gains(channels, output)


def head_locked_gains(channels: int, output: Output) -> Floats:
    """The matrix (bus, channels) for mono or stereo that does not turn with the head."""
    if output.target != "binaural" and not output.head_locked:
        directions = to_vectors([30, -30] if channels == 2 else [0], 0)
        if pair := stereo_pair_of(output):
            directions = pair.fitted(directions)
        return _towards(Track(panner="head_locked"), directions, output)
    gains = np.zeros((output.bus_channels, channels))
    gains[output.feed_rows] = np.eye(2) if channels == 2 else 0.5**0.5
    return gains


def _output_gains(track: Track, number: int, layout: Layout, output: Output) -> Floats:
    """The gains (bus,) to one speaker, or from its direction if it is not there to be played."""
    speaker = layout.on_output(number)
    assert speaker
    if output.target == "speakers":
        gains = np.zeros(output.bus_channels)
        gains[output.feed_rows][number - 1] = 1
        return gains
    if speaker in layout.subwoofers:
        return low_frequency_effects(output)
    return _towards(track, to_vectors([speaker.azimuth], speaker.elevation), output)[:, 0]


def _towards(track: Track, directions: Floats, output: Output) -> Floats:
    by_amplitude = np.full(len(directions), pans_by_amplitude(track, output))
    return pan(output, directions[None], np.ones((1, len(directions))), by_amplitude).first(output)


class DirectOuts:
    """Mixes head-locked tracks and direct outs. Of their parameters, only the fader counts."""

    def __init__(
        self, parts: Sequence[Part], session: Session, trims: Floats, output: Output, grid: FftGrid
    ) -> None:
        self.parts = parts
        tracks = [session.tracks[part.track] for part in parts]
        self._curves = Curves(tracks, ("gain_db",))
        self._trims, self._lookahead = trims, grid.lookahead
        self._rows = row_index(part.row + c for part in parts for c in range(part.channels))
        self._owners = np.repeat(range(len(parts)), [part.channels for part in parts])
        gains = [direct_gains(session.tracks[p.track], p.channels, session, output) for p in parts]
        self._gains = np.hstack(gains).astype(np.float32)
        self.levels: Floats = np.zeros((1, len(parts)))

    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None:
        self.levels = to_gain(self._curves.at(seconds)[0]) * self._trims
        faders = ramped(self.levels.T[self._owners].astype(np.float32), bus.shape[1])
        bus += self._gains @ (window[self._rows, self._lookahead : -self._lookahead] * faders)


class LfeSends:
    """Mixes the post-fader LFE sends. Their low-pass has no delay, so they add in phase."""

    def __init__(
        self, parts: Sequence[Part], session: Session, trims: Floats, output: Output, grid: FftGrid
    ) -> None:
        self._curves = Curves([session.tracks[p.track] for p in parts], ("gain_db", "lfe_db"))
        self._trims, self._grid = trims, grid
        self._rows = row_index(row for part in parts for row in part.omni_rows)
        counts = [len(part.omni_rows) for part in parts]
        self._downmix = np.repeat(np.diag(np.power(counts, -0.5)), counts, 1).astype(np.float32)
        low_pass = grid.shortened(1 / (1 + (grid.hertz / LFE_HZ) ** 8)).real
        self._low_pass = (low_pass / low_pass[0]).astype(np.float32)[None, None]
        self._gains = low_frequency_effects(output).astype(np.float32)[:, None]

    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None:
        fader_db, send_db = self._curves.at(seconds)
        levels = (to_gain(fader_db) * to_gain(send_db) * self._trims).T.astype(np.float32)
        spectra = self._grid.analyse(self._downmix @ window[self._rows])
        bass = self._grid.synthesise(spectra, self._low_pass)
        bus += self._gains * (bass * ramped(levels, bus.shape[1])).sum(axis=0)

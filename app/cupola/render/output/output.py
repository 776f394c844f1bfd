"""What a mix is rendered to, and the last stage that takes the bus there.

The bus is the Ambisonic channels, then the feeds that go straight to the outputs (the speakers,
the two ears, or head-locked stereo), then the sum of all tracks for the master compressor to
listen to.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from cupola.arrays import Samples, read_only
from cupola.bundle import DEFAULT_HRTF
from cupola.dsp.convolution import MatrixConvolver
from cupola.dsp.delay import Delay
from cupola.dsp.loudness import channel_weight
from cupola.errors import CupolaError
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.headphones.sofa import read_sofa
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.files.layouts.layout_file import load_layout
from cupola.render.output.speaker_processing import (
    SpeakerProcessing,
    SpeakerProcessor,
    design_speaker_processing,
)
from cupola.session.model import Session
from cupola.spatial.ambisonics.harmonics import channel_count, harmonics
from cupola.spatial.ambisonics.transforms import Convention, axes_matrix, to_ambix
from cupola.spatial.binaural.magls import BinauralFilters, design_magls
from cupola.spatial.coordinates import local_axes, to_vectors, wrapped
from cupola.spatial.decoders.decoding import Decoding, Panner
from cupola.spatial.layouts.layout import Layout

Target = Literal["ambix", "binaural", "speakers", "stereo"]
TARGETS: tuple[Target, ...] = get_args(Target)

Turn = Callable[[Samples], Samples]
"""Turns a block of a sound field against the listener's head."""

_VIRTUAL_ORDER = 10


@dataclass(frozen=True, eq=False)
class Output:
    """A designed output: `speaker_processing`, `filters` for headphones, or neither for AmbiX.

    With both, the speakers are virtual, and `encoder` (channels, outputs) puts them in the sound
    field that the headphones play. With neither, the field comes out in its `convention`, and if
    it is `head_locked`, two more channels follow with the tracks that are. The field is turned so
    that the direction `facing` is in front. `notes` are warnings about the files behind the design.
    """

    target: Target
    order: int
    layout: Layout | None = None
    panner: Panner | None = None
    speaker_processing: SpeakerProcessing | None = None
    filters: BinauralFilters | None = None
    encoder: Samples | None = None
    convention: Convention = "ambix"
    head_locked: bool = False
    facing: tuple[float, float] = (0.0, 0.0)
    notes: tuple[str, ...] = ()

    @property
    def feeds(self) -> int:
        return self.layout.outputs if self.layout else 2 if self.filters or self.head_locked else 0

    @property
    def ambisonic_rows(self) -> slice:
        return slice(0, channel_count(self.order))

    @property
    def feed_rows(self) -> slice:
        return slice(channel_count(self.order), self.bus_channels - 1)

    @property
    def bus_channels(self) -> int:
        return channel_count(self.order) + self.feeds + 1

    @property
    def channels(self) -> int:
        return 2 if self.filters else self.feeds if self.layout else self.bus_channels - 1

    @property
    def latency(self) -> int:
        return self.filters.latency if self.filters else 0

    @property
    def tail(self) -> int:
        """For how many frames it rings on after the last clip."""
        ears = self.filters.taps.shape[2] - self.latency - 1 if self.filters else 0
        return ears + (self.speaker_processing.tail if self.speaker_processing else 0)

    @cached_property
    def loudness_weights(self) -> Samples:
        """What each channel's power counts for. A sound field is as loud as its pressure, W."""
        weights = np.zeros(self.channels, np.float32)
        if self.filters:
            weights[:] = 1
        elif self.layout:
            for s in self.layout.wired:
                if s.role != "subwoofer":
                    weights[s.channel - 1] = channel_weight(wrapped(s.azimuth), s.elevation)
        else:
            weights[0] = 2 if self.convention == "fuma" else 1
            weights[self.feed_rows] = 1
        return read_only(weights)

    def speaker_gains(self, bus: Samples) -> Samples:
        """Gains (outputs, ...) from (bus, ...), above any crossover and before the calibration."""
        assert self.speaker_processing
        return self.speaker_processing.matrix @ bus[self.ambisonic_rows] + bus[self.feed_rows]


def design_output(
    session: Session, target: Target, rate: int, hrtf: Path | None = None, virtual: bool = False
) -> Output:
    """The output for a target. With `virtual`, "binaural" is the speakers, heard on headphones."""
    order, hrtf = session.order, hrtf or DEFAULT_HRTF
    match target:
        case "ambix":
            return Output(target, order)
        case "binaural" if not virtual:
            filters, notes = _ears(hrtf, stamp_of(hrtf), order, rate)
            return Output(target, order, filters=filters, notes=notes)
        case "binaural":
            layout = load_layout(session.layout)
            dome = _speakers("speakers", layout, order, session.decoding, rate, is_virtual=True)
            filters, notes = _ears(hrtf, stamp_of(hrtf), _VIRTUAL_ORDER, rate)
            return replace(dome, filters=filters, encoder=_virtual_encoder(dome), notes=notes)
        case "speakers":
            return _speakers(target, load_layout(session.layout), order, session.decoding, rate)
        case "stereo":
            return _speakers(target, load_layout("stereo"), order, Decoding(), rate)
    raise CupolaError(f'There is no output "{target}". Choose one of {", ".join(TARGETS)}.')


@lru_cache(maxsize=8)
def speaker_encoder(layout: Layout, order: int) -> Samples:
    """The matrix (channels, outputs) that makes a plane wave of each speaker."""
    wired = layout.wired
    encoder = np.zeros((channel_count(order), layout.outputs), np.float32)
    directions = to_vectors([s.azimuth for s in wired], [s.elevation for s in wired])
    encoder[:, [speaker.channel - 1 for speaker in wired]] = harmonics(order, directions)
    return read_only(encoder)


@lru_cache(maxsize=8)
def _virtual_encoder(dome: Output) -> Samples:
    """The speakers' encoder, turned down so that a source gains no more than a phantom centre.

    A decoder keeps the speakers' power, but in the very middle their pressures add up: a large
    dome would be up to 14 dB louder than plain binaural.
    """
    assert dome.layout
    assert dome.speaker_processing
    sources = speaker_encoder(dome.layout, dome.order)[:, dome.layout.rows()]
    pressures = (dome.speaker_processing.matrix @ sources).sum(axis=0)
    excess = max(float(np.mean(pressures**2)) / 2, 1.0)
    return read_only(speaker_encoder(dome.layout, _VIRTUAL_ORDER) / np.float32(excess**0.5))


@lru_cache(maxsize=8)
def _ears(
    hrtf: Path, _stamp: Stamp, order: int, rate: int
) -> tuple[BinauralFilters, tuple[str, ...]]:
    """The binaural filters, and the warnings about their file."""
    hrirs = read_sofa(hrtf)
    return design_magls(hrirs, order, rate), tuple(f"{hrtf.name}: {note}" for note in hrirs.notes)


@lru_cache(maxsize=8)
def _speakers(
    target: Target,
    layout: Layout,
    order: int,
    decoding: Decoding,
    rate: int,
    is_virtual: bool = False,
) -> Output:
    design = decoder_for(layout, order, decoding)
    speaker_processing = design_speaker_processing(layout, design, decoding, rate, is_virtual)
    return Output(target, order, layout, design.panner, speaker_processing)


def _from_ambix(output: Output) -> Samples:
    rows, matrix = output.ambisonic_rows, np.eye(output.channels, dtype=np.float32)
    matrix[rows, rows] = np.linalg.inv(to_ambix(output.convention, rows.stop))
    return matrix


class OutputStage:
    """Runs an output's design on blocks of the bus. `speakers` is what they played last."""

    def __init__(self, output: Output, block: int) -> None:
        self.output = output
        self.speakers: Samples | None = None
        self._processor = output.speaker_processing and SpeakerProcessor(output.speaker_processing)
        self._convolver = output.filters and MatrixConvolver(output.filters.taps, block)
        self._head_locked = Delay(2, output.latency)
        self._converter = None if output.convention == "ambix" else _from_ambix(output)
        self._facing = None
        if any(output.facing):
            order = output.order if output.encoder is None else _VIRTUAL_ORDER
            self._facing = axes_matrix(order, local_axes(*output.facing).T).astype(np.float32)

    def process(self, bus: Samples, turn: Turn | None = None) -> Samples:
        output = self.output
        field, feeds = bus[output.ambisonic_rows], bus[output.feed_rows]
        if self._processor:
            self.speakers = self._processor.process(field, feeds)
            if output.encoder is None:
                return self.speakers
            field = output.encoder @ self.speakers
        if self._facing is not None:
            field = self._facing @ field
            if not self._convolver:
                return np.vstack([field, feeds])
        if not self._convolver:
            return bus[:-1] if self._converter is None else self._converter @ bus[:-1]
        ears = self._convolver.process(turn(field) if turn else field)
        return ears if self._processor else ears + self._head_locked.process(feeds)

"""What the renderer itself does to each source, found by sending impulses through its mixer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace as changed
from functools import lru_cache

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Indices, Spectra, read_only
from cupola.automix import mpeg
from cupola.automix.bands import Bands
from cupola.automix.sources import MixSources, fader_gains
from cupola.dsp import fourier
from cupola.render.mixer import STEP, Mixer
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import Arrangement, Part
from cupola.session.automation.curves import Curves, with_lane
from cupola.session.model import Parameter, Session, Track
from cupola.session.parts.processing import Equaliser

_CHECKED_OUTPUTS = 4
_RESOLUTIONS: dict[Parameter, float] = {
    "azimuth": 5, "elevation": 5, "distance": 0.1, "width": 10, "spread": 20,
    "yaw": 5, "pitch": 5, "sharpness": 0.25, "amount": 0.1, "phase": 10,
}  # fmt: skip


@lru_cache(maxsize=4)
def decoder_response(output: Output, bands: Bands) -> Spectra:
    """The decoder: (bins, ears, bus), or (1, speakers, bus) for a venue that is in line."""
    if output.layout:
        gains = output.speaker_gains(np.eye(output.bus_channels, dtype=np.float32))
        return gains[None, output.layout.rows()].astype(np.complex64)
    assert output.filters
    taps = np.zeros((2, output.bus_channels, bands.size), np.float32)
    taps[:, output.ambisonic_rows, : output.filters.taps.shape[2]] = output.filters.taps
    taps[:, output.feed_rows, output.latency] = np.eye(2)
    return np.fft.rfft(taps).transpose(2, 0, 1).astype(np.complex64, order="C")


def starting_gains(mix: MixSources, output: Output) -> Floats:
    """The gains of the mix's own session, for which the renderer is asked once per output."""
    if output not in mix.gain_cache:
        mix.gain_cache[output] = read_only(gains_at(mix, mix.session, output))
    return mix.gain_cache[output]


def stereo_output(session: Session, outputs: Sequence[Output]) -> Output:
    """A stereo output: one of `outputs` if possible, since their gains are cached."""
    known = (output for output in outputs if output.target == "stereo")
    return next(known, None) or design_output(session, "stereo", session.sample_rate)


def gains_at(mix: MixSources, session: Session, output: Output) -> Floats:
    """Power gains (sources, bands, outputs) on top of the mix's faders, as means over time.

    `session` is the mix's own, or one with the same faders in which its tracks have moved.
    """
    bands, outputs = mix.bands, decoder_response(output, mix.bands).shape[1]
    gains = np.empty((len(mix), len(bands.hertz), outputs))
    played = mix.powers.sum(axis=2, dtype=float).cumsum(axis=1)
    for source, spectra in enumerate(mix.spectra):
        track = session.tracks[mix.indices[source]]
        if spectra.main.bed:
            gains[source] = 1 / outputs
            continue
        shares = (np.arange(24) + 0.5) / 24 * played[source, -1]
        seconds = mix.time_grid.seconds[np.searchsorted(played[source], shares)]
        heard = np.zeros((len(bands.bins), outputs))
        for moments, response in _responses(track, spectra.main, session, output, bands, seconds):
            weighted = response @ spectra.covariance.transpose(2, 0, 1)
            heard += (weighted * response.conj()).real.sum(axis=2) * (len(moments) / len(seconds))
        dry = np.trace(spectra.covariance) @ bands.members
        gains[source] = bands.members.T @ heard / np.maximum(dry, 1e-300)[:, None]
    return gains


def loudness_db(mix: MixSources, gains: Floats) -> Floats:
    """Each source's loudness (..., sources), from gains (..., sources, bands, outputs)."""
    levels: Floats = 10 * np.log10((gains.sum(axis=-1) * mix.loud_powers).sum(axis=-1) + 1e-30)
    return levels


def masking(mix: MixSources, output: Output, check_cancelled: Callable[[], None]) -> Floats:
    """The MPEG metric of each source, as its mean over the timeline's moments.

    In a dome, a source is judged at the few speakers where it is loudest.
    """
    bands, seconds = mix.bands, mix.time_grid.moments / mix.time_grid.rate
    faders = fader_gains(mix.session, seconds)[:, mix.indices].astype(np.float32)
    outputs = decoder_response(output, bands).shape[1]
    total = np.zeros((len(seconds), outputs, len(bands.bins)), np.complex64)
    kept: list[tuple[Indices, Spectra]] = []
    for source, (track, spectra) in enumerate(zip(mix.tracks, mix.spectra, strict=True)):
        check_cancelled()
        heard = np.zeros_like(total)
        for part in spectra.parts:
            for some, response in _responses(track, part, mix.session, output, bands, seconds):
                dry = spectra.excerpts[part.rows, some].transpose(2, 0, 1)
                heard[some] += (response @ dry).T
        heard *= faders[:, source, None, None]
        total += heard
        strengths = np.square(heard.view(np.float32)).sum(axis=2)
        loudest = np.argsort(strengths, axis=1)[:, -_CHECKED_OUTPUTS:, None]
        kept.append((loudest, np.take_along_axis(heard, loudest, axis=1)))
    metrics = []
    for (loudest, own), spectra, fader in zip(kept, mix.spectra, faders.T, strict=True):
        check_cancelled()
        rest = np.take_along_axis(total, loudest, axis=1) - own
        alone = spectra.excerpts.transpose(1, 0, 2) * fader[:, None, None]
        metrics.append(mpeg.masked_bands(own, rest, alone, float(bands.bins[1])).mean())
    return np.array(metrics)


def _responses(
    track: Track, part: Part, session: Session, output: Output, bands: Bands, seconds: Floats
) -> Iterator[tuple[Indices, Spectra]]:
    """Some of the moments, and the response (bins, outputs, channels) that they share."""
    plain = replace(
        with_lane(track, "gain_db", ()),
        gain_db=0.0, mute=False, solo=False, group=None, eq=Equaliser(), compressor=None,
    )  # fmt: skip
    alone = Session(
        layout=session.layout, listening_points=session.listening_points, tracks=(plain,)
    )
    mixer = Mixer(alone, Arrangement(bands.rate, (changed(part, track=0, row=0),)), output)
    settings = Curves([plain], list(_RESOLUTIONS)).at(seconds)[..., 0].T
    steps = np.rint(settings / list(_RESOLUTIONS.values()))
    _, kinds = np.unique(steps, axis=0, return_inverse=True)
    impulses = np.zeros((part.channels, part.channels, 2 * bands.size), np.float32)
    impulses[..., bands.size] = np.eye(part.channels)
    decoder = decoder_response(output, bands)
    # The impulse is in the middle of the block, and so half a turn late in every other bin. The
    # transform is unitary, which is undone too.
    signs = np.array([1, -1], np.float32) * bands.size**0.5
    undelayed = np.resize(signs, (len(bands.bins), 1, 1))
    for kind in range(kinds.max() + 1):
        moments = np.flatnonzero(kinds == kind)
        held = np.full(bands.size // STEP + 1, seconds[moments[0]])
        buses = np.array([mixer.process(impulse, held) for impulse in impulses])
        yield moments, decoder @ fourier.forward(buses).T * undelayed

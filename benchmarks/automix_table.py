"""What each automix does to the songs in ../shared/data/multitrack, measured on rendered audio.

Every track starts in the centre. Masking is the MPEG metric, on other moments than those of the
product's own check, each put through the mixer and the decoder. Balance, loudness and the mono sum
are measured on whole stems, rendered to stereo.
"""

import argparse
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from scipy.signal import welch

import cupola
from cupola.automix import mpeg, transfer_functions
from cupola.automix.balance import BANDS_HZ
from cupola.automix.run import evaluation_outputs, unmask
from cupola.automix.sources import MixSources
from cupola.automix.spectra import SpectraReader
from cupola.dsp.loudness import StepMeter, integrated_lufs
from cupola.render.mixer import STEP, Mixer
from cupola.render.output.output import OutputStage, design_output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from support.signals import RATE, blocks_of

SONGS = Path(__file__).parents[2] / "shared/data/multitrack"
MOMENTS, BLOCK, REACH, FRAME = 200, 2048, 512, 1024
THIRDS_HZ = 1000 * 2 ** (np.arange(-13.5, 13) / 3)


class Song:
    def __init__(self, folder, width):
        clips = (cupola.Clip(file=file) for file in sorted(folder.iterdir()))
        self.session = cupola.Session(
            tracks=tuple(cupola.Track(clips=(c,), width=width) for c in clips)
        )
        self.reading = SpectraReader().read(self.session, lambda _: None)
        arrangement = arrange(self.session, RATE)
        along = (np.arange(MOMENTS) + np.random.default_rng(1).random(MOMENTS)) / MOMENTS
        self.starts = (along * (arrangement.frames - BLOCK)).astype(int)
        with closing(OpenFiles(RATE)) as files:
            clips = ClipReader(arrangement, files)
            self.windows = np.array([clips.read(s - REACH, BLOCK + 2 * REACH) for s in self.starts])
        self.parts = arrangement.parts

    def automixed(self, **options):
        settings = cupola.AutomixSettings(**options)
        outputs = evaluation_outputs(self.session, settings, None)
        return unmask(self.session, self.reading, settings, outputs, lambda _: None).session

    def placed(self, output, angles, **values):
        """At these azimuths and elevations, each as loud as it was."""
        places = (cupola.Position(azimuth=float(a), elevation=float(e)) for a, e in angles)
        tracks = [
            replace(t, position=p, **values)
            for t, p in zip(self.session.tracks, places, strict=True)
        ]
        ensemble = MixSources(self.session, self.reading)
        was, now = (
            transfer_functions.loudness_db(
                ensemble, transfer_functions.gains_at(ensemble, each, output)
            )
            for each in (self.session, replace(self.session, tracks=tuple(tracks)))
        )
        for index, trim_db in zip(ensemble.indices, (was - now).tolist(), strict=True):
            tracks[index] = replace(tracks[index], gain_db=trim_db)
        return replace(self.session, tracks=tuple(tracks))

    def mono(self, output):
        return self.placed(output, np.zeros((len(self.parts), 2)), width=0.0)

    def masking(self, session, output):
        stems = [self._stem(session, part, output) for part in self.parts]
        mix, total = sum(stems), 0.0
        for part, stem in zip(self.parts, stems, strict=True):
            loudest = np.argsort(np.square(stem).sum(axis=2), axis=1)[:, -4:, None]
            own, rest = (np.take_along_axis(each, loudest, 1) for each in (stem, mix - stem))
            dry = self.windows[
                :, part.rows, -REACH - FRAME - output.latency : -REACH - output.latency
            ]
            total += mpeg.masked_bands(*map(mpeg.lines, (own, rest, dry)), RATE / FRAME).mean()
        return total

    def _stem(self, session, part, output):
        """(moments, outputs, frames), once the decoder's filters are full."""
        alone = replace(session, tracks=(session.tracks[part.track],))
        mixer, decoder = Mixer(alone, arrange(alone, RATE), output), OutputStage(output, BLOCK)
        stem = np.zeros((MOMENTS, output.channels, FRAME), np.float32)
        for index, window in enumerate(self.windows[:, part.rows]):
            if np.abs(window).max() > 1e-6:
                seconds = (self.starts[index] + np.arange(0, BLOCK + 1, STEP)) / RATE
                stem[index] = decoder.process(mixer.process(window, seconds))[:, -FRAME:]
        return stem


def in_stereo(session):
    """Each stem's loudness; and the spectra of L, R and L + R, of each stem and then of the mix."""
    mix, loudness, spectra = np.zeros((2, arrange(session, RATE).frames), np.float32), [], []

    def spectrum(pair):
        return welch(
            np.vstack([pair, pair.sum(axis=0)]), RATE, nperseg=8192, noverlap=2048, detrend=False
        )

    for track in session.tracks:
        stem = np.hstack(list(blocks_of(replace(session, tracks=(track,)), "stereo", 32_768)))
        mix[:, : stem.shape[1]] += stem
        steps = StepMeter(np.ones(2, np.float32), RATE).process(stem)
        loudness.append(integrated_lufs(np.array(steps)) or -70)
        spectra.append(spectrum(stem)[1])
    hertz, whole = spectrum(mix)
    return np.array(loudness), hertz, np.array([*spectra, whole], float)


def limits(before, after):
    (was_lufs, hertz, was), (now_lufs, _, now) = before, after

    def within(spectra, low, high):
        return spectra[..., (hertz >= low) & (hertz < high)].sum(axis=-1)

    sides = [np.sqrt(now[-1].sum(axis=1)), *(within(now[-1], *band) for band in BANDS_HZ)]
    balance = [np.arctan2(left, right) * 2 / np.pi for left, right, _ in sides]
    bass = within(now[-1], 0, 150)
    old, new = (
        np.transpose([within(each[:, 2], *band) for band in pairwise(THIRDS_HZ)])
        for each in (was, now)
    )
    counts = old > old.max(axis=1, keepdims=True) * 1e-4
    dips_db = 10 * np.log10(np.where(counts, new / (old + 1e-30), 1))
    return (
        f"balance {min(balance):.3f} to {max(balance):.3f}, "
        f"bass {10 * np.log10(bass[0] / bass[1]):+.2f} dB, "
        f"loudness {np.abs(now_lufs - was_lufs).max():.2f} LU, "
        f"notch {-dips_db[-1].min():.1f} dB in the mix and {-dips_db[:-1].min():.1f} dB in a stem"
    )


def panning(song):
    output, before = design_output(song.session, "stereo", RATE), in_stereo(song.session)
    mono, falls = song.masking(song.mono(output), output), {}
    print(f"  stereo: mono sum {mono:.2f}, as it starts {song.masking(song.session, output):.2f}")
    for name, options in {
        "instant": {"method": "instant"},
        "instant, following": {"method": "instant", "over_time": True},
        "spectral": {"method": "spectral"},
        "spectral, following": {"method": "spectral", "over_time": True},
    }.items():
        result = song.automixed(**options)
        falls[name] = mono - song.masking(result, output)
        print(
            f"    {name}: {mono - falls[name]:.2f}; {limits(before, in_stereo(result))}", flush=True
        )
    spectral = falls.pop("spectral")
    print(
        "    spectral's fall over", ", ".join(f"{n}: {spectral / f:.2f}" for n, f in falls.items())
    )


def placing(song):
    count, both = len(song.parts), song.automixed(method="directivity")
    for target in ("speakers", "binaural"):
        output, random = design_output(song.session, target, RATE), np.random.default_rng(0)
        ring = np.transpose([np.arange(count) * 360 / count, np.zeros(count)])
        scattered = random.uniform([-180, 0], [180, 60], (20, count, 2))
        figures = {
            "mono sum": [song.mono(output)],
            "even ring": [song.placed(output, ring)],
            "best of 20 random": [song.placed(output, angles) for angles in scattered],
            "directivity": [song.automixed(method="directivity", to=target)],
            "over time": [song.automixed(method="directivity", to=target, over_time=True)],
            "for both": [both],
        }
        best = {name: min(song.masking(s, output) for s in some) for name, some in figures.items()}
        print(f"  {target}:", ", ".join(f"{name} {m:.2f}" for name, m in best.items()), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--songs", nargs="+", default=["sodium", "lithium", "francium_full"])
    parser.add_argument("--parts", nargs="+", default=["panning", "placing"])
    parser.add_argument("--width", type=float, default=60, help="0 makes the stems mono")
    options = parser.parse_args()
    for name in options.songs:
        print(name)
        song = Song(SONGS / name, options.width)
        for part in (panning, placing):
            if part.__name__ in options.parts:
                part(song)


if __name__ == "__main__":
    main()

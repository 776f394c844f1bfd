"""Times exports of several targets and of stems, and the loudness meter. Compares it with FFmpeg.

`--long` measures the memory for an hour of 26 stems. `--rf64` writes a real file of over 4 GiB,
reads it back and deletes it. Audio files that are named are compared with FFmpeg too.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from msgspec.structs import replace

import cupola
from cupola import Delivery
from cupola.dsp.loudness import StepMeter
from cupola.live.loudness import LoudnessTap
from cupola.live.meters import Meters
from cupola.render.output.output import design_output
from export_speed import LAUNCHER, repeated
from reference_scene import on_one_core, scene
from support.signals import RATE, noise, read, track, write

TARGETS = [Delivery(to=to) for to in ("ambix", "binaural", "speakers")]


def best_of_three(work):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def jobs(song, out):
    together = best_of_three(lambda: cupola.export_all(song, out, TARGETS))
    apart = best_of_three(lambda: [cupola.export(song, out / "a.wav", to=t.to) for t in TARGETS])
    print(f"Three masters: {together:.2f} s in one job, {apart:.2f} s one after another")

    def stems():
        cupola.export(song, out / "stems", to="binaural", stems=True, span=(0, 10))

    on_all, cores = best_of_three(stems), os.sched_getaffinity(0)
    with on_one_core():
        on_one = best_of_three(stems)
    os.sched_setaffinity(0, cores)
    print(f"Binaural stems of 10 s: {on_all:.2f} s on {len(cores)} cores, {on_one:.2f} s on one")


def live_meter():
    for target in ("binaural", "speakers"):
        output = design_output(cupola.Session(), target, RATE)
        tap, blocks = LoudnessTap(output, RATE, Meters()), noise(16, output.channels)
        blocks = [block.copy() for block in np.split(blocks, 3000, axis=1)]
        start = time.thread_time()
        for block in blocks:
            tap.process(block, output)
        load = (time.thread_time() - start) / 16
        print(f"Live meter, {output.channels} channels: {load:.1%} of a core")


def binned_lufs(file):
    """Our blocks, gated as FFmpeg does: they and the gate are rounded down to 0.01 LU."""
    samples = read(file).astype(np.float32)
    weights = np.float32([1, 1, 1, 0, 1.41, 1.41][: len(samples)])
    powers = np.convolve(StepMeter(weights, RATE).process(samples), [0.25] * 4, "valid")
    levels = 10 * np.log10(powers + 1e-30) - 0.691
    levels = levels[levels >= -70]
    gate = 10 * np.log10(np.mean(10 ** (levels / 10))) - 10
    bins = np.floor(100 * levels)
    return 10 * np.log10(np.mean(10 ** (bins[bins >= np.floor(100 * gate)] / 1000)))


def against_ffmpeg(files, out):
    worst, apart, binned = np.zeros(3), [], []
    for file in files:
        for options in ({"to": "stereo"}, {"to": "binaural"}, {"to": "speakers", "layout": "5.1"}):
            session = cupola.Session(order=3, tracks=(track(file, 70),))
            report = cupola.export(session, out / "a.wav", loudness_lufs=-23, **options)
            meter = "ebur128=metadata=1:peak=true,ametadata=print:file=-"
            command = [
                "ffmpeg",
                "-v",
                "error",
                "-i",
                out / "a.wav",
                "-af",
                meter,
                "-f",
                "null",
                "-",
            ]
            printed = subprocess.check_output(command, text=True)
            loudness, spread, peak = (
                np.float64(re.findall(rf"r128\.{key}=(\S+)", printed))
                for key in ("I", "LRA", r"true_peaks_ch\d+")
            )
            theirs = loudness[-1], spread[-1], 20 * np.log10(peak.max())
            ours = report.loudness_lufs, report.loudness_range_lu or 0, report.true_peak_db
            worst = np.maximum(worst, np.abs(np.subtract(ours, theirs)))
            apart.append(abs(report.loudness_lufs - loudness[-1]))
            binned.append(abs(binned_lufs(report.files[0]) - loudness[-1]))
    print(f"{np.sum(np.less(apart, 0.011))} of {len(apart)} exports are within 0.01 LU of FFmpeg")
    print(f"With its histogram for a gate, all are within {max(binned):.3f} LU")
    print("Most from FFmpeg: {:.3f} LU, range {:.3f} LU, true peak {:.3f} dB".format(*worst))


def an_hour(song, out):
    options = "--to stereo --stems --with-master --bits 16 --loudness -23"
    for minutes in (5, 60):
        limited = replace(repeated(song, 2 * minutes, 30), master=cupola.Master(ceiling_db=-6))
        cupola.save_session(limited, out / "long.cupola")
        command = ["-m", "cupola", "export", out / "long.cupola", "-o", out / "a.wav"]
        start = time.perf_counter()
        peak = subprocess.check_output(
            [sys.executable, "-S", "-c", LAUNCHER, sys.executable, *command, *options.split()]
        )
        seconds = time.perf_counter() - start
        print(f"{minutes} minutes, master and stems: {seconds:.0f} s, {int(peak) / 1024:.0f} MB")


def rf64(out):
    signal = noise(360)
    session = cupola.Session(order=7, tracks=(track(write(out / "long.wav", signal), 30, 10),))
    (file,) = cupola.export(session, out / "large.wav").files
    info, blocks = soundfile.info(file), soundfile.blocks(file, 2**16, dtype="float32")
    is_whole = np.array_equal(np.concatenate([block[:, 0].copy() for block in blocks]), signal[0])
    entry = ["-show_entries", "stream=duration_ts", "-of", "csv=p=0"]
    probed = int(subprocess.check_output(["ffprobe", "-v", "error", *entry, file]))
    print(f"{info.format}, {file.stat().st_size:,} bytes, {info.frames:,} frames")
    print(f"FFmpeg finds {probed:,} frames. W equals the source: {is_whole}")
    assert is_whole
    assert (info.format, probed) == ("RF64", signal.shape[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--long", action="store_true")
    parser.add_argument("--rf64", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.rf64:
            return rf64(folder)
        if options.files:
            return against_ffmpeg(options.files, folder)
        song = scene(folder, 30, 256)
        song = replace(song, order=5, tracks=song.tracks[:26])
        if options.long:
            return an_hour(song, folder)
        jobs(song, folder)
        return live_meter()


if __name__ == "__main__":
    main()

"""How near `cupola.sync` comes with a bad camera, and whether it refuses what it should.

    python benchmarks/sync_accuracy.py [--data FOLDER] [--seeds N] [--only WORD] [--hour]

FOLDER has `multitrack/SONG/`, `sfx/KIND/` and `rir/`. Without it, only made-up sounds are used.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
import soxr

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from cupola.files.audio.reader import AudioReader, probe
from cupola.picture.sync.matching import NoMatchError, sync
from support.camera_sounds import RATE, babble, filmed, loop, room, write_camera

SECONDS = 40
BAD = {"snr_db": 0, "limited": True}


def read(path, start_s=0.0, seconds=None):
    frames = round((seconds or probe(path).seconds) * RATE)
    with AudioReader(path, RATE) as reader:
        return reader.read(round(start_s * RATE), frames)


def scenes(data):
    yield "babble", babble(SECONDS)
    yield "loop with a voice at -15 dB", loop(SECONDS, 2.0013, 9) + 0.18 * babble(SECONDS, 5)
    for song in sorted(data.glob("multitrack/*/")) if data else ():
        stems = [file for file in song.iterdir() if file.suffix in (".ogg", ".m4a")]
        seconds = min(SECONDS, probe(stems[0]).seconds)
        yield song.name, sum(read(stem, 0, seconds).mean(axis=0) for stem in stems) / 4
    for kind in sorted(data.glob("sfx/*/"))[1::2] if data else ():
        yield kind.name, np.concatenate([read(file)[0] for file in sorted(kind.iterdir())[:8]])


def measured_rooms(data):
    """W of each, from the peak of its direct sound on, and with that sound 6 dB weaker."""
    for file in sorted(data.glob("rir/openair/*.wav")) if data else ():
        response = read(file)[0, : 3 * RATE].copy()
        onset = int((np.abs(response) > 0.25 * np.abs(response).max()).argmax())
        response = response[onset + np.abs(response[onset : onset + 12]).argmax() :]
        response[:96] /= 2
        yield response


def conditions(seed, rooms):
    yield "Dry, 0 dB SNR", {"snr_db": 0}
    yield "Direct sound 12 dB under the room", BAD | {"response": room(-12, 1.2, seed=seed)}
    yield "An echo twice as strong", BAD | {"response": room(-6, echo=2, seed=seed)}
    if rooms:
        yield "Measured rooms", BAD | {"response": rooms[seed % len(rooms)]}
    response = room(-6, seed=seed)
    yield "Wind 15 dB over the sound", BAD | {"response": response, "wind_db": 15}
    yield "Drift of 80 ppm", BAD | {"response": response, "drift_ppm": 80 * (-1) ** seed}
    yield "Drift of 1000 ppm", BAD | {"response": response, "drift_ppm": 1000 * (-1) ** seed}
    yield "Camera first, half overlap", BAD | {"response": response, "early": True}
    yield "Both in the room", BAD | {"response": response, "own": room(0, 0.8, 0.5, seed + 99)}


def attempt(folder, recording, sound):
    soundfile.write(folder / "take.wav", recording, RATE, "FLOAT")
    try:
        return sync(folder / "take.wav", write_camera(folder / "camera.m4a", sound))
    except NoMatchError as error:
        return error


def accuracy(folder, data, seeds, only):
    sounds, rooms, rows = dict(scenes(data)), list(measured_rooms(data)), {}
    for seed, (name, scene) in enumerate(list(sounds.items()) * seeds):
        rng, length = np.random.default_rng(seed), len(scene) / RATE
        for condition, options in conditions(seed, rooms):
            start = round(rng.uniform(0.05, 0.3) * length * RATE) / RATE
            if only not in f"{condition} {name}":
                continue
            cut = round(start + 0.3 * length) if options.pop("early", False) else 0
            take = scene
            if (own := options.pop("own", None)) is not None:
                take = filmed(scene, 0, length, rate=RATE, response=own, snr_db=30, seed=7)
            sound = filmed(scene, start, 0.6 * length, seed=seed, **options)
            found = attempt(folder, take[cut * RATE :], sound)
            if is_refused := isinstance(found, NoMatchError):
                rows.setdefault(condition, []).append((np.nan, np.nan))
            else:
                slip = (found.drift_ppm or 0) - options.get("drift_ppm", 0)
                rows.setdefault(condition, []).append((1e3 * (found.offset_s - start + cut), slip))
            if is_refused or abs(rows[condition][-1][0]) > 1:
                print(
                    f"  {condition}, {name}: {rows[condition][-1][0]:.2f} ms; {found}", flush=True
                )
    print("| Camera | Within 1 ms | Refused | Worst, ms | Worst drift error, ppm |")
    for condition, row in rows.items():
        errors, slips = np.abs(row).T
        counts = f"{(errors <= 1).sum()} of {len(row)} | {np.isnan(errors).sum()}"
        worst = f"{np.nan_to_num(errors).max():.2f} | {np.nan_to_num(slips).max():.1f}"
        print(f"| {condition} | {counts} | {worst} |", flush=True)
    if only in "unrelated":
        refusals(folder, sounds)


def refusals(folder, sounds):
    names = list(sounds)
    pairs = [(a, b) for a in names for b in names if a < b]
    pairs = [(f"{a}, {b}", sounds[a], filmed(sounds[b], 1, 15, snr_db=30)) for a, b in pairs]
    for name, scene in sounds.items():
        looped = np.resize(scene[5 * RATE : 7 * RATE + 77], 30 * RATE)
        pairs.append(
            (f"loop of {name}", looped, filmed(looped, 7.3, 10, response=room(), snr_db=20))
        )
    guesses = [
        (n, f) for n, *pair in pairs if not isinstance(f := attempt(folder, *pair), Exception)
    ]
    print(
        f"Refused {len(pairs) - len(guesses)} of {len(pairs)} unrelated or looped pairs", *guesses
    )


def hour(folder):
    """Written a minute at a time, and matched in a process of its own, whose memory is read."""
    clock, rng = soxr.ResampleStream(RATE * (1 + 35e-6), 44_100, 1), np.random.default_rng(0)
    take, camera = folder / "take.wav", folder / "camera.wav"
    with (
        soundfile.SoundFile(take, "w", RATE, 1) as a,
        soundfile.SoundFile(camera, "w", 44_100, 1) as b,
    ):
        for minute in range(61):
            scene = babble(60, minute) / 2
            if minute < 60:
                a.write(scene)
            if minute:
                heard = filmed(
                    scene, 0, 60, rate=RATE, response=room(), snr_db=0, seed=rng.integers(99)
                )
                b.write(clock.resample_chunk(heard))
    began = time.process_time()
    for path in (take, camera):
        for block in soundfile.blocks(path, 2**18, dtype="float32"):
            np.fft.irfft(np.fft.rfft(block, norm="ortho"), norm="ortho")
    bare = time.process_time() - began
    print("Expected: 60 s and 35 ppm", flush=True)
    subprocess.run([sys.executable, "-m", "cupola", "sync", take, camera], check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = used.ru_utime + used.ru_stime
    print(f"{seconds:.0f} s of CPU, {seconds / bare:.1f} times a read and an FFT there and back")
    print(f"{used.ru_maxrss / 1024:.0f} MB at most")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", default="")
    parser.add_argument("--hour", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if given.hour:
            hour(Path(scratch))
        else:
            accuracy(Path(scratch), given.data, given.seeds, given.only)

"""Checks ADM export and import against the EBU ADM Renderer, and times a render beside it.

EAR 2.1 needs numpy 1, so give the `ear-render` of an environment of its own:

    python -m venv ear && ear/bin/pip install ear==2.1.0 'setuptools<80'
    python benchmarks/adm_against_ear.py ear/bin/ear-render [PART...]

The parts are `accepts`, `places`, `cartesian`, `references` and `speed`. The default is all.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import cupola
from cupola.exporting.adm.master import export_adm
from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.coordinates import normalised, to_angles, to_vectors
from support.adm_files import block, chunk, chunks_of, everything
from support.signals import RATE, constant, noise, power_db, random_angles, read, track, write

LAYOUTS = {"4+5+0": "5.1.4", "4+7+0": "7.1.4", "9+10+3": "22.2"}
REFERENCES = Path(__file__).resolve().parents[2] / "shared/data/ambisonic/adm"
ZONES = {
    "below -30°": (-91, -30),
    "-30° to 0°": (-30, -0.01),
    "0° to 30°": (-0.01, 30.01),
    "above 30°": (30.01, 91),
}


def ear_render(ear, adm, system, out):
    """The feeds, and what it said. Python's remarks on EAR's own imports are not about the file."""
    quiet = {**os.environ, "PYTHONWARNINGS": "ignore:Running interpreter,ignore:pkg_resources"}
    command = [ear, "--strict", "-s", system, adm, out]
    done = subprocess.run(command, capture_output=True, text=True, env=quiet, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return read(out), (done.stdout + done.stderr).strip()


def ours(session, layout, out):
    return read(cupola.export(session, out, to="speakers", layout=layout).files[0])


def directions(feeds, layout, frames):
    """The energy vector's direction in each window of so many frames."""
    speakers = load_layout(layout).speakers
    mains = feeds[[speaker.channel - 1 for speaker in speakers]]
    whole = mains[:, : mains.shape[1] // frames * frames]
    energies = np.square(whole).reshape(len(mains), -1, frames).sum(axis=2)
    places = to_vectors([s.azimuth for s in speakers], [s.elevation for s in speakers])
    return normalised(energies.T @ places)


def degrees(a, b):
    return np.degrees(np.arccos(np.clip((a * b).sum(axis=-1), -1, 1)))


def accepts(ear, folder):
    export_adm(everything(folder), folder / "all.wav")
    for system in ("0+2+0", "0+5+0", *LAYOUTS):
        said = ear_render(ear, folder / "all.wav", system, folder / "ear.wav")[1]
        print(f"every kind of track, on {system}: {said or 'no warning'}")


def places(ear, folder):
    azimuths, elevations = random_angles(1500)
    held = np.repeat(np.arange(1501), 2)[1:-1] * 1024 / RATE  # each place for two windows
    lanes = {
        "static": (np.c_[held, azimuths.repeat(2)], np.c_[held, elevations.repeat(2)]),
        "moving": ([(0, 0), (32, 360 * 24)], [(0, -90), (10, 0), (22, 30, 0.3), (32, 90)]),
    }
    file = write(folder / "dc.wav", constant(32) / 4)
    for name, (azimuth, elevation) in lanes.items():
        points = [tuple(tuple(map(float, p)) for p in lane) for lane in (azimuth, elevation)]
        automation = cupola.Automation(azimuth=points[0], elevation=points[1])
        session = cupola.Session(tracks=(track(file, panner="vbap", automation=automation),))
        export_adm(session, folder / "adm.wav")
        field = read(cupola.export(session, folder / "field.wav", order=1).files[0])
        # The first half of each static place is left out: it holds the jump to it.
        settled = slice(1, None, 4) if name == "static" else slice(None)
        meant = normalised(field[[3, 1, 2]].reshape(3, -1, 256).sum(axis=2).T)[settled]
        up = to_angles(meant)[1]
        for system, layout in LAYOUTS.items():
            theirs, said = ear_render(ear, folder / "adm.wav", system, folder / "ear.wav")
            own = ours(session, layout, folder / "own.wav")
            heard = [directions(feeds, layout, 256)[settled] for feeds in (theirs, own)]
            apart, off = degrees(*heard), [degrees(each, meant) for each in heard]
            print(f"{name} on {system}: {np.mean(apart <= 5):.1%} within 5° {said}")
            for zone, (low, high) in ZONES.items():
                inside = np.flatnonzero((low < up) & (up <= high))
                worst = inside[apart[inside].argmax()]
                print(
                    f"  {zone:10} median {np.median(apart[inside]):4.1f}°, "
                    f"{np.mean(apart[inside] <= 5):6.1%} within 5°, worst {apart[worst]:4.1f}° at "
                    "({:.0f}, {:.0f}); ".format(*to_angles(meant[worst]))
                    + f"off the source by {off[0][inside].mean():.1f}° (EAR), "
                    f"{off[1][inside].mean():.1f}° (ours)"
                )


def cartesian_blocks(kind, random):
    """100 blocks of 40 ms. Half of the coordinates are on walls or midway between speakers."""
    zones = (
        'minX="-1" maxX="1" minY="-1" maxY="-0.41934" minZ="-0.499" maxZ="0.499"',
        'minX="-1" maxX="-0.75806" minY="-0.41934" maxY="0.83871" minZ="-0.499" maxZ="0.499"',
        'minX="-1" maxX="1" minY="-1" maxY="1" minZ="0.4995" maxZ="1"',
        'minAzimuth="-20" maxAzimuth="50" minElevation="-10" maxElevation="10"',
        'minAzimuth="100" maxAzimuth="-100" minElevation="-90" maxElevation="90"',
    )
    place = np.zeros(3)
    for index in range(100):
        if kind == "Small steps":
            place = np.clip(
                0.9 * place + random.uniform(-0.035, 0.035, 3) + (0, 0.1 * (index > 70), 0), -1, 1
            )
        else:
            on_grid = random.choice([-1, -0.5, 0, 0.5, 1], 3)
            place = np.where(random.random(3) < 0.5, on_grid, random.uniform(-1.1, 1.1, 3))
        width, height, depth = (random.random(1 if index % 2 else 3) ** 2 * np.ones(3)).round(4)
        options = {
            "Size": f"<width>{width}</width><height>{height}</height><depth>{depth}</depth>",
            "Channel lock": random.choice(["<channelLock>", '<channelLock maxDistance="0.7">'])
            + "1</channelLock>",
            "Excluded zones": "<zoneExclusion>"
            + "".join(f"<zone {zone}/>" for zone in random.choice(zones, 2))
            + "</zoneExclusion>",
            "Divergence": f'<objectDivergence positionRange="{depth}">{width}</objectDivergence>',
            "Gain": f"<gain>{random.uniform(0.2, 1):.3f}</gain>",
        }
        more = "".join(
            text
            for name, text in options.items()
            if kind == name or (kind == "All" and random.random() < 0.5)
        )
        if kind not in ("Small steps", "Moves"):
            more += '<jumpPosition interpolationLength="0.02">1</jumpPosition>'
        text = block(
            index * 0.04,
            0.04,
            f"<cartesian>1</cartesian>{more}",
            **dict(zip("XYZ", place.round(4), strict=True)),
        )
        yield text.replace(
            "Format ", f'Format audioBlockFormatID="AB_00031001_{index + 1:08X}" ', 1
        )


def cartesian(ear, folder):
    """The worst difference in gain, at every 128th frame, where Cupola's gains are exact."""
    rooms = {"4+5+0": "5.1.4", "4+7+0": "7.1.4", "4+9+0": "9.1.4", "9+10+3": "22.2"}
    print("Cartesian objects on", *rooms, "and on 4+9+0 after an export, by EAR and by Cupola")
    out, level = folder / "out.wav", 0.5
    plain = cupola.Session(tracks=(track(write(folder / "dc.wav", level * constant(4))),))
    chunks = chunks_of(export_adm(plain, folder / "plain.wav").file)
    kinds = "Points", "Moves", "Small steps", "Size", "Channel lock", "Excluded zones", "Divergence"
    for kind in (*kinds, "Gain", "All"):
        blocks = "".join(cartesian_blocks(kind, np.random.default_rng(0))).encode()
        xml = re.sub(rb"<audioBlockFormat .*</audioBlockFormat>", blocks, chunks[b"axml"])
        file = folder / "in.wav"
        parts = {name: chunks[name] for name in (b"fmt ", b"chna", b"data")} | {b"axml": xml}
        file.write_bytes(chunk(b"RIFF", b"WAVE" + b"".join(map(chunk, parts, parts.values()))))
        session = cupola.new_session([file])
        theirs = {system: ear_render(ear, file, system, out)[0] for system in rooms}
        pairs = [(theirs[system], ours(session, name, out)) for system, name in rooms.items()]
        again = export_adm(session, folder / "again.wav").file
        pairs.append((theirs["4+9+0"], ear_render(ear, again, "4+9+0", out)[0]))
        pairs.append((theirs["4+9+0"], ours(cupola.new_session([again]), "9.1.4", out)))
        print(
            f"  {kind:16}",
            *(f"{np.abs(a - b)[:, ::128].max() / level:.3f}" for a, b in pairs),
            flush=True,
        )


def references(ear, folder):
    """The references are for 0+5+0. The one file with height is also rendered with it."""
    source = REFERENCES / "test_bwf.wav"
    theirs = ear_render(ear, source, "4+5+0", folder / "ear.wav")[0]
    own = ours(cupola.new_session([source]), "5.1.4", folder / "own.wav")
    print(f"{source.name} on 4+5+0: difference {power_db(own - theirs) - power_db(theirs):.1f} dB")
    for reference in sorted(REFERENCES.glob("*_0_5_0.wav")):
        source = reference.with_name(reference.name.replace("_0_5_0", ""))
        theirs = read(reference)
        own = ours(cupola.new_session([source]), "5.1", folder / "own.wav")[:, : theirs.shape[1]]
        own = np.pad(own, ((0, 0), (0, theirs.shape[1] - own.shape[1])))
        apart = degrees(*(directions(feeds, "5.1", own.shape[1]) for feeds in (theirs, own)))
        print(
            f"{source.name:26} difference {power_db(own - theirs) - power_db(theirs):7.1f} dB, "
            f"level {power_db(own) - power_db(theirs):+5.1f} dB, direction {apart[0]:5.1f}°"
        )


def speed(ear, folder, sources=64, seconds=30):
    tracks = []
    for index, (azimuth, elevation) in enumerate(zip(*random_angles(sources), strict=True)):
        file = write(folder / f"{index}.wav", noise(seconds, seed=index, amplitude=0.02))
        lane = (0.0, float(azimuth)), (seconds, float(azimuth) + 36 * seconds * (-1) ** index)
        automation = cupola.Automation(azimuth=lane)
        tracks.append(track(file, 0, abs(float(elevation)), panner="vbap", automation=automation))
    cupola.save_session(cupola.Session(tracks=tuple(tracks)), folder / "mix.cupola")
    program, adm, back = (
        [sys.executable, "-m", "cupola"],
        folder / "adm.wav",
        folder / "back.cupola",
    )
    to_speakers = "--to", "speakers", "--layout", "7.1.4"
    print(f"{sources} objects that turn at 36°/s, for {seconds} s, on 4+7+0")
    for name, command in {
        "cupola export --to adm": [
            *program,
            "export",
            folder / "mix.cupola",
            "--to",
            "adm",
            "-o",
            adm,
        ],
        "cupola new": [*program, "new", back, adm],
        "cupola export --to speakers": [
            *program,
            "export",
            back,
            *to_speakers,
            "-o",
            folder / "a.wav",
        ],
        "ear-render": [ear, "-s", "4+7+0", adm, folder / "b.wav"],
    }.items():
        before, began = os.times(), time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        busy = sum(os.times()[2:4]) - sum(before[2:4])
        print(f"  {name:28}{time.perf_counter() - began:6.1f} s, {busy:6.1f} s of CPU")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accepts, places, cartesian, references, speed)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    for wanted in sys.argv[2:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[wanted](sys.argv[1], Path(scratch))

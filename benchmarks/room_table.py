"""How well each method rebuilds every shared first-order response, and how fast.

The figures come from `tests/rooms.py`, which shares no code with Cupola's own measures, and are
taken from the files that `cupola room` writes. Times are processor time on one core.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola import analyse_room
from cupola.files.rooms.room_import import open_room
from cupola.room.model import Shaping
from cupola.room.synthesis import rebuild
from cupola.spatial.coordinates import to_vectors
from support import rooms

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "rir"
METHODS = ("combined", "rsao", "sirr")
PAPER = "The paper's combined: RT60 5.3%, EDT 31%, C50 1.7 dB, 12 to 30 kB; its RSAO: 12 kB"
BOXES = [
    ((7.0, 5.0, 3.0), (4.9, 3.1, 1.6), (2.0, 1.7, 1.1)),
    ((12.0, 8.5, 4.2), (3.0, 6.1, 1.7), (7.4, 3.0, 1.2)),
    ((24.0, 15.0, 9.0), (18.0, 6.0, 2.4), (9.5, 9.6, 1.6)),
]


def compare(file, method, folder):
    """Errors in RT60 and EDT in %, in C50 in dB, then correlation, degrees, kB and seconds."""
    convention = "n3d" if "Gewandhaus" in file.name else "fuma"
    started = time.process_time()
    open_room(file, convention, method)
    seconds = time.process_time() - started
    impulse = folder / "rebuilt.wav"
    report = analyse_room(
        file, folder / "a.room", convention=convention, method=method, impulse=impulse
    )
    (measured, rate), (rebuilt, _) = soundfile.read(file), soundfile.read(impulse)
    measured = np.linalg.solve(rooms.FUMA, measured.T) if convention == "fuma" else measured.T
    rebuilt = rebuilt.T
    before, after = (rooms.iso_figures(f[0], rate).mean(axis=1) for f in (measured, rebuilt))
    return report, [
        *np.abs(100 * (after / before - 1)[:2]),
        abs(after[2] - before[2]),
        rooms.early_correlation(measured[0], rebuilt[0], rate),
        rooms.degrees_between(*(rooms.direction(f, rate) for f in (measured, rebuilt))),
        report.size_bytes / 1000,
        seconds,
        *(abs(report.rebuilt[key] - report.measured[key]) for key in ("lateral_fraction", "iacc")),
    ]


def measured_rooms(folder):
    files = [file for file in sorted(DATA.glob("*/*.wav")) if soundfile.info(file).channels == 4]
    titles = "RT60 %", "EDT %", "C50 dB", "corr.", "direct°", "kB", "time s", "lateral", "IACC"
    tables = {}
    for method in METHODS:
        print(f"\n{method:22}{'RT60 s':>8}" + "".join(f"{title:>8}" for title in titles))
        reports, rows = zip(*(compare(file, method, folder) for file in files), strict=True)
        tables[method] = table = np.array(rows)
        labels = [
            f"{file.stem:22.21}{report.measured['rt60_s']:8.2f}"
            for file, report in zip(files, reports, strict=True)
        ]
        summary = table.mean(axis=0), table.max(axis=0)
        for label, row in zip([*labels, "mean", "largest"], [*table, *summary], strict=True):
            print(f"{label:30}" + "".join(f"{value:8.2f}" for value in row))
    print(PAPER)
    combined, rsao = tables["combined"], tables["rsao"]
    return {
        "RT60 5%, EDT 10%, C50 1 dB": (combined[:, :3].mean(axis=0) < (5, 10, 1)).all(),
        "correlation above RSAO's": (combined[:, 3] > rsao[:, 3]).all(),
        "direct sound within 5°": combined[:, 4].max() < 5,
        "40 kB and 12 kB": combined[:, 5].max() <= 40 and rsao[:, 5].max() <= 12,
        "analysis under 2 s": max(table[:, 6].max() for table in tables.values()) < 2,
    }


def shoeboxes(folder):
    print("\nThe first six reflections of a shoebox")
    worst = []
    for index, box in enumerate(BOXES):
        field, delays, directions = rooms.shoebox(*box, seconds=0.3)
        soundfile.write(file := folder / f"box{index}.wav", field.T, rooms.RATE, "FLOAT")
        found = analyse_room(file, folder / "a.room", convention="sn3d").reflections[:6]
        errors = [
            (
                1000 * abs(one["time_s"] - delay),
                rooms.degrees_between(to_vectors(one["azimuth"], one["elevation"]), direction),
            )
            for one, delay, direction in zip(found, delays[1:7], directions[1:7], strict=True)
        ]
        worst.append(np.max(errors, axis=0))
        print(f"{box[0]} m: within {worst[-1][0]:.3f} ms and {worst[-1][1]:.1f}°")
    return {"reflections within 0.5 ms and 10°": (np.max(worst, axis=0) < (0.5, 10)).all()}


def rebuilding():
    print("\nSeconds to rebuild the church at order 5: at first, for a level, for a decay")
    for method in (*METHODS, "convolution"):
        room, seconds = open_room("church", None, method), []
        for shaping in (Shaping(), Shaping(early_db=-3), Shaping(decay=0.95)):
            started = time.process_time()
            rebuild(room, 5, 48_000, shaping)
            seconds.append(time.process_time() - started)
        print(f"{method:12}" + "".join(f"{value:6.2f}" for value in seconds))


def main():
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        targets = measured_rooms(Path(folder)) | shoeboxes(Path(folder))
        rebuilding()
    print()
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED':7}{target}")
    return not all(targets.values())


if __name__ == "__main__":
    sys.exit(main())

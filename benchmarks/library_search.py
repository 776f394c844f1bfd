"""Scans 20,000 sounds with a catalogue in the BBC's form, and times searches of them.

The peer is the plain way: one pass over the descriptions for a substring, with no ranking.
"""

import csv
import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola.files.library.folders import add_folders
from cupola.picture.library.classes import SOUNDS
from cupola.picture.library.scanning import scan
from cupola.picture.library.searching import search
from support.library_files import wav

ENTRIES = 20_000
TARGET_MS = 100
SHOWN = 300
QUERIES = ("sound", "s", "so", "sound effects", "sound s", "person", "car", "person sound",
           "footsteps gravel", "0700", "sound xylophone", "")  # fmt: skip


def make_library(root):
    """Words fall off as in a language (Zipf). "sound" and "effects" are in every entry."""
    chance = random.Random(0)
    words = sorted({word for sounds in SOUNDS.values() for word in " ".join(sounds).split()})
    chance.shuffle(words)
    words = ["footsteps", "car", "gravel", *words]
    words += ["".join(chance.choices("etaoinshrdlucmp", k=7)) for _ in range(8000)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    drawn = chance.choices(words, weights, k=12 * ENTRIES)
    rows = [
        [f"0700{n:05}.wav", " ".join(["sound", *drawn[n::ENTRIES]]), 5, "Town", "EC1", "Effects", 1]
        for n in range(ENTRIES)
    ]
    for number, row in enumerate(rows):
        wav(root / f"disc {number // 100}" / row[0])
    header = ["location", "description", "secs", "category", "CDNumber", "CDName", "tracknum"]
    with (root / "catalogue.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return [row[1] for row in rows]


def cpu_ms(work, repeats=5):
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(1000 * (time.process_time() - began))
    return statistics.median(times)


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CUPOLA_HOME"] = folder
        descriptions = make_library(root := Path(folder, "sounds"))
        add_folders([root])
        print(f"first scan {cpu_ms(scan, 1) / 1000:.1f} s, rescan {cpu_ms(scan, 1) / 1000:.1f} s")
        peer = cpu_ms(lambda: [text for text in descriptions if "person" in text.lower()])
        print(f"substring pass: {peer:.1f} ms")
        times = {text: cpu_ms(lambda text=text: search(text, SHOWN)) for text in QUERIES}
        for text, ms in times.items():
            print(f"{text!r:20} {len(search(text, SHOWN)):4} shown {ms:6.1f} ms {ms / peer:5.1f} ×")
    return int(max(times.values()) >= TARGET_MS)


if __name__ == "__main__":
    sys.exit(main())

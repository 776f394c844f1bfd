"""Damages good files at random. A parser must read the result, or refuse it in plain words.

The tests make a short run. For a long one: python tests/fuzzing.py ROUNDS [SEED [FILE...]]
"""

import json
import os
import random
import re
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

from cupola import CupolaError, Session, open_layout, open_session, save_session
from cupola.bundle import LAYOUTS
from cupola.files.disk.folders import settings_folder
from cupola.files.settings import load_settings, save_settings
from support.paths import SAMPLES

_NUMBERS = [
    *map(str, (0, -0.0, -1, 1, 2, 0.5, 90, -90, 256, 257, 1e8, 1e30, 1e308, -1e308, 1e-320, 2**32)),
    *("1e999", "NaN", "Infinity", "-inf", "1_0", "0x10", "1,5", "²", "٣", "−", "1e", ".", "1/0"),
    "9" * 400,
    "9" * 5000,
]
_VALUES = [
    *(None, True, 0, -1, 0.5, 1e308, 2**70, 10**400, float("nan"), [], {}, [[]], [{}], [None]),
    *("", " ", ".", "/", "\0", "\ud800", "\udce9", "C:\\", "a\nb", "<b>", "x" * 5000, "#ffffff\n"),
]
_SCRAPS = [*b"\0 \xff \xef\xbb\xbf \" ' , ; : [ ] { } < > &#0; &a; / \\ # = \\ud800".split(), b"\n"]
_TABLE = "channel,name,azimuth,elevation,distance,gain,delay\n" + "".join(
    f"{n + 1},S{n},{72 * n - 144},{n % 2 * 30},2.5,-1,0.5\n" for n in range(5)
)
_POINTS = "x (m);y (m);z (m)\n1,5;1;0\n1,5;-1;0\n-1;1;0\n-1;-1;0\n0;0;2\n"
_SPATGRIS = '<SPEAKER_SETUP VERSION="3.1.14" SPAT_MODE="Dome">{}</SPEAKER_SETUP>'.format(
    "".join(
        f'\n<SPEAKER_{n + 1} STATE="normal" GAIN="0.0" DIRECT_OUT_ONLY="0">'
        f'<POSITION X="{x}" Y="{y}" Z="{z}"/><HIGHPASS FREQ="80"/></SPEAKER_{n + 1}>'
        for n, (x, y, z) in enumerate([(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0), (0, 0, 1)])
    )
)
_AMBDEC = "\n".join(
    [
        "/description Square\n/version 3\n/dec/chan_mask b\n/dec/freq_bands 1\n/dec/speakers 4",
        "/dec/coeff_scale sn3d\n/opt/xover_freq 400\n/opt/xover_ratio 0\n/speakers/{",
        *(f"add_spkr S{n} 2.0 {45 + 90 * n} 0 system:playback_{n + 1}" for n in range(4)),
        "/}\n/matrix/{\norder_gain 1 0.7 0 0",
        *(f"add_row 0.25 {y} {x}" for y, x in [(0.3, 0.3), (0.3, -0.3), (-0.3, -0.3), (-0.3, 0.3)]),
        "/}\n/end\n",
    ]
)


def seeds():
    """By the name of a file that could hold them."""
    texts = {"a.csv": _TABLE, "b.csv": _POINTS, "a.xml": _SPATGRIS, "a.ambdec": _AMBDEC}
    files = SAMPLES / "session-format-1.cupola", SAMPLES / "settings-format-1.json"
    found = {file.name: file.read_bytes() for file in (*files, LAYOUTS / "quad.json")}
    return found | {name: text.encode() for name, text in texts.items()}


def damaged(content, chance):
    for _ in range(chance.choice((1, 1, 1, 2, 4))):
        content = chance.choice((_number, _number, _value, _value, _line, _bytes))(content, chance)
    return content


def read(name, content, folder):
    """Whatever is read must also survive being saved."""
    path = folder / name
    if name.startswith("settings"):
        path = settings_folder() / "settings.json"
        path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    try:
        if name.startswith("settings"):
            value = load_settings()
        else:
            is_session = name.endswith(".cupola")
            value = open_session(path) if is_session else Session(layout=open_layout(path).layout)
    except CupolaError as error:
        if path.name not in str(error):
            raise
        return False
    finally:
        path.unlink(missing_ok=True)
    if isinstance(value, Session):
        save_session(value, folder / "again.cupola")
        assert open_session(folder / "again.cupola") == value
    else:
        save_settings(value)
    return True


def _number(content, chance):
    if not (numbers := list(re.finditer(rb"-?\d+\.?\d*", content))):
        return content
    old, new = chance.choice(numbers), chance.choice(_NUMBERS).encode()
    if chance.random() < 0.2:
        return content.replace(old[0], new[:20])
    return content[: old.start()] + new + content[old.end() :]


def _value(content, chance):
    def places(node):
        for key in range(len(node)) if isinstance(node, list) else node:
            yield node, key
            if isinstance(node[key], list | dict):
                yield from places(node[key])

    try:
        every = list(places(document := json.loads(content)))
        (node, key), (other, other_key) = chance.choice(every), chance.choice(every)
    except (ValueError, TypeError, IndexError):
        return _line(content, chance)
    node[key] = chance.choice([*_VALUES, *[json.loads(json.dumps(other[other_key]))] * 4])
    if chance.random() < 0.2:
        del node[key]
    return json.dumps(document, indent=1).encode()


def _line(content, chance):
    lines = content.split(b"\n")
    at = chance.randrange(len(lines))
    lines[at : at + chance.randrange(3)] = [chance.choice(lines)] * chance.randrange(3)
    return b"\n".join(lines)


def _bytes(content, chance):
    at = chance.randrange(len(content) + 1)
    rest = content[at + chance.choice((0, 1, 5, len(content))) :]
    return content[:at] + chance.choice(_SCRAPS) + rest


def main(rounds, seed="0", *files):
    warnings.simplefilter("error")
    os.fsync = lambda _: None
    chance, faults, accepted = random.Random(seed), set(), 0
    contents = {Path(file).name: Path(file).read_bytes() for file in files} or seeds()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CUPOLA_HOME"] = folder
        for index in range(int(rounds)):
            name = chance.choice(list(contents))
            content = damaged(contents[name], chance)
            try:
                accepted += read(
                    f"{Path(name).stem}{index}{Path(name).suffix}", content, Path(folder)
                )
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)[-3:]
                if (place := str([(f.name, f.lineno) for f in frames])) not in faults:
                    faults.add(place)
                    print(f"round {index}, {name}: {place} {error!r:.200}")
    print(f"{rounds} files, {accepted} read, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

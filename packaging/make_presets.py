"""Writes layouts/. Run it after changing a preset here."""

import itertools
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from scipy.optimize import least_squares

from cupola.files.layouts.iem import iem_text
from cupola.files.layouts.presets import FAMILIES
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import normalised, to_angles
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.spatial.layouts.speaker_arrays import Ring, rings

SURROUND, RINGS, DOMES, POWER, SOLIDS = FAMILIES
FOLDER = Path(__file__).resolve().parents[1] / "layouts"


def write(key, name, family, description, speakers):
    text = iem_text(Layout(name, tuple(speakers)), description, family)
    (FOLDER / f"{key}.json").write_text(text, "utf-8")


def channels(labels):
    """Speakers from BS.2051 labels, such as M+030 and LFE1. A ± stands for a pair."""
    layers = {"M": 0.0, "U": 30.0, "UH": 45.0, "T": 90.0, "B": -30.0}
    names = [
        label.replace("±", sign)
        for label in labels.split()
        for sign in ("+-" if "±" in label else "+")
    ]
    speakers = []
    for channel, name in enumerate(names, 1):
        if name.startswith("LFE"):
            azimuth = 45.0 if name == "LFE1" else -45.0
            speakers.append(Speaker(channel, azimuth, -30.0, role="subwoofer"))
        else:
            speakers.append(Speaker(channel, float(name[-4:]), layers[name[:-4]]))
    return sorted(speakers, key=lambda speaker: speaker.role != "main")


def surround():
    five, seven = "M±030 M+000 LFE1 M±110", "M±030 M+000 LFE1 M±090 M±135"
    front, sides = "L, R, C, LFE, Ls, Rs", "L, R, C, LFE, side pair, rear pair"
    tops = "top front pair, top rear pair"
    for key, system, order, labels in (
        ("stereo", "A (0+2+0)", "L, R", "M±030"),
        ("5.1", "B (0+5+0)", front, five),
        ("5.1.2", "C (2+5+0)", f"{front}, top front pair", f"{five} U±030"),
        ("5.1.4", "D (4+5+0)", f"{front}, {tops}", f"{five} U±030 U±110"),
        ("4+5+1", "E", f"{front}, {tops}, bottom centre", f"{five} U±030 U±110 B+000"),
        (
            "3+7+0", "F", "C, L, R, top front pair, side pair, rear pair, top rear, two LFEs",
            "M+000 M±030 U±045 M±090 M±135 UH+180 LFE1 LFE2",
        ),
        ("9.1.4", "G (4+9+0)", f"{sides}, {tops}, screen pair", f"{seven} U±045 U±135 M±015"),
        (
            "22.2", "H (9+10+3)", "ten at ear height, nine above, three below, LFEs on 4 and 10",
            "M±060 M+000 LFE1 M±135 M±030 M+180 LFE2 M±090 U±045 U+000 T+000 U±135 U±090 U+180 "
            "B+000 B±045",
        ),
        ("7.1", "I (0+7+0)", sides, seven),
        ("7.1.4", "J (4+7+0)", f"{sides}, {tops}", f"{seven} U±045 U±135"),
    ):  # fmt: skip
        description = f"ITU-R BS.2051 system {system}: {order}."
        write(key, key.title(), SURROUND, description, channels(labels))
    for key, description, labels in (
        ("mono", "One speaker, in front.", "M+000"),
        ("3.0", "L, R, C.", "M±030 M+000"),
        ("quad", "Front left, front right, rear left, rear right.", "M±045 M±135"),
        ("5.0", "L, R, C, Ls, Rs.", "M±030 M+000 M±110"),
    ):
        write(key, key.title(), SURROUND, description, channels(labels))


def rings_and_domes():
    for key, count in {
        "hexagon": 6,
        "octagon": 8,
        "ring-12": 12,
        "ring-16": 16,
        "ring-24": 24,
    }.items():
        description = f"A ring of {count}, anticlockwise from the front."
        write(key, key.title().replace("-", " "), RINGS, description, rings(Ring(count)))
    description = "A ring of 8 in left and right pairs, from the front to the back."
    pairs = [Speaker(n + 1, (22.5 + 45 * (n // 2)) * (-1) ** n) for n in range(8)]
    write("octagon-pairs", "Octagon in pairs", RINGS, description, pairs)
    for layers in (
        [Ring(8), Ring(4, 45, 45)],
        [Ring(8), Ring(6, 35, 30), Ring(2, 70, 90)],
        [Ring(12), Ring(8, 30), Ring(4, 60, 45)],
        [Ring(14), Ring(11, 28, 180), Ring(6, 56), Ring(1, 90)],
        [Ring(18), Ring(15, 22, 180), Ring(10, 45), Ring(4, 68, 45), Ring(1, 90)],
        [Ring(20), Ring(18, 20, 10), Ring(14, 40), Ring(9, 60, 180), Ring(3, 79)],
    ):
        counts = ", ".join(str(layer.speakers) for layer in layers)
        heights = ", ".join(f"{layer.elevation}°" for layer in layers)
        description = f"Rings of {counts} at {heights}, each numbered anticlockwise."
        speakers = rings(*layers)
        write(f"dome-{len(speakers)}", f"Dome {len(speakers)}", DOMES, description, speakers)


def power():
    """The arrays of Paul Power's "Future Spatial Audio", at its radii where it gives them."""

    def add(name, description, speakers):
        key = "power-" + name.lower().replace("×", "x").replace(" ", "-").replace("_", "-")
        write(key, f"Power {name}", POWER, description, speakers)

    for count, radii in {4: (1, 1), 6: (1.3, 1.7), 8: (1, 1), 12: (1.3, 1.7), 24: (1, 1)}.items():
        layers = Ring(count, 0, 0, radii[0]), Ring(count, 35, 0, radii[1])
        add(f"2×{count}", f"Rings of {count} at 0° and 35°.", rings(*layers))
    for count in (6, 8):
        layers = [Ring(count, elevation) for elevation in (0, 35, -35)]
        add(f"3×{count}", f"Rings of {count} at 0°, 35° and -35°.", rings(*layers))
    for name, count, azimuth, elevation, radii in (
        ("3_OCT_3", 3, 60, 35, (1.35, 1.7)),
        ("4_OCT_4", 4, 45, 35, (1.35, 1.7)),
        ("Cube_8", 4, 45, 45, (1, 1)),
    ):
        heights = [Ring(count, sign * elevation, azimuth, radii[1]) for sign in (1, -1)]
        description = f"An octagon, then {count} at {elevation}° and {count} at -{elevation}°."
        add(name, description, rings(Ring(8, 0, 0, radii[0]), *heights))
    for name, rear, elevation, radii in (
        ("9.1", 110, 35.0, (1.3, 1.7)),
        ("9.0", 110, 60.0, (1.35, 2.2)),
        ("9.1 simulated", 120, 40.0, (1.0, 1.0)),
    ):
        level = [replace(s, distance=radii[0]) for s in channels(f"M±030 M+000 M±{rear}")]
        above = [
            Speaker(channel, s.azimuth, elevation, radii[1])
            for channel, s in enumerate((s for s in level if s.azimuth), 6)
        ]
        description = f"L, R, C, ±{rear}°, and the two pairs again at {elevation:g}°. No LFE."
        add(name, description, level + above)
    add("5.0", "L, R, C, and surrounds at ±120°.", channels("M±030 M+000 M±120"))


def at(points):
    """From the lowest up, and anticlockwise from the front."""
    angles = np.round(np.transpose(to_angles(np.round(points, 12) + 0.0)), 6) + 0.0
    ordered = sorted(angles.tolist(), key=lambda pair: (pair[1], pair[0] % 360))
    return [Speaker(channel, *pair) for channel, pair in enumerate(ordered, 1)]


def orbit(points, signs):
    """The points with their axes cycled and their signs changed."""
    cycled = [np.roll(points, shift, axis=-1) for shift in range(3)]
    return np.reshape([each * sign for each in cycled for sign in signs], (-1, 3))


def solids():
    signs = np.array(list(itertools.product((1, -1), repeat=3)))
    turns, golden = signs[signs.prod(axis=1) > 0], (1 + 5**0.5) / 2
    for key, strength, points in (
        ("tetrahedron", 2, turns),
        ("octahedron", 3, orbit([1, 0, 0], signs)),
        ("icosahedron", 5, orbit([golden, 1, 0], signs)),
        ("dodecahedron", 5, orbit([[1, 1, 1], [golden, 1 / golden, 0]], signs)),
    ):
        speakers = at(np.unique(points + 0.0, axis=0))
        description = f"Its {len(speakers)} corners, from the lowest up: a {strength}-design."
        write(key, key.title(), SOLIDS, description, speakers)
    corners = itertools.product((-35.26439, 35.26439), (45.0, -45.0, 135.0, -135.0))
    speakers = [Speaker(n, azimuth, up) for n, (up, azimuth) in enumerate(corners, 1)]
    description = "Its 8 corners, lower four then upper four, each in quad order: a 3-design."
    write("cube", "Cube", SOLIDS, description, speakers)
    for strength, count in {7: 24, 9: 48, 11: 72, 13: 96, 15: 120}.items():
        order = (strength - 1) // 2
        description = f"A spherical {strength}-design: even loudness and width up to order {order}."
        name = f"{strength}-design of {count}"
        write(f"t-design-{count}", name, SOLIDS, description, at(design(strength, count, turns)))


def design(strength, count, turns):
    """Points over which all harmonics up to `strength` sum to zero.

    Giving them a tetrahedron's symmetry leaves a twelfth of the unknowns. Of several solutions,
    the one whose closest pair is farthest apart is kept.
    """

    def points(free):
        return orbit(normalised(free.reshape(-1, 3)), turns)

    def sums(free):
        return harmonics(strength, points(free))[1:].sum(axis=1)

    random, found = np.random.default_rng(strength), []
    while len(found) < 3:
        fit = least_squares(sums, random.normal(size=count // 4), method="lm", max_nfev=3000)
        if fit.cost < 1e-20:
            found.append(points(fit.x))
    return min(found, key=lambda some: np.sort(some @ some.T)[:, -2].max())


if __name__ == "__main__":
    for family in (surround, rings_and_domes, power, solids):
        family()

"""Simulated answers to listening tests, with known effects."""

import csv

import numpy as np

from cupola.listening_tests import answers
from cupola.listening_tests.design import ATTRIBUTES, Design, Direction, Stimulus, System
from cupola.listening_tests.design_file import save_design

MEANS = {"Mono": 15, "Stereo": 45, "5.0": 60, "Dome": 75}
IACC = {"Mono": 1.0, "Stereo": 0.35, "5.0": 0.2, "Dome": 0.1}
STIMULI = ("Applause", "Jazz")
POWERS_UPPER_TRIANGLE = (0.011, 0.279, 0.269, 0.200, 0.229, 0.011, 0.086, 0.296, 0.342, 0.356)


def write_csv(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return path


def ratings_csv(path, scores):
    """From scores (listeners, systems), and optionally by stimulus and repeat."""
    scores = np.asarray(scores, float)
    header = ",".join(["score", "listener", "system", "stimulus", "repeat"][: scores.ndim + 1])
    rows = (
        (float(score), *(f"{letter}{index}" for letter, index in zip("LSTR", at, strict=False)))
        for at, score in np.ndenumerate(scores)
        if not np.isnan(score)
    )
    return write_csv(path, header, rows)


def powers_correlations():
    """Table 9.25 of his thesis."""
    upper = np.zeros((5, 5))
    upper[np.triu_indices(5, 1)] = POWERS_UPPER_TRIANGLE
    return upper + upper.T + np.eye(5)


def with_correlations(correlations, cases):
    """Scores (cases, scales) that have exactly these."""
    noise = np.random.default_rng(0).normal(size=(cases, len(correlations)))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0]
    return 50 + 100 * white @ np.linalg.cholesky(correlations).T


def powers_median_plane():
    """Scores (6, 3) with his sums of squares: 138.670 for order, and 228.217 of error."""
    effect = np.array([-1.0, 0.0, 1.0])
    error = np.random.default_rng(0).normal(size=(6, 3))
    error -= error.mean(axis=0)
    error -= error.mean(axis=1, keepdims=True)
    error *= np.sqrt(228.217 / (error**2).sum())
    return 20 + np.arange(6)[:, None] + effect * np.sqrt(138.670 / 12) + error


def answered_test(path, kind, listeners=6, scales=("envelopment",)):
    """A test file, and beside it the sheets of simulated listeners, each after a wild practice."""
    names = list(MEANS)[-2:] if kind in ("ab", "abx") else list(MEANS)
    systems = tuple(System(name=name) for name in names)
    stimuli = tuple(Stimulus(name=name) for name in STIMULI)
    save_design(Design(kind=kind, scales=scales, systems=systems, stimuli=stimuli), path)
    conditions = tuple(
        answers.Measured(stimulus=s, system=n, loudness_lufs=-26, gain_db=0, iacc=IACC[n])
        for s in STIMULI
        for n in names
    )
    rng = np.random.default_rng(1)
    for who in (f"Robot {number}" for number in range(listeners)):
        sheet = answers.sheet_path(path, who)
        sitting = {"listener": who, "kind": kind, "design": "", "conditions": conditions}
        answers.append(sheet, answers.Sitting(format=1, simulated=True, **sitting))
        practice = {"scale": ATTRIBUTES[0], "scores": {"Mono": 100.0}, "training": True}
        answers.append(sheet, answers.Rating(trial=0, stimulus="Jazz", **practice))
        pages = [
            (page, members | {"stimulus": stimulus, "repeat": repeat})
            for stimulus in STIMULI
            for repeat in (1, 2)
            for page, members in _pages(kind, scales, rng)
        ]
        for trial, (page, members) in enumerate(pages, 1):
            answers.append(sheet, page(trial=trial, **members))
    return path


def _pages(kind, scales, rng):
    if kind == "rating":
        for scale in scales:
            scores = {name: round(mean + rng.uniform(-12, 12), 1) for name, mean in MEANS.items()}
            yield answers.Rating, {"scale": scale, "scores": scores}
    elif kind == "ab":
        yield answers.Preference, {"a": "5.0", "b": "Dome", "chosen": "Dome"}
    elif kind == "abx":
        yield answers.Identification, {"a": "Dome", "b": "5.0", "x": "5.0", "chosen": "5.0"}
    elif kind == "description":
        yield answers.Description, {"texts": {"Dome": "Wide, and\nairy", "Mono": "not very wide"}}
    elif kind == "localisation":
        for system, blur in (("Stereo", 40), ("Dome", 10)):
            heard = Direction(azimuth=45 + rng.normal(0, blur), elevation=rng.normal(30, blur / 4))
            target = Direction(azimuth=45, elevation=30)
            yield answers.Pointing, {"system": system, "target": target, "heard": heard}
    else:
        yield answers.Match, {"system": "Dome", "offset": 90.0, "error": rng.normal(5, 15)}

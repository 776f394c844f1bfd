"""The results of localisation and of the matching game."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from cupola.arrays import Floats
from cupola.listening_tests.design import CLOSE_DEG
from cupola.listening_tests.results import plots
from cupola.listening_tests.results.anova import ALPHA
from cupola.listening_tests.results.comparison import FEW_LISTENERS, compare
from cupola.listening_tests.results.estimates import CircularMean, box_of, circular_mean
from cupola.listening_tests.results.grid import grid_of
from cupola.listening_tests.results.panel import MatchRow, Panel, PointingRow, Score, grouped
from cupola.listening_tests.results.report import (
    Findings,
    Part,
    Section,
    Table,
    figure,
    p_figure,
    p_phrase,
    share,
)
from cupola.phrases import listed
from cupola.spatial.coordinates import angle_between, to_vectors, wrapped

MARGIN_DEG = 10  # a target nearer than this to a plane is on neither side of it
_FRONT, _UP = 0, 2


@dataclass(frozen=True)
class Accuracy:
    """Mean errors, and reversals out of the answers that could have been one."""

    answers: int
    error_deg: float
    elevation_error_deg: float
    front_back_reversals: int
    front_back_trials: int
    up_down_reversals: int
    up_down_trials: int


def localisation_findings(panel: Panel) -> Findings:
    answers = panel.of(PointingRow)
    errors = [
        Score(answer.listener, answer.system, error, answer.stimulus or _place(answer))
        for answer, error in zip(answers, _errors(*_vectors(answers)), strict=True)
    ]
    compared = compare(grid_of(errors), "error in degrees")
    by_system = grouped(answers, lambda answer: answer.system)
    systems = {name: _accuracy(own) for name, own in by_system.items()}
    rows = [
        (
            name,
            str(each.answers),
            f"{each.error_deg:.1f}°",
            f"{each.elevation_error_deg:.1f}°",
            share(each.front_back_reversals, each.front_back_trials),
            share(each.up_down_reversals, each.up_down_trials),
        )
        for name, each in systems.items()
    ]
    text = (
        "The error is the angle between the target and the answer. A reversal is an answer on the "
        f"wrong side, for a target at least {MARGIN_DEG}° from the plane between the sides. "
        "On the maps, the large dots are the targets."
    )
    table = Table(("System", "Answers", "Error", "In elevation", "Front/back", "Up/down"), rows)
    maps = [
        plots.direction_plot(
            f"{name}: targets and answers, by azimuth and elevation",
            (
                (
                    (wrapped(answer.target_azimuth), answer.target_elevation),
                    (wrapped(answer.heard_azimuth), answer.heard_elevation),
                )
                for answer in own
            ),
        )
        for name, own in by_system.items()
    ]
    sentence = compared.sentence
    if len(systems) == 1:
        sentence = f"Sounds were heard {rows[0][2]} from their targets, on average."
    return Findings(
        sentence,
        [Section("Errors and reversals", [text, table, *maps]), *compared.sections],
        {"systems": {name: asdict(each) for name, each in systems.items()}, **compared.figures},
        compared.notes,
    )


def _place(answer: PointingRow) -> str:
    return f"{answer.target_azimuth:g}°, {answer.target_elevation:g}°"


def _vectors(answers: Sequence[PointingRow]) -> tuple[Floats, Floats]:
    targets = to_vectors([a.target_azimuth for a in answers], [a.target_elevation for a in answers])
    heard = to_vectors([a.heard_azimuth for a in answers], [a.heard_elevation for a in answers])
    return targets, heard


def _errors(targets: Floats, heard: Floats) -> list[float]:
    return [float(angle_between(*pair)) for pair in zip(targets, heard, strict=True)]


def _accuracy(answers: Sequence[PointingRow]) -> Accuracy:
    targets, heard = _vectors(answers)
    has_side = np.abs(targets) >= np.sin(np.radians(MARGIN_DEG)) - 1e-9
    trials = has_side.sum(axis=0).tolist()
    reversals = (has_side & (targets * heard < -1e-9)).sum(axis=0).tolist()
    return Accuracy(
        answers=len(answers),
        error_deg=float(np.mean(_errors(targets, heard))),
        elevation_error_deg=float(
            np.mean([abs(answer.heard_elevation - answer.target_elevation) for answer in answers])
        ),
        front_back_reversals=reversals[_FRONT],
        front_back_trials=trials[_FRONT],
        up_down_reversals=reversals[_UP],
        up_down_trials=trials[_UP],
    )


def matching_findings(panel: Panel) -> Findings:
    answers = panel.of(MatchRow)
    several = len({answer.system for answer in answers}) > 1
    groups = grouped(answers, lambda t: f"{t.stimulus}, {t.system}" if several else t.stimulus)
    errors = {name: np.array([wrapped(t.error) for t in own]) for name, own in groups.items()}
    means = {name: circular_mean(each) for name, each in errors.items()}
    boxes = {name: box_of(each) for name, each in errors.items()}
    everything = np.concatenate(list(errors.values()))
    whole = circular_mean(everything)
    rows = [_mean_row(name, errors[name], each) for name, each in means.items()]
    if len(rows) > 1:
        rows.append(_mean_row("All", everything, whole))
    text = (
        "An error is positive if the sound ended up to the left of the picture. Guesses also have "
        "a median near 0°, so go by the resultant length: 1 if all agree, and near 0 for guesses."
    )
    headings = "Location", "Answers", "Circular mean", "Resultant length", "Rayleigh p"
    parts: list[Part] = [
        text,
        Table((*headings, f"Within {CLOSE_DEG}°"), rows),
        plots.box_plot("Error in degrees", boxes, plots.HALF_TURNS),
    ]
    compasses = [plots.compass_plot(name, errors[name], each) for name, each in means.items()]
    notes = [
        f"At {name}, the answers agree on {each.mean_deg:.0f}°: check that its sound is aligned."
        for name, each in means.items()
        if each.rayleigh_p < ALPHA and each.mean_deg and abs(each.mean_deg) > CLOSE_DEG
    ]
    if few := [name for name, each in means.items() if each.n < FEW_LISTENERS]:
        notes.append(f"Too few answers to tell matching from guessing at {listed(few)}.")
    figures: dict[str, object] = {
        "all": asdict(whole),
        "locations": {name: asdict(each) for name, each in means.items()},
        "boxes": {name: asdict(box) for name, box in boxes.items()},
    }
    sections = [Section("Errors", parts), Section("Seen from above", compasses)]
    return Findings(_matching_sentence(whole, means), sections, figures, notes)


def _mean_row(name: str, errors: Floats, mean: CircularMean) -> tuple[str, ...]:
    return (
        name,
        str(mean.n),
        figure(mean.mean_deg, 1) + "°" * (mean.mean_deg is not None),
        figure(mean.resultant_length),
        p_figure(mean.rayleigh_p),
        share(int((np.abs(errors) <= CLOSE_DEG).sum()), len(errors)),
    )


def _matching_sentence(whole: CircularMean, means: dict[str, CircularMean]) -> str:
    p = p_phrase(whole.rayleigh_p)
    if whole.rayleigh_p < ALPHA:
        return f"The answers are not guesses ({p}): the mean error is {figure(whole.mean_deg, 0)}°."
    if agreed := [n for n, each in means.items() if each.rayleigh_p * len(means) < ALPHA]:
        return f"The answers agree at {listed(agreed)}, but not over all locations ({p})."
    return f"The answers cannot be told from guesses ({p})."

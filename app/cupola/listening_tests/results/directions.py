"""The results of localisation and of the matching game."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from cupola.arrays import Floats
from cupola.listening_tests.design import CLOSE_DEG
from cupola.listening_tests.results import plots
from cupola.listening_tests.results.anova import ALPHA
from cupola.listening_tests.results.circular import CircularMean, bearing_of
from cupola.listening_tests.results.comparison import FEW_LISTENERS, compare
from cupola.listening_tests.results.estimates import box_of
from cupola.listening_tests.results.grid import grid_of
from cupola.listening_tests.results.panel import Aim, Panel, Score, Turn, grouped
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
    aims = panel.of(Aim)
    errors = [
        Score(aim.listener, aim.system, error, aim.stimulus or _place(aim))
        for aim, error in zip(aims, _errors(*_vectors(aims)), strict=True)
    ]
    compared = compare(grid_of(errors), "error in degrees")
    by_system = grouped(aims, lambda aim: aim.system)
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
                    (wrapped(aim.target_azimuth), aim.target_elevation),
                    (wrapped(aim.heard_azimuth), aim.heard_elevation),
                )
                for aim in own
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


def _place(aim: Aim) -> str:
    return f"{aim.target_azimuth:g}°, {aim.target_elevation:g}°"


def _vectors(aims: Sequence[Aim]) -> tuple[Floats, Floats]:
    targets = to_vectors([a.target_azimuth for a in aims], [a.target_elevation for a in aims])
    return targets, to_vectors([a.heard_azimuth for a in aims], [a.heard_elevation for a in aims])


def _errors(targets: Floats, heard: Floats) -> list[float]:
    return [float(angle_between(*pair)) for pair in zip(targets, heard, strict=True)]


def _accuracy(aims: Sequence[Aim]) -> Accuracy:
    targets, heard = _vectors(aims)
    has_side = np.abs(targets) >= np.sin(np.radians(MARGIN_DEG)) - 1e-9
    trials = has_side.sum(axis=0).tolist()
    reversals = (has_side & (targets * heard < -1e-9)).sum(axis=0).tolist()
    return Accuracy(
        answers=len(aims),
        error_deg=float(np.mean(_errors(targets, heard))),
        elevation_error_deg=float(
            np.mean([abs(aim.heard_elevation - aim.target_elevation) for aim in aims])
        ),
        front_back_reversals=reversals[_FRONT],
        front_back_trials=trials[_FRONT],
        up_down_reversals=reversals[_UP],
        up_down_trials=trials[_UP],
    )


def matching_findings(panel: Panel) -> Findings:
    turns = panel.of(Turn)
    several = len({turn.system for turn in turns}) > 1
    groups = grouped(turns, lambda t: f"{t.stimulus}, {t.system}" if several else t.stimulus)
    errors = {name: np.array([wrapped(t.error) for t in own]) for name, own in groups.items()}
    bearings = {name: bearing_of(each) for name, each in errors.items()}
    boxes = {name: box_of(each) for name, each in errors.items()}
    everything = np.concatenate(list(errors.values()))
    whole = bearing_of(everything)
    rows = [_bearing_row(name, errors[name], each) for name, each in bearings.items()]
    if len(rows) > 1:
        rows.append(_bearing_row("All", everything, whole))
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
    compasses = [plots.compass_plot(name, errors[name], each) for name, each in bearings.items()]
    notes = [
        f"At {name}, the answers agree on {each.mean_deg:.0f}°: check that its sound is aligned."
        for name, each in bearings.items()
        if each.rayleigh_p < ALPHA and each.mean_deg and abs(each.mean_deg) > CLOSE_DEG
    ]
    if few := [name for name, each in bearings.items() if each.n < FEW_LISTENERS]:
        notes.append(f"Too few answers to tell matching from guessing at {listed(few)}.")
    figures: dict[str, object] = {
        "all": asdict(whole),
        "locations": {name: asdict(each) for name, each in bearings.items()},
        "boxes": {name: asdict(box) for name, box in boxes.items()},
    }
    sections = [Section("Errors", parts), Section("Seen from above", compasses)]
    return Findings(_matching_sentence(whole, bearings), sections, figures, notes)


def _bearing_row(name: str, errors: Floats, bearing: CircularMean) -> tuple[str, ...]:
    return (
        name,
        str(bearing.n),
        figure(bearing.mean_deg, 1) + "°" * (bearing.mean_deg is not None),
        figure(bearing.resultant_length),
        p_figure(bearing.rayleigh_p),
        share(int((np.abs(errors) <= CLOSE_DEG).sum()), len(errors)),
    )


def _matching_sentence(whole: CircularMean, bearings: dict[str, CircularMean]) -> str:
    p = p_phrase(whole.rayleigh_p)
    if whole.rayleigh_p < ALPHA:
        return f"The answers are not guesses ({p}): the mean error is {figure(whole.mean_deg, 0)}°."
    if agreed := [n for n, each in bearings.items() if each.rayleigh_p * len(bearings) < ALPHA]:
        return f"The answers agree at {listed(agreed)}, but not over all locations ({p})."
    return f"The answers cannot be told from guesses ({p})."

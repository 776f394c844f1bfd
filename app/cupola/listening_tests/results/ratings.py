"""The results of a rating test, scale by scale."""

import re
from dataclasses import asdict
from statistics import fmean

import numpy as np

from cupola.dsp.iacc import NOTICEABLE
from cupola.listening_tests.design import SCALES
from cupola.listening_tests.results import plots
from cupola.listening_tests.results.anova import ALPHA
from cupola.listening_tests.results.comparison import compare
from cupola.listening_tests.results.estimates import (
    SMALLEST_EIGENVALUE,
    correlation_of,
    principal_components,
    varies,
)
from cupola.listening_tests.results.grid import ScoreGrid, grid_of
from cupola.listening_tests.results.panel import Panel, Score, distinct, grouped
from cupola.listening_tests.results.report import (
    NOTHING,
    Findings,
    Section,
    Table,
    figure,
    p_figure,
)
from cupola.listening_tests.results.screening import screen
from cupola.phrases import listed

_TITLES: dict[str, str] = {name: wording.title for name, wording in SCALES.items()}


def rating_findings(panel: Panel, screening: bool) -> Findings:
    """The findings of a rating test. With several scales, the top figures are the first's."""
    notes: list[str] = []
    rows, screened = screen(_without_strays(panel.of(Score), notes), screening)
    notes += screened.notes
    if twice := len(rows) - len({row._replace(score=0) for row in rows}):
        notes.append(
            f"Scores with the same condition and repeat as another are averaged: {twice}. "
            "If a column tells them apart, head it repeat or stimulus."
        )
    scales = grouped(rows, lambda row: row.scale)
    sections, by_scale, compared = [], {}, {}
    for scale, own in scales.items():
        grid = grid_of(own)
        found = compared[scale] = compare(grid, "score")
        against, correlations = _against_iacc(grid, panel)
        by_scale[scale] = {"finding": found.sentence, **found.figures, "iacc": correlations}
        chapter = _title(scale) if len(scales) > 1 else ""
        sections += [each._replace(chapter=chapter) for each in (*found.sections, *against)]
    for note in distinct(note for found in compared.values() for note in found.notes):
        where = [_title(scale) for scale, found in compared.items() if note in found.notes]
        notes.append(note if len(where) == len(scales) else f"{listed(where)}. {note}")
    first = next(iter(scales))
    sentence, figures = compared[first].sentence, by_scale[first] | screened.figures
    if len(scales) > 1:
        sentence = _overall(compared)
        overview = [f"{_title(scale)}. {each.sentence}" for scale, each in compared.items()]
        components, figures["pca"] = _components(rows, list(scales), notes)
        sections = [Section("Scales", overview), *sections, *components]
        figures["scales"] = by_scale
    return Findings(sentence, sections + screened.sections, figures, notes)


def _without_strays(rows: list[Score], notes: list[str]) -> list[Score]:
    """The rows without the systems that only one listener rated.

    One slip in a name makes a system that everyone else lacks, and so nobody could be tested.
    """
    systems = grouped(rows, lambda row: row.system)
    raters = {name: len({row.listener for row in own}) for name, own in systems.items()}
    strays = [name for name, count in raters.items() if count == 1]
    if not strays or sum(count > 2 for count in raters.values()) < 2:
        return rows
    names = listed(f'"{name}"' for name in strays)
    notes.append(f"Systems that only one listener rated are left out: {names}. Check the spelling.")
    return [row for row in rows if raters[row.system] > 1]


def _title(scale: str) -> str:
    return _TITLES.get(scale, scale or "Unnamed scale")


def _overall(compared: dict[str, Findings]) -> str:
    tested = {_title(scale): each.p for scale, each in compared.items() if each.p is not None}
    if not tested:
        return "No scale can be tested yet; the means are below."
    differ = [title for title, p in tested.items() if p < ALPHA]
    if not differ:
        return f"No difference between the systems was found in {listed(tested)}."
    rest = [title for title in tested if title not in differ]
    none = f"; no difference was found in {listed(rest)}" if rest else ""
    return f"The systems differ in {listed(differ)}{none}."


def _against_iacc(grid: ScoreGrid, panel: Panel) -> tuple[list[Section], object]:
    """The mean score against the IACC, with a point for each condition."""
    conditions = {
        grid.condition(row, column): (
            panel.iacc[system, stimulus],
            float(given.mean()),
            _is_mono(system, panel),
        )
        for row, system in enumerate(grid.systems)
        for column, stimulus in enumerate(grid.stimuli)
        if (system, stimulus) in panel.iacc and len(given := grid.of_condition(row, column))
    }
    if not (points := list(conditions.values())):
        return [], None
    iacc, score, mono = np.array(points).T
    found = {"all": correlation_of(iacc, score)}
    if mono.any():
        found["without_mono"] = correlation_of(iacc[mono == 0], score[mono == 0])
    titled = {name.replace("_", " ").capitalize(): each for name, each in found.items()}
    rows = [
        (name, str(c.n), figure(c.r), p_figure(c.p)) if c else (name, NOTHING, NOTHING, NOTHING)
        for name, c in titled.items()
    ]
    text = "Pearson's correlation of each condition's mean score with its IACC."
    if mono.any():
        text += " Mono has a colour of its own, as it can make a correlation by itself."
    if np.ptp(iacc) < NOTICEABLE:
        text += (
            f" These IACCs are all within {NOTICEABLE}, the smallest difference that is heard, "
            "so r means little. Loud bass in the middle takes every IACC towards 1."
        )
    if None in found.values():
        text += " It needs three conditions that differ in both."
    plot = plots.scatter_plot("Mean score against IACC", points)
    correlations = Table(("Conditions", "Number", "r", "p"), rows)
    cells = [(name, figure(each[0]), figure(each[1], 1)) for name, each in conditions.items()]
    plotted = Table(("Condition", "IACC", "Mean score"), cells)
    section = Section("IACC", [text, plot, correlations, plotted])
    return [section], {name: asdict(each) if each else None for name, each in found.items()}


def _is_mono(system: str, panel: Panel) -> bool:
    return system in panel.mono or bool(re.search(r"\bmono\b", system, re.I))


def _components(
    rows: list[Score], scales: list[str], notes: list[str]
) -> tuple[list[Section], object]:
    """The scales' principal components. A case is one listener's scores for one condition."""
    cases = grouped(rows, lambda row: (row.listener, row.system, row.stimulus)).values()
    sheets = (grouped(case, lambda row: row.scale) for case in cases)
    scores = np.array(
        [
            [fmean(row.score for row in sheet[scale]) for scale in scales]
            for sheet in sheets
            if len(sheet) == len(scales)
        ]
    )
    if len(scores) <= len(scales):
        notes.append("Too few conditions are rated on every scale to find principal components.")
        return [], None
    columns = zip(scales, scores.T, strict=True)
    if flat := [_title(scale) for scale, column in columns if not varies(column)]:
        notes.append(f"There are no principal components, as {listed(flat)} never varied.")
        return [], None
    found = principal_components(np.corrcoef(scores.T))
    eigenvalues, shares = found.eigenvalues.tolist(), found.shares.tolist()
    loadings = dict(zip(scales, found.loadings.tolist(), strict=True))
    kept = found.loadings.shape[1]
    text = (
        f"From the correlations between the scales, over {len(scores)} cases. Components with an "
        f"eigenvalue above {SMALLEST_EIGENVALUE} are kept, and rotated by varimax. They hold "
        f"{sum(shares[:kept]):.0%} of the variance."
    )
    variance = Table(
        ("Component", "Eigenvalue", "Variance"),
        [(str(n + 1), figure(value, 3), f"{shares[n]:.0%}") for n, value in enumerate(eigenvalues)],
    )
    rotated = Table(
        ("Scale", *(f"Loading on {number + 1}" for number in range(kept))),
        [(_title(scale), *map(figure, each)) for scale, each in loadings.items()],
    )
    scree = plots.scree_plot(eigenvalues, SMALLEST_EIGENVALUE)
    figures = {"eigenvalues": eigenvalues, "shares": shares, "loadings": loadings}
    return [Section("Principal components", [text, scree, variance, rotated])], figures

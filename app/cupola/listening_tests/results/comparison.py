"""Whether systems differ in a score: means, analysis of variance and pairs."""

import math
from dataclasses import asdict

import numpy as np

from cupola.arrays import Floats
from cupola.listening_tests.results import plots
from cupola.listening_tests.results.anova import ALPHA, Effect, repeated_measures
from cupola.listening_tests.results.estimates import Mean, Pair, box_of, mean_of, pairs_of, varies
from cupola.listening_tests.results.grid import ScoreGrid
from cupola.listening_tests.results.report import (
    NOTHING,
    Findings,
    Part,
    Section,
    Table,
    figure,
    p_figure,
    p_phrase,
    yes_or_no,
)
from cupola.phrases import listed

FEW_LISTENERS = 5
_MOST_PLOTS = 24


def compare(grid: ScoreGrid, measure: str) -> Findings:
    """Compare the systems. `measure` names the scores in a sentence, as in "score" or "error"."""
    notes: list[str] = []
    values = {name: grid.of_system(index) for index, name in enumerate(grid.systems)}
    means = {name: mean_of(each) for name, each in values.items()}
    boxes = {name: box_of(each) for name, each in values.items()}
    places = _decimal_places(grid.scores)
    ticks = plots.interval_ticks(means.values(), np.concatenate(list(values.values())))
    rows = [(n, *_mean_cells(m, places), figure(boxes[n].median, places)) for n, m in means.items()]
    parts: list[Part] = [
        plots.interval_plot(f"Mean {measure}, with its 95% interval", means, ticks),
        plots.box_plot("The listeners' own means", boxes, ticks),
        Table(("System", "Listeners", "Mean", "95% interval", "Median"), rows),
    ]
    sections = [Section("Means", parts)]
    figures: dict[str, object] = {
        "means": {name: asdict(mean) for name, mean in means.items()},
        "boxes": {name: asdict(box) for name, box in boxes.items()},
    }
    scores = _complete_scores(grid, notes)
    effects = repeated_measures(scores) if len(scores) > 1 else {}
    tested = {name: effect for name, effect in effects.items() if effect}
    pairs = pairs_of(grid.systems, scores.mean(axis=2)) if "system" in effects else []
    if untested := [_title(name).lower() for name in effects if name not in tested]:
        notes.append(f"With no variance between listeners, F is undefined for {listed(untested)}.")
    if tested:
        sections.append(_anova_section(tested, len(scores)))
        if len(scores) < FEW_LISTENERS:
            notes.append(f"{len(scores)} listeners are few: only a large difference can show.")
    if pairs:
        text = "Paired t-tests on the listeners' means, with Bonferroni's correction."
        sections.append(Section("Pairs", [text, _pair_table(pairs, places)]))
    if len(grid.stimuli) > 1:
        apart = scores if _interacts(effects) else None
        section, figures["conditions"] = _by_stimulus(grid, apart, places)
        sections.append(section)
    figures |= {
        "anova": {name: _effect_figures(effect, len(scores)) for name, effect in tested.items()},
        "pairs": [asdict(pair) for pair in pairs],
    }
    sentence = _sentence(grid, measure, means, effects, places)
    p = tested["system"].deciding_p if "system" in tested else None
    return Findings(sentence, sections, figures, notes, p)


def _decimal_places(scores: Floats) -> int:
    """Enough decimal places for three figures of the scores' range."""
    span = float(np.nanmax(scores) - np.nanmin(scores))
    return min(max(2 - math.floor(math.log10(span)), 1), 8) if span > 1e-9 else 1


def _complete_scores(grid: ScoreGrid, notes: list[str]) -> Floats:
    """The scores that can be tested, with none missing."""
    missing = np.isnan(grid.scores)
    lacks = missing.any(axis=(1, 2))
    if lacks.any() and (~lacks).sum() < 2:
        whole = missing.sum(axis=1, keepdims=True) == 0  # the stimuli that have all their systems
        if (usable := whole.sum(axis=(1, 2)) > 0).sum() > 1:
            notes.append(
                "Fewer than two listeners have every condition, so the ANOVA is one-way: on each "
                "listener's means over the stimuli for which they have every system."
            )
            if left := [name for name, ok in zip(grid.listeners, usable, strict=True) if not ok]:
                notes.append(f"That leaves out {listed(left)}.")
            kept = np.where(whole, grid.scores, np.nan)[usable]
            means: Floats = np.nanmean(kept, axis=2, keepdims=True)
            return means
    if lacks.any():
        gaps = (
            f"{grid.listeners[who]} (no "
            f"{listed((grid.condition(*at) for at in np.argwhere(missing[who])), 3)})"
            for who in np.flatnonzero(lacks)
        )
        notes.append(
            f"Left out of the ANOVA and the pairs for missing answers: {listed(gaps)}. "
            "The means still count what they gave."
        )
    complete: Floats = grid.scores[~lacks]
    return complete


def _sentence(
    grid: ScoreGrid,
    measure: str,
    means: dict[str, Mean],
    effects: dict[str, Effect | None],
    places: int,
) -> str:
    ranked = sorted(means, key=lambda name: means[name].mean)
    lowest, highest = (f"{n} ({figure(means[n].mean, places)})" for n in (ranked[0], ranked[-1]))
    order = f"the mean {measure} is highest for {highest} and lowest for {lowest}"
    if len(means) == 1:
        return f"There is only one system, {highest}, so none to compare it with."
    if not varies(np.array([each.mean for each in means.values()])):
        order = f"every system's mean {measure} is {figure(means[ranked[0]].mean, places)}"
    if "system" not in effects:
        if len(grid.listeners) < 2:
            return f"Too few listeners for a test, which needs two or more; so far, {order}."
        return f"Too few listeners have every system, as a test needs two who do; so far, {order}."
    if (effect := effects["system"]) is None:
        return f"There is no variance between listeners, so nothing can be tested; {order}."
    interacts = _interacts(effects)
    p = p_phrase(effect.deciding_p) + ", corrected" * effect.needs_correction
    if effect.deciding_p < ALPHA:
        return f"The systems differ ({p}): {order}{'; it depends on the stimulus too' * interacts}."
    if interacts:
        return f"No overall difference was found ({p}), but the systems differ by stimulus."
    return f"No difference between the systems was found ({p})."


def _interacts(effects: dict[str, Effect | None]) -> bool:
    interaction = effects.get("system:stimulus")
    return interaction is not None and interaction.deciding_p < ALPHA


def _title(effect: str) -> str:
    return effect.replace(":", " × ").capitalize()


def _mean_cells(mean: Mean, places: int) -> tuple[str, str, str]:
    interval = f"{figure(mean.low, places)} to {figure(mean.high, places)}"
    return str(mean.n), figure(mean.mean, places), NOTHING if mean.low is None else interval


def _effect_figures(effect: Effect, listeners: int) -> dict[str, object]:
    return {
        "F": effect.f,
        "p": effect.p,
        "partial_eta_squared": effect.partial_eta_squared,
        "listeners": listeners,
        "df": effect.df,
        "error_df": effect.error_df,
        "sum_of_squares": effect.sum_of_squares,
        "error_sum_of_squares": effect.error_sum_of_squares,
        "mauchly": asdict(effect.sphericity) if effect.sphericity else None,
        "epsilon": effect.epsilon,
        "p_greenhouse_geisser": effect.corrected_p,
    }


def _anova_section(effects: dict[str, Effect], listeners: int) -> Section:
    headings = "Effect", "df", "F", "p", "Partial η²", "Mauchly's W", "Its p", "ε", "Corrected p"
    rows = [
        (
            _title(name),
            f"{each.df}, {each.error_df}",
            figure(each.f, 3),
            p_figure(each.p),
            figure(each.partial_eta_squared, 3),
            figure(each.sphericity.w if each.sphericity else None, 3),
            p_figure(each.sphericity.p if each.sphericity else None),
            figure(each.epsilon, 3),
            p_figure(each.corrected_p),
        )
        for name, each in effects.items()
    ]
    text = f"Repeated measures on {listeners} listeners, with repeats averaged."
    if corrected := [_title(name).lower() for name, e in effects.items() if e.needs_correction]:
        text += (
            f" For {listed(corrected)}, go by Greenhouse and Geisser's corrected p: sphericity "
            "fails Mauchly's test, or there are too few listeners to test it."
        )
    return Section("Analysis of variance", [text, Table(headings, rows)])


def _differs(pair: Pair) -> bool:
    return pair.p_bonferroni is not None and pair.p_bonferroni < ALPHA


def _pair_table(pairs: list[Pair], places: int) -> Table:
    rows = [
        (
            pair.first,
            pair.second,
            figure(pair.difference, places),
            figure(pair.standard_error, places + 1),
            figure(pair.t),
            p_figure(pair.p_bonferroni),
            yes_or_no(_differs(pair)),
        )
        for pair in pairs
    ]
    headings = "System", "Minus", "Difference", "Standard error", "t", "Corrected p", "Differ"
    return Table(headings, rows, names=2)


def _by_stimulus(grid: ScoreGrid, scores: Floats | None, places: int) -> tuple[Section, object]:
    """The means for each stimulus and, with complete `scores`, the pairs that differ."""
    means = {
        stimulus: {
            system: mean_of(given)
            for row, system in enumerate(grid.systems)
            if len(given := grid.of_condition(row, column))
        }
        for column, stimulus in enumerate(grid.stimuli)
    }
    flat = [(name, system, m) for name, each in means.items() for system, m in each.items()]
    ticks = plots.interval_ticks((mean for *_, mean in flat), grid.scores)
    parts: list[Part] = [
        plots.interval_plot(name, means[name], ticks) for name in grid.stimuli[:_MOST_PLOTS]
    ]
    rows = [(name, system, *_mean_cells(mean, places)) for name, system, mean in flat]
    parts.append(Table(("Stimulus", "System", "Listeners", "Mean", "95% interval"), rows, names=2))
    if scores is not None:
        parts.append("The pairs that differ, with Bonferroni's correction within each stimulus:")
        for column, name in enumerate(grid.stimuli):
            found = filter(_differs, pairs_of(grid.systems, scores[:, :, column]))
            ordered = ((p.first, p.second)[:: 1 if p.difference > 0 else -1] for p in found)
            parts.append(f"{name}: {'; '.join(map(' above '.join, ordered)) or 'none'}.")
    figures = [{"stimulus": name, "system": system, **asdict(m)} for name, system, m in flat]
    return Section("By stimulus", parts), figures

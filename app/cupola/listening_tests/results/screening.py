"""Which listeners disagree with themselves too much to be counted."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import fmean

import numpy as np

from cupola.listening_tests.results.estimates import correlation_of
from cupola.listening_tests.results.panel import Score, grouped
from cupola.listening_tests.results.report import Findings, Section, Table, figure, yes_or_no
from cupola.phrases import listed

LIMIT = 0.2  # of the scale: Power's rule


@dataclass(frozen=True)
class Consistency:
    """The mean difference between a listener's repeats, and their correlation with the others."""

    repeat_error: float | None
    agreement: float | None


def screen(rows: Sequence[Score], is_on: bool) -> tuple[list[Score], Findings]:
    """The scores that count, and an account of it."""
    span = float(np.ptp([row.score for row in rows]))
    limit = LIMIT * (span if span > 200 else 100)  # unless the scale is plainly a longer one
    records = _consistencies(rows)
    errors = {name: r.repeat_error for name, r in records.items() if r.repeat_error is not None}
    failed = [name for name, error in errors.items() if error > limit + 1e-9]
    excluded = failed if is_on and len(records) - len(failed) >= 2 else []
    who = listed(f"{name} ({errors[name]:.1f})" for name in failed)
    why = f"{who}, whose repeats differ by over {limit:g} points on average"
    if excluded:
        sentence = f"Screening left out {why}. Turn screening off to count everyone."
    elif failed and is_on:
        sentence = f"Screening left out no one, as too few would remain without {why}."
    elif failed:
        sentence = f"Screening is off. It would leave out {why}."
    elif errors:
        sentence = f"No one is left out: everyone's repeats are within {limit:g} points on average."
    else:
        sentence = "No one is left out: there are no repeats to screen listeners by."
    cells = [
        (name, figure(r.repeat_error, 1), figure(r.agreement), yes_or_no(name not in excluded))
        for name, r in records.items()
    ]
    table = Table(("Listener", "Repeat error", "Agreement with the others (r)", "Counted"), cells)
    figures = {
        "on": is_on,
        "limit": limit,
        "excluded": excluded,
        "listeners": {name: asdict(record) for name, record in records.items()},
    }
    section = Section("Screening", [sentence, table])
    account = Findings(sentence, [section], {"screening": figures}, [sentence] if failed else [])
    return [row for row in rows if row.listener not in excluded], account


def _condition(row: Score) -> tuple[str, str, str]:
    return row.scale, row.system, row.stimulus


def _consistencies(rows: Sequence[Score]) -> dict[str, Consistency]:
    by_listener = grouped(rows, lambda row: row.listener)
    sheets = {name: grouped(own, _condition) for name, own in by_listener.items()}
    means = {
        name: {key: fmean(row.score for row in cell) for key, cell in sheet.items()}
        for name, sheet in sheets.items()
    }
    given = grouped((item for own in means.values() for item in own.items()), lambda item: item[0])
    totals = {key: sum(mean for _, mean in items) for key, items in given.items()}
    records = {}
    for name, sheet in sheets.items():
        gaps = [gap for cell in sheet.values() if (gap := _repeat_error(cell)) is not None]
        shared = [key for key in sheet if len(given[key]) > 1]
        own = np.array([means[name][key] for key in shared])
        counts = [len(given[key]) - 1 for key in shared]
        others = (np.array([totals[key] for key in shared]) - own) / counts
        agreement = correlation_of(own, others)
        error = fmean(gaps) if gaps else None
        records[name] = Consistency(error, agreement.r if agreement else None)
    return records


def _repeat_error(cell: list[Score]) -> float | None:
    """The mean absolute difference over all pairs of repeats."""
    repeats = grouped(cell, lambda row: row.repeat).values()
    if (n := len(repeats)) < 2:
        return None
    ranked = sorted(fmean(row.score for row in same) for same in repeats)
    return sum((2 * rank - n + 1) * score for rank, score in enumerate(ranked)) / (n * (n - 1) / 2)

"""The results of A/B and ABX tests."""

from collections.abc import Sequence
from dataclasses import asdict

from cupola.listening_tests.results import plots
from cupola.listening_tests.results.anova import ALPHA
from cupola.listening_tests.results.estimates import Mean, Proportion, proportion_of
from cupola.listening_tests.results.panel import Panel, Vote, grouped
from cupola.listening_tests.results.report import (
    Findings,
    Part,
    Section,
    Table,
    p_figure,
    p_phrase,
    share,
)


def vote_findings(panel: Panel) -> Findings:
    is_abx = panel.kind == "abx"
    votes = [vote for vote in panel.of(Vote) if bool(vote.x) == is_abx]
    pairs = grouped(votes, lambda vote: (min(vote.a, vote.b), max(vote.a, vote.b)))
    found = [_pair(*pair, own, len(pairs)) for pair, own in pairs.items()]
    notes = [note for each in found for note in each.notes]
    if without := len(panel.rows) - len(votes):
        notes.append(f"Rows with no x are left out: {without}.")
    sentence = found[0].sentence
    if len(found) > 1:
        decided = sum(each.p is not None and each.p < ALPHA for each in found)
        outcome = "were told apart" if is_abx else "have a system that was chosen more often"
        sentence = f"{decided} of the {len(found)} pairs {outcome}, with Bonferroni's correction."
    sections = [section for each in found for section in each.sections]
    return Findings(sentence, sections, {"pairs": [each.figures for each in found]}, notes)


def _pair(first: str, second: str, votes: Sequence[Vote], pairs: int) -> Findings:
    """One pair's findings. ABX counts right answers, and A/B those for the likelier system."""
    is_abx = bool(votes[0].x)
    if not is_abx and 2 * sum(vote.chosen == first for vote in votes) < len(votes):
        first, second = second, first

    def tally(some: Sequence[Vote]) -> Proportion:
        return proportion_of(sum(v.chosen == (v.x or first) for v in some), len(some), is_abx)

    whole = tally(votes)
    listeners = {name: tally(own) for name, own in grouped(votes, lambda v: v.listener).items()}
    stimuli = {name: tally(own) for name, own in grouped(votes, lambda v: v.stimulus).items()}
    p, notes = min(1.0, whole.p * pairs), []
    if pairs * proportion_of(len(votes), len(votes), is_abx).p >= ALPHA:
        notes.append(f"Too few answers on {first} and {second} for any score to rule out chance.")
    counted = "Right" if is_abx else f"Chose {first}"
    title = f"{counted} (%), with the 95% interval"
    shown = {"All answers": whole, **(stimuli if len(stimuli) > 1 else {})}
    percent = {
        name: Mean(each.trials, 100 * each.count / each.trials, 100 * each.low, 100 * each.high)
        for name, each in shown.items()
    }
    method = f"Exact binomial tests against guessing, {'one' if is_abx else 'two'}-sided."
    sentence = _sentence(first, second, whole, p, is_abx)
    parts: list[Part] = [
        f"{sentence} {method}" if pairs > 1 else method,
        plots.interval_plot(title, percent, plots.SHARES, reference=50),
        _table("Stimulus", counted, shown),
        _table("Listener", counted, listeners),
    ]
    leans = [2 * t.count > t.trials for t in listeners.values() if 2 * t.count != t.trials]
    by_head = proportion_of(sum(leans), len(leans), False) if leans and not is_abx else None
    if by_head and 1 < len(listeners) < len(votes):
        parts.append(
            f"Counting each listener once, {by_head.count} chose {first} more often, "
            f"{by_head.trials - by_head.count} chose {second}, and {len(listeners) - len(leans)} "
            f"chose both equally ({p_phrase(by_head.p)}). Go by this to speak for other people."
        )
    if not is_abx and p < ALPHA and not (by_head and by_head.p * pairs < ALPHA):
        notes.append(
            f"The preference for {first} over {second} is shown for those who listened, and not "
            "for other people. That takes at least six listeners who agree."
        )
    figures = {
        "systems": [first, second],
        **asdict(whole),
        "p_bonferroni": p,
        "listeners": {name: asdict(each) for name, each in listeners.items()},
        "stimuli": {name: asdict(each) for name, each in stimuli.items()},
    }
    return Findings(sentence, [Section(f"{first} and {second}", parts)], figures, notes, p)


def _sentence(first: str, second: str, whole: Proportion, p: float, is_abx: bool) -> str:
    score = f"{whole.count} of {whole.trials}"
    if is_abx:
        verdict = "were told apart" if p < ALPHA else "were not shown to sound different"
        return f"{first} and {second} {verdict}: {score} answers were right ({p_phrase(p)})."
    if p < ALPHA:
        return f"{first} was chosen over {second} in {score} answers ({p_phrase(p)})."
    return f"No preference was found: {first} got {score} answers against {second} ({p_phrase(p)})."


def _table(heading: str, counted: str, tallies: dict[str, Proportion]) -> Table:
    rows = [
        (name, share(t.count, t.trials), f"{t.low:.0%} to {t.high:.0%}", p_figure(t.p))
        for name, t in tallies.items()
    ]
    return Table((heading, counted, "95% interval", "p"), rows)

"""The results of free description: which words were used, and of what."""

import re
import unicodedata
from collections import Counter

from cupola.listening_tests.results import plots
from cupola.listening_tests.results.panel import DescriptionRow, Panel, grouped
from cupola.listening_tests.results.report import Findings, Section, Table
from cupola.phrases import listed

FEWEST_USES = 4  # for a word to survive, as Power has it
_MOST_ROWS, _MOST_BARS = 60, 15
_NEGATIONS = frozenset({"no", "not", "less"})
_FILLERS = re.compile(
    "an?|and|are|as|at|be|bit|but|by|feels|for|from|has|i|in|is|it|it's|its|more|much|of|on|or|"
    "quite|rather|really|seems|slightly|so|some|sounds?|than|that|the|this|to|too|very|was|with"
)


def terms_in(text: str) -> list[str]:
    """The words that count. A negation stays with its word: "not very wide" is not "wide"."""
    terms, negation = [], ""
    plain = unicodedata.normalize("NFKC", text).lower().replace("’", "'")
    # Vowel signs, as in Devanagari, are part of a word although they are not letters.
    spaced = "".join(c if unicodedata.category(c)[0] in "LMNZ" or c in "-'" else "," for c in plain)
    for word in (each.strip("-'") for each in re.findall(r"[^\s,]+|,", spaced)):
        if word == ",":
            negation = ""
        elif word in _NEGATIONS or word.endswith("n't"):
            negation = f"{word} " if word in _NEGATIONS else "not "
        elif word and not _FILLERS.fullmatch(word):
            terms.append(negation + word)
            negation = ""
    return terms


def vocabulary_findings(panel: Panel) -> Findings:
    rows = panel.of(DescriptionRow)
    systems = {
        name: Counter(term for row in own for term in terms_in(row.description))
        for name, own in grouped(rows, lambda row: row.system).items()
    }
    counts = sum(systems.values(), Counter[str]())
    ranked = sorted(counts, key=lambda term: (-counts[term], term))
    words = {
        term: {"count": counts[term], "systems": {n: own[term] for n, own in systems.items()}}
        for term in ranked
    }
    if not ranked:
        return Findings("The descriptions hold no words to count.", figures={"words": words})
    common = [term for term in ranked if counts[term] >= FEWEST_USES]
    text = f"Of {len(ranked)} different words, {len(common)} came {FEWEST_USES} times or more."
    shown = ranked[: min(max(len(common), _MOST_BARS), _MOST_ROWS)]
    cells = [(term, str(counts[term]), *(str(c[term]) for c in systems.values())) for term in shown]
    table = Table(("Word", "In all", *systems), cells)
    plot = plots.bar_plot("Times used", {term: counts[term] for term in shown[:_MOST_BARS]})
    typed = [(r.system, r.stimulus, r.listener, r.description) for r in rows if r.description]
    sections = [
        Section("Words", [text, plot, table]),
        Section("As typed", [Table(("System", "Stimulus", "Listener", "Text"), sorted(typed), 4)]),
    ]
    leaders = listed(f"“{term}” ({counts[term]})" for term in ranked[:3])
    return Findings(f"Listeners most often wrote {leaders}.", sections, {"words": words})

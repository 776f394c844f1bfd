"""Analyses a test or a CSV file, and makes its report."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from cupola.errors import CupolaError, FileError
from cupola.extras import require
from cupola.listening_tests import design_file
from cupola.listening_tests.design import KINDS
from cupola.listening_tests.results.directions import localisation_findings, matching_findings
from cupola.listening_tests.results.panel import Panel, panel_of_test
from cupola.listening_tests.results.panel_csv import read_panel
from cupola.listening_tests.results.procedure import procedure_sections
from cupola.listening_tests.results.ratings import rating_findings
from cupola.listening_tests.results.report import Findings, Report
from cupola.listening_tests.results.vocabulary import vocabulary_findings
from cupola.listening_tests.results.votes import vote_findings
from cupola.phrases import counted


def analyse_results(path: str | os.PathLike[str], *, screening: bool = True) -> dict[str, Any]:
    """What `cupola results --json` prints, for a test or a CSV file."""
    return results_of(Path(path), screening)[1].findings.figures


def results_of(path: Path, screening: bool = True) -> tuple[Panel, Report]:
    """The answers in a test's folder or in a CSV file, and what they show."""
    is_test = path.suffix.lower() == design_file.SUFFIX
    panel = panel_of_test(path) if is_test else read_panel(path)
    if not (is_test or panel.rows):
        raise FileError(path, "has a header, but no answers under it")
    if panel.rows and panel.kind in ("rating", "localisation"):
        require("Comparing scores", "statsmodels")
    try:
        found = _findings(panel, screening)
    except CupolaError as error:
        raise FileError(path, str(error)) from error
    listeners = panel.listeners
    simulated = [name for name in listeners if name in panel.simulated]
    notes = [*panel.notes, *found.notes]
    figures = found.figures | {
        "name": panel.name,
        "kind": panel.kind,
        "finding": found.sentence,
        "listeners": listeners,
        "simulated": bool(simulated),
        "simulated_listeners": simulated,
        "notes": notes,
    }
    subtitle = f"{KINDS[panel.kind]}, {counted(len(listeners), 'listener')}"
    label = _simulation(len(simulated), len(listeners))
    sections = found.sections + procedure_sections(panel)
    found = replace(found, sections=sections, figures=figures, notes=notes)
    return panel, Report(panel.name, subtitle, label, found)


def _findings(panel: Panel, screening: bool) -> Findings:
    if not panel.rows:
        return Findings("No one has answered yet. Run the test, and the results appear here.")
    match panel.kind:
        case "rating":
            return rating_findings(panel, screening)
        case "ab" | "abx":
            return vote_findings(panel)
        case "description":
            return vocabulary_findings(panel)
        case "localisation":
            return localisation_findings(panel)
        case "matching":
            return matching_findings(panel)


def _simulation(simulated: int, listeners: int) -> str:
    if not simulated:
        return ""
    if simulated == listeners:
        return "Simulated listeners: these answers are not from a real panel."
    return f"Simulated listeners: the answers of {simulated} of the {listeners} are not real."

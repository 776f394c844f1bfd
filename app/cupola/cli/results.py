"""`cupola results`. Imports are local, as in `commands`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cupola.cli.terminal import report, warn
from cupola.phrases import printable


def results(options: Namespace) -> None:
    """Show what the answers to a listening test say."""
    from cupola.listening_tests.results.analysis import results_of
    from cupola.listening_tests.results.pages import as_text
    from cupola.listening_tests.results.saving import check_target, save_results

    for path in options.output:
        check_target(path, options.answers)
    panel, found = results_of(options.answers, options.screening)
    for path in options.output:
        save_results(panel, found, path, options.answers)
    if options.json:  # a script that reads only the figures must not hide these
        for note in filter(None, (found.simulation, *found.findings.notes)):
            warn(printable(note))
    report(options.json, found.findings.figures, as_text(found))


def add_results_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "answers",
        type=Path,
        metavar="RATINGS.csv",
        help="columns listener,system,score and optionally stimulus,repeat; or a .cupola-test file",
    )
    add(
        "--no-screening",
        dest="screening",
        action="store_false",
        help="also count listeners whose repeats differ by over 20 points on average",
    )
    add(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="OUT",
        help="write the report to a .html file, or the answers to a .csv file; may be given twice",
    )

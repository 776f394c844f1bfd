"""Writing the answers or the report, but never over the file that they came from."""

from pathlib import Path

from cupola.errors import FileError
from cupola.files.disk.overwriting import protect_inputs
from cupola.listening_tests.answers import answers_folder
from cupola.listening_tests.results.pages import save_html
from cupola.listening_tests.results.panel import Panel
from cupola.listening_tests.results.panel_csv import save_panel
from cupola.listening_tests.results.report import Report


def check_target(path: Path, source: Path) -> None:
    if path.suffix.lower() not in (".csv", ".html", ".htm"):
        raise FileError(path, "must end in .html for the report, or in .csv for the answers")
    sheets = answers_folder(source).glob("*") if source.name else ()
    protect_inputs([path], [source, *sheets], "the file that the answers come from")


def save_results(panel: Panel, report: Report, path: Path, source: Path) -> None:
    check_target(path, source)
    if path.suffix.lower() == ".csv":
        save_panel(panel, path)
    else:
        save_html(report, path)

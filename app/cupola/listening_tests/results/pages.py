"""A report as plain text, and as HTML that needs no other file."""

import textwrap
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path

from cupola.files.disk.atomic import write_atomically
from cupola.listening_tests.results.drawing import ColourRole, Plot, escaped
from cupola.listening_tests.results.report import Part, Report, Table
from cupola.phrases import printable

_PAPER_COLOURS: dict[ColourRole, str] = {
    "text": "#1b1f26",
    "dim": "#5a6372",
    "grid": "#dde1e7",
    "mark": "#1d6fc9",
    "wash": "#cfe3f9",
    "second": "#c9780a",
}
_STYLE = """
body { font: 15px/1.45 sans-serif; color: #1b1f26; background: #fff; max-width: 960px;
       margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { margin-bottom: 0 } h2 { margin-top: 1.8em; font-size: 1.2em }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: 3px 10px; border-bottom: 1px solid #dde1e7 } th, .dim { color: #5a6372 }
svg { max-width: 100%; height: auto; margin-right: 12px; vertical-align: top }
.finding { font-size: 1.2em; font-weight: bold } .note, .simulated { color: #8a5200 }
p.simulated { background: #fff1d0; padding: .5em .8em; font-weight: bold }
"""
_COLUMNS = 100


def as_text(report: Report) -> str:
    found = report.findings
    opening = (f"{report.title}: {report.subtitle}", report.simulation, found.sentence)
    blocks = [textwrap.fill(text, _COLUMNS) for text in (*opening, *found.notes) if text]
    for section in found.sections:
        title = section.heading
        shown = [
            textwrap.fill(part, _COLUMNS) if isinstance(part, str) else _text_table(part)
            for part in section.parts
            if not isinstance(part, Plot)
        ]
        if shown:
            blocks += [f"{title}\n{'-' * len(title)}\n{shown[0]}", *shown[1:]]
    lines = "\n\n".join(blocks).replace("−", "-").split("\n")  # some code pages have no minus
    return "\n".join(map(printable, lines))


def _text_table(table: Table) -> str:
    rows = [[" ".join(cell.split()) for cell in row] for row in (table.headings, *table.rows)]
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < table.names else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def save_html(report: Report, path: Path) -> None:
    title = escaped(report.title + " (simulated listeners)" * bool(report.simulation))
    page = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        html_body(report, lambda plot: plot.svg(_PAPER_COLOURS)),
        "</body>\n</html>\n",
    ]
    write_atomically(path, "\n".join(page).encode())


def html_body(report: Report, picture: Callable[[Plot], str]) -> str:
    """A report in the part of HTML that Qt shows too. Section n has the anchor `section-n`."""
    return "\n".join(_elements(report, picture))


def _elements(report: Report, picture: Callable[[Plot], str]) -> Iterator[str]:
    found = report.findings
    yield f"<h1>{escaped(report.title)}</h1>"
    yield _paragraph(report.subtitle, "dim")
    if report.simulation:
        yield _paragraph(report.simulation, "simulated")
    yield _paragraph(found.sentence, "finding")
    yield from (_paragraph(note, "note") for note in found.notes)
    # On every heading, so that a page or a screenshot of one part still says so.
    label = ' <span class="simulated">(simulated)</span>' if report.simulation else ""
    for number, section in enumerate(found.sections):
        yield f'<h2><a id="section-{number}">{escaped(section.heading)}</a>{label}</h2>'
        for are_plots, run in groupby(section.parts, lambda part: isinstance(part, Plot)):
            shown = " ".join(_element(part, picture) for part in run)
            yield f"<p>{shown}</p>" if are_plots else shown


def _element(part: Part, picture: Callable[[Plot], str]) -> str:
    if isinstance(part, Plot):
        return picture(part)
    if isinstance(part, str):
        return _paragraph(part, "text")
    sides = ["left" if index < part.names else "right" for index in range(len(part.headings))]
    lines = ['<table cellspacing="0">']
    for tag, rows in (("th", [part.headings]), ("td", part.rows)):
        for row in rows:
            pairs = zip(sides, row, strict=True)
            cells = (f'<{tag} align="{side}">{escaped(cell)}</{tag}>' for side, cell in pairs)
            lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</table>"])


def _paragraph(text: str, look: str) -> str:
    return f'<p class="{look}">{escaped(text)}</p>'

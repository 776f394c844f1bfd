"""The manual's links resolve, and its reference names every command and option."""

import re
from urllib.parse import unquote

import pytest

from cupola.cli.main import main
from support.paths import ROOT

PAGES = [
    *ROOT.glob("README.md"),
    *ROOT.glob("CONTRIBUTING.md"),
    *sorted(ROOT.glob("docs/**/*.md")),
]
REFERENCE = "\n".join(page.read_text("utf-8") for page in ROOT.glob("docs/reference/*.md"))
OPTION = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


def prose(page):
    """A page without its fenced code, where a # is no heading."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """The anchors of a page's headings, as GitHub names them."""
    found = set()
    for heading in re.findall(r"^#+ +(.+)", prose(page), re.M):
        words = re.sub(r"\]\(.*?\)", "", heading.strip().lower())
        anchor = plain = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
        repeat = 0
        while anchor in found:
            repeat += 1
            anchor = f"{plain}-{repeat}"
        found.add(anchor)
    return found


def broken_links(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    broken = []
    for link in re.findall(r'(?:\]\(|<img [^>]*src=")([^\s")]+)', text):
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_pictures_resolve(page):
    assert broken_links(page) == []


def test_a_missing_page_picture_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n```\n# c\n```\n[](#a-b) [](page.md#c) [](no.md) ![](no.png)")
    assert broken_links(page) == ["page.md#c", "no.md", "no.png"]


def test_the_reference_has_every_command_and_option(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")  # or the help may break an option at a hyphen
    monkeypatch.setenv("NO_COLOR", "1")
    commands, options = [()], set()
    for command in commands:  # it grows as each help lists its subcommands
        with pytest.raises(SystemExit, match="0"):
            main([*command, "--help"])
        text = capsys.readouterr().out
        options.update(OPTION.findall(text))
        commands += [(*command, name) for name in re.findall(r"^ {4}([a-z]+) ", text, re.M)]
    assert ("library", "search") in commands
    names = [" ".join(("cupola", *command)) for command in commands]
    assert [name for name in names if f"`{name}" not in REFERENCE] == []
    assert options - set(OPTION.findall(REFERENCE)) == set()

"""The list of keys and gestures, and the credits."""

import html
from collections.abc import Mapping, Sequence
from importlib import metadata

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from cupola.bundle import RESOURCES
from cupola.ui import theme
from cupola.ui.feature import Offer
from cupola.ui.widgets.boxes import vbox

_Topic = tuple[str, Mapping[str, str]]
"""A title, and what each key or gesture does."""


def show_keys(parent: QWidget, menus: dict[str, list[QAction]], offers: Sequence[Offer]) -> None:
    """List the gestures and the keys. These come from the menus, so are never out of date."""
    topics: list[_Topic] = [(offer.title, offer.gestures) for offer in offers]
    for title, actions in menus.items():
        topics.append((f"{title} menu", {_keys(a): a.iconText() for a in actions if a.shortcuts()}))
    search, browser = QLineEdit(), QTextBrowser()
    search.setPlaceholderText("Search, such as “fade” or “Ctrl+D”")
    search.textChanged.connect(lambda text: browser.setHtml(_table(topics, text)))
    browser.setHtml(_table(topics, ""))
    _show(parent, "Keys and Gestures", search, browser)


def show_about(parent: QWidget) -> None:
    notices = (RESOURCES / "NOTICES.md").read_text(encoding="utf-8")
    heading = f"# Cupola {metadata.version('cupola')}\n\nA workstation for mixing spatial audio."
    browser = QTextBrowser()
    browser.setOpenExternalLinks(True)
    browser.setMarkdown(f"{heading}\n\n#{notices}")
    _show(parent, "About Cupola", browser)


def _keys(action: QAction) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    return " or ".join(keys.toString(native) for keys in action.shortcuts())


def _table(topics: Sequence[_Topic], search: str) -> str:
    """The rows that have every word of the `search`, in themselves or in their title."""
    words, rows = search.lower().split(), []
    for title, entries in topics:
        found = [
            f"<tr><td style='color: {theme.ACCENT.name()}'>{html.escape(how)}&emsp;</td>"
            f"<td>{html.escape(what)}</td></tr>"
            for how, what in entries.items()
            if all(word in f"{title} {how} {what}".lower() for word in words)
        ]
        if found:
            rows += [
                f"<tr><th align=left colspan=2>{title}</th></tr>",
                *found,
                "<tr><td></td></tr>",
            ]
    return f"<table cellspacing=3>{''.join(rows)}</table>" if rows else "No key or gesture matches."


def _show(parent: QWidget, title: str, *parts: QWidget) -> None:
    """Open a dialog, in place of any with the same title."""
    if earlier := parent.findChild(QDialog, title):
        earlier.close()
    dialog = QDialog(parent)
    dialog.setObjectName(title)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(720, 600)
    dialog.setLayout(vbox(*parts))
    dialog.show()

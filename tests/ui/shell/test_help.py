"""The Help menu."""

from importlib import metadata

from PySide6.QtWidgets import QDialog, QTextBrowser


def test_about(window):
    window.menus.actions["about"].trigger()
    text = window.findChild(QDialog, "About Cupola").findChild(QTextBrowser).toPlainText()
    assert text.startswith(f"Cupola {metadata.version('cupola')}")
    assert "PySide6" in text

"""The Results page of the Listen workspace."""

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage

from cupola.listening_tests.design import ATTRIBUTES
from cupola.listening_tests.results.panel_csv import read_panel
from cupola.ui import theme
from support import listener_panels
from support.gestures import click, drop, press, settle


@pytest.fixture
def page(window):
    press("Ctrl+3")
    return shown_page(window)


def shown_page(window):
    pages = window.listen.view
    pages.tabs.setCurrentWidget(pages.results)
    settle()
    return pages.results.view


@pytest.fixture
def read(qtbot, page):
    def text():
        qtbot.waitUntil(lambda: not page.work.is_busy, timeout=120_000)
        settle()
        return page.view.toPlainText() if page.view.isVisible() else page.message.text()

    return text


def test_a_csv_file_is_shown_screened_and_saved(page, read, dialogs, tmp_path):
    assert "open a CSV file" in read()
    assert not page.html_button.isEnabled()
    scores = np.random.default_rng(0).uniform(0, 10, (6, 2, 1, 2))
    scores[:, 1] += 30
    scores[5, :, :, 1] += 50
    file = listener_panels.ratings_csv(tmp_path / "ratings.csv", scores)
    file.write_text(file.read_text().replace("S1", "<b>Dome</b>"))
    dialogs.will_answer(file)
    click(page.open_button)
    assert "highest for <b>Dome</b>" in read()
    assert "Screening left out L5" in read()
    picture = page.view.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    assert QColor(theme.ACCENT).rgb() in np.frombuffer(picture.constBits(), np.uint32)

    click(page.screening, (8, page.screening.height() // 2))
    assert "Repeated measures on 6 listeners" in read()
    dialogs.will_answer(tmp_path / "report", tmp_path / "copy.csv", file, "Ok")
    click(page.html_button)
    click(page.csv_button)
    click(page.csv_button)
    assert "Screening is off" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert read_panel(tmp_path / "copy.csv").rows == read_panel(file).rows
    assert "the file that the answers come from" in dialogs.messages[0]


def test_a_dropped_table_is_answers_and_no_layout(page, read, tmp_path):
    drop(page, listener_panels.ratings_csv(tmp_path / "dropped.csv", [[10, 20]]))
    assert "highest for S1" in read()


def test_the_open_test_comes_back_after_a_bad_file(window, page, read, dialogs, tmp_path):
    test = listener_panels.answered_test(tmp_path / "t.cupola-test", "rating", 3, ATTRIBUTES[2:])
    window.listen.open_path(test)
    shown_page(window)
    assert "Simulated listeners" in read()
    entries = [page.contents.item(n).text() for n in range(page.contents.count())]
    assert entries[2:-1] == ["Presence", "Realism", "Size", "Principal components", "Screening"]
    page.contents.setFocus()
    press("End")
    assert page.view.verticalScrollBar().value() > 1000
    press("Home")
    assert page.view.verticalScrollBar().value() == 0

    (bad := tmp_path / "bad.csv").write_text("one,two\n")
    dialogs.will_answer(bad)
    click(page.open_button)
    assert "bad.csv: has no column named" in read()
    assert not page.csv_button.isEnabled()
    click(page.back_button)
    assert "The systems differ in Presence, Realism and Size." in read()

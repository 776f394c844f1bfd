"""Every workspace, panel and dialog is held to the same rules."""

from collections import Counter

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QColor, QShortcut
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QApplication,
    QColorDialog,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QScrollBar,
    QTabBar,
)

from cupola import Video
from cupola.listening_tests.templates import TEMPLATES
from cupola.session.mixing.rooms import add_room
from cupola.ui import theme
from cupola.ui.widgets.controls import button, row, tick_box
from cupola.ui.widgets.number_field import NumberEntry
from support import signals
from support.counted_video import picture, write
from support.gestures import cell, click, press, settle, type_text

WIDTH, HEIGHT = 1366, 740  # a laptop's screen, less a title bar
CONTROLS = (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit)


@pytest.fixture
def full(mix, document, tmp_path):
    """The mix, with a room and a video, and its stereo track selected."""
    sound = signals.noise(1, 2)
    film = write(tmp_path / "dome.mp4", 25, paint=lambda n: picture(n, (160, 80)), sound=sound)
    video = Video(file=film, projection="equirectangular")
    document.load(replace(add_room(document.session, "studio"), video=video))
    document.select([1])
    settle()
    return mix


def controls(view):
    """Those in sight, without the parts that Qt makes for itself."""
    return [
        part
        for kind in CONTROLS
        for part in view.findChildren(kind)
        if part.isVisible()
        and part.window() is view
        and not isinstance(part, QScrollBar)
        and not isinstance(part.parent(), QTabBar | QDialogButtonBox | QLineEdit | QComboBox)
        and not part.objectName().startswith("qt_")
    ]


def has_tip(part):
    """Its own, or that of the row that holds it."""
    if part.isWindow() or isinstance(part, QScrollArea):
        return False
    return bool(part.toolTip()) or has_tip(part.parentWidget())


def name_of(part):
    """What a screen reader would say."""
    return QAccessible.queryAccessibleInterface(part).text(QAccessible.Text.Name)


def is_clipped(button):
    if (
        button.property("toolButtonStyle") == Qt.ToolButtonStyle.ToolButtonIconOnly
        and button.icon()
    ):
        return False
    return button.width() < button.fontMetrics().size(0, button.text()).width()


def is_too_narrow(entry):
    """For the ends of its slider or its range, or a level of tens of decibels."""
    quantity = entry.quantity
    low, high = (end(quantity.stops or quantity.limits) for end in (min, max))
    values = min(max(low, -88.8), high), max(min(high, 88.8), low)
    return (
        max(entry.fontMetrics().horizontalAdvance(quantity.text(v)) for v in values)
        > entry.width() - 14
    )


def tab_faults(dialog):
    """Tab must not stop where nothing shows it, nor leave Enter with another button."""
    dialog.activateWindow()
    settle()
    found, buttons = set(), dialog.findChildren(QPushButton)
    defaults = {each.text() for each in buttons if each.isDefault()}
    for _ in range(len(controls(dialog)) + len(buttons) + 4):
        dialog.focusNextChild()
        focus, now = dialog.focusWidget(), {each.text() for each in buttons if each.isDefault()}
        if type(focus) is QScrollArea and focus.widget().findChildren(QAbstractButton):
            found.add(f"Tab stops on a scroll area in {type(dialog).__name__}")
        if defaults and not isinstance(focus, QPushButton) and now != defaults:
            found.add(f"Enter goes from {defaults} to {now} in {type(dialog).__name__}")
    return found


def faults(view):
    found = set()
    for part in controls(view):
        holder = part.parentWidget()
        while not holder.isWindow() and not type(holder).__module__.startswith("cupola"):
            holder = holder.parentWidget()
        what = f"{type(part).__name__} {name_of(part)!r} in {type(holder).__name__}"
        is_button = isinstance(part, QAbstractButton)
        if not has_tip(part) and part.property("role") != "heading":
            found.add(f"no tooltip: {what}")
        if not name_of(part):
            found.add(f"no name: {what}")
        if not part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            found.add(f"Tab passes it by: {what}")
        if is_button and is_clipped(part):
            found.add(f"clipped: {what}")
        if isinstance(part, NumberEntry) and is_too_narrow(part):
            found.add(f"too narrow: {what}")
    least = view.minimumSizeHint().expandedTo(view.minimumSize())
    if least.width() > WIDTH or least.height() > HEIGHT:
        found.add(f"{view.windowTitle()} needs {least}")
    keys = [key for action in view.actions() for key in action.shortcuts()]
    keys += [each.key() for each in view.findChildren(QShortcut) if each.parent() is view]
    counted = Counter(key.toString() for key in keys)
    return found | {f"{key} has two uses" for key, count in counted.items() if count > 1}


def test_every_panel(full):
    found = faults(full)
    for name, action in full.menus.actions.items():
        if name.startswith("show ") or name.endswith(" workspace"):
            action.trigger()
            settle()
            found |= faults(full)
    assert not found, "\n".join(sorted(found))


@pytest.mark.parametrize("workspace", ["Ctrl+1", "Ctrl+2", "Ctrl+3"])
def test_tab_goes_all_the_way_round(full, workspace):
    press(workspace)
    wanted = {part for part in controls(full) if part.isEnabled()}
    full.setUpdatesEnabled(False)
    for _ in range(2 * len(wanted)):
        press("Tab")
        wanted.discard(full.focusWidget())
    assert [name_of(part) for part in wanted] == []


@pytest.mark.parametrize("key", ["Ctrl+M", "Alt+E", "Alt+P", "Alt+D", "Alt+O", "Alt+K"])
def test_tab_goes_into_the_panel_that_a_key_has_shown(full, key):
    press(key, "Tab")
    panel = full.tabs["editors"].currentWidget()
    assert full.focusWidget() is not panel
    assert panel.isAncestorOf(full.focusWidget())


def test_enter_presses_a_button_and_space_still_plays(mix, engine):
    top = mix.scene.buttons.views["Top"]
    top.setFocus()
    press("Space")
    assert engine.state.transport.playing
    assert not top.isChecked()
    press("Return")
    assert top.isChecked()


def test_tab_goes_to_the_next_cell_while_a_speaker_is_typed(window):
    press("Ctrl+2")
    table = window.layout_editor.table
    click(table.viewport(), cell(table, 0, "Azimuth"))
    for text, key in (("5", "Tab"), ("7", "Return")):
        type_text(text)
        press(key)
    first = window.studio.speakers.layout.members[0]
    assert (first.azimuth, first.elevation) == (5, 7)


def test_every_kind_of_listening_test(full, dialogs, tmp_path):
    found = set()
    for index, template in enumerate(TEMPLATES):
        full.menus.actions["new test"].trigger()
        settle()
        found |= faults(full)
        dialogs.will_answer(tmp_path / f"{index}.cupola-test")
        click(full.listen.view.gallery.buttons[template.design.name])
        found |= faults(full)
    tabs = full.listen.view.tabs
    for index in range(tabs.count()):
        tabs.setCurrentIndex(index)
        settle()
        found |= faults(full)
    assert not found, "\n".join(sorted(found))


def test_every_dialog_that_a_menu_opens(full, document, dialogs, qtbot, monkeypatch):
    """But for Qt's own, which choose a file or a colour, or ask a question."""
    found, seen = set(), set()
    QApplication.clipboard().setText("x,y,z\n2,2,1\n2,-2,1\n-2,0,1\n0,0,3")  # speakers to paste
    monkeypatch.setattr(QDialog, "exec", lambda dialog: dialog.show() or 0)
    monkeypatch.setattr(dialogs, "_next", lambda: "")
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor())
    monkeypatch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton.Cancel)
    for action in full.menus.actions.values():
        if action.text().endswith("…"):
            full.menus.actions["mix workspace"].trigger()
            document.select([1], [(1, 0)])
            action.trigger()
            settle()
            for dialog in full.findChildren(QDialog):
                if dialog.isVisible():
                    seen.add(type(dialog).__name__)
                    found |= faults(dialog) | tab_faults(dialog)
                    dialog.reject()
    QApplication.clipboard().clear()
    assert not found, "\n".join(sorted(found))
    assert {"ExportDialog", "SyncDialog", "GeneratorDialog", "AudioSettingsDialog"} <= seen


@pytest.mark.parametrize("is_on", [False, True])
@pytest.mark.parametrize("role", ["", "flat", "heading", "rail", "mute", "solo", "tick box"])
def test_the_focus_can_be_seen(themed, qtbot, role, is_on):
    control = button("Name", print, role=role, checkable=True)
    if role == "tick box":
        control = tick_box("Name", print, "")
    control.setChecked(is_on)
    qtbot.addWidget(holder := row(QLineEdit(), control))
    theme.apply_style_sheet(holder)
    with qtbot.waitActive(holder):
        holder.show()
        holder.activateWindow()
    before = control.grab().toImage()
    press("Tab")
    assert control.hasFocus()
    assert control.grab().toImage() != before


def test_every_menu_fits_the_screen(window):
    menus = [action.menu() for action in window.menuBar().actions()]
    assert [menu.title() for menu in menus if menu.sizeHint().height() > HEIGHT] == []

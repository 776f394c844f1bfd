"""The menus, keys and gestures of the Speakers workspace."""

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication, QToolButton

from cupola.ui.speakers.generator import GeneratorDialog
from support.gestures import (
    CTRL,
    RIGHT,
    cell,
    choose,
    click,
    double_click,
    drag,
    hover,
    pick,
    press,
    type_into,
    type_into_cell,
    type_text,
    wheel,
)


@pytest.fixture
def editor(window):
    choose(window.top_bar.layout_choice, "Quad")
    press("Ctrl+2")
    yield window.layout_editor
    QApplication.clipboard().clear()


@pytest.fixture
def values(window):
    return lambda field: [getattr(each, field) for each in window.studio.speakers.layout.members]


def from_menu(table, row, text):
    click(table.viewport(), cell(table, row, "Name"), button=RIGHT)
    pick(text)


def test_speakers_are_copied_mirrored_and_cut(editor, values, one_step):
    table = editor.table
    type_into_cell(table, 0, "Azimuth", "20")
    others = values("azimuth")[1:]
    with one_step():
        from_menu(table, 0, "Flip Front and Back")
    with one_step():
        from_menu(table, 0, "Add Mirror Images, Left and Right")
    assert values("azimuth") == [160, *others, -160]
    from_menu(table, 0, "Add Mirror Images, Left and Right")
    assert editor.remark.text() == "Every mirror image has its speaker already."
    with one_step():
        press("Ctrl+D")
    assert (values("azimuth")[5], values("channel")[5]) == (160, 6)
    click(table.viewport(), cell(table, 4, "Name"))
    with one_step():
        press("Ctrl+X")
    assert values("azimuth") == [160, *others, 160]
    assert "-160" in QApplication.clipboard().text()


def test_switches_roles_and_names(window, editor, values, one_step):
    table = editor.table
    click(table.viewport(), cell(table, 1, "Name"))
    with one_step():
        press("F6")
    press("Down", "F7")
    assert (values("mute"), values("solo")) == ([0, 1, 0, 0], [0, 0, 1, 0])
    with one_step():
        click(editor.clear_button)
    assert not any(values("mute") + values("solo"))
    double_click(table.viewport(), cell(table, 0, "Ø"))  # two clicks
    assert not any(values("inverted"))
    with one_step():
        double_click(table.viewport(), cell(table, 0, "High-pass"))
        type_text("0.1k")
        press("Return")
    assert values("high_pass_hz") == [100, None, None, None]
    type_into_cell(table, 0, "High-pass", "off")
    assert not any(values("high_pass_hz"))
    click(table.viewport(), cell(table, 2, "Role"))
    with one_step():
        QApplication.clipboard().setText("Main\nSubwoofer\n")
        press("Ctrl+V")
    assert values("role") == ["main", "main", "main", "subwoofer"]
    with one_step():
        type_into(editor.name, " Hall ")
    assert window.studio.speakers.layout.name == "Hall"


def test_a_box_selects_the_speakers_in_it(window, editor, values):
    view = editor.view
    click(view.view_buttons["Top"])
    drag(view, (4, 40), (view.width() / 2, view.height() - 4), keys=CTRL)
    on_the_left = [index for index, azimuth in enumerate(values("azimuth")) if azimuth > 0]
    assert sorted(window.studio.speakers.selected) == on_the_left


def test_rings_are_added_and_removed_and_the_preview_is_turned(window, editor, values, qtbot):
    window.menus.actions["generate a ring"].trigger()
    dialog = window.findChild(GeneratorDialog)
    qtbot.waitUntil(dialog.isActiveWindow)
    for _ in range(5):
        click(dialog.add_button)
    removers = [b for b in dialog.findChildren(QToolButton) if b.toolTip() == "Remove this ring"]
    click(removers[1])
    view, corner = dialog.view, QPointF(20, 60)
    home = view.camera
    drag(view, corner, by=(40, 0))
    turned = view.camera
    hover(view, corner)
    assert view.camera == turned != home
    wheel(view, 2)
    assert view.camera.zoom == pytest.approx(home.zoom * 1.12**2)
    double_click(view, corner)
    assert view.camera == home
    click(dialog.use_button)
    assert sorted(values("elevation")) == [-60] * 4 + [-30] * 4 + [0] * 8 + [60] * 4 + [90]


def test_the_patch_is_typed_and_the_walk_is_held(window, editor, engine):
    press("Alt+3")
    panel, noise = window.routing, window.studio.pink_noise
    type_into_cell(panel.table, 1, "Device channel", "9")
    type_into_cell(panel.table, 2, "Device channel", "nine")
    assert "“nine” is not a whole number" in panel.warning.text()
    assert engine.state.monitor.patches == {window.studio.speakers.layout.name: {2: 9}}
    click(panel.noise.start_button)
    for steps in (False, True):
        click(panel.noise.automatic, (8, panel.noise.automatic.height() / 2))
        assert (noise.is_on, noise.timer.isActive()) == (True, steps)

import csv

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage

from cupola.files.layouts.layout_file import load_layout
from cupola.files.sessions.session_file import checked
from cupola.session.model import Automation
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.layouts.layout_edits import changed
from cupola.ui import theme
from support.gestures import choose, click, colour_at, double_click, drag, press, settle, type_into


@pytest.fixture
def answered(window, qtbot):
    def wait():
        qtbot.waitUntil(lambda: not window.decoder.model.is_busy, timeout=60_000)
        settle()
        return window.decoder.model.comparison

    return wait


@pytest.fixture
def show(mix, document, answered):
    """Opens the tab on a layout, at an order that is quick to optimise."""

    def on(layout, order=1, **decoding):
        session = replace(document.session, layout=layout, order=order)
        document.load(replace(session, decoding=Decoding(**decoding)))
        if not mix.decoder.isVisible():
            assert mix.decoder.made is None
            press("Ctrl+2")
        answered()
        return mix.decoder.view

    return on


def names(comparison):
    return [decoder.name for decoder in comparison.decoders]


def open_tab(view, page):
    bar = view.tabs.tabBar()
    click(bar, bar.tabRect(view.tabs.indexOf(page)))


def test_options_are_heard_undone_and_explained(show, document, engine, one_step, answered):
    view = show("5.1", 2)
    form = view.form
    assert view.minimumSizeHint().width() < 820
    assert view.minimumSizeHint().height() < 230
    choose(view.charts.comparison_bar.choice, "No comparison")
    for choice, wording in (
        (form.weights, "In-phase"),
        (form.vertical_order, "1"),
        (form.order, "1"),
        (form.method, "EPAD"),
        (form.dimensions, "2D"),
    ):
        with one_step():
            choose(choice, wording)
    for box in (form.dual_band, form.near_field):
        with one_step():
            click(box, (8, box.height() / 2))
    type_into(form.crossover, "0.7 kHz")
    assert checked(document.session).decoding == Decoding(
        method="epad", weights="in_phase", order=1, vertical_order=1, dimensions="2d",
        dual_band_hz=700, near_field=True,
    )  # fmt: skip
    assert engine.state.session.decoding == document.session.decoding
    assert names(answered()) == ["EPAD, in-phase, order 1, 2D, dual band"]
    assert not view.charts.maps[1].isVisible()
    assert not form.vertical_order.isEnabled()
    assert "2D design" in form.vertical_order.toolTip()
    imported = form.method.model().item(form.method.findText("Imported"))
    assert not imported.isEnabled()
    assert "no decoder matrix" in imported.toolTip()

    show("5.1", method="imported")
    assert view.problem.isVisible()
    click(view.fall_back)
    assert names(answered())[0] == "AllRAD"
    show("nowhere.json")
    assert "nowhere.json" in view.problem.text()
    assert not form.isEnabled()


def test_the_better_decoder_is_one_click_away(show, document, one_step, answered, window):
    view = show("5.1")
    charts, comparison_bar = view.charts, view.charts.comparison_bar
    assert names(answered()) == ["AllRAD", "Optimised"]
    assert charts.maps[0].colour_scale == charts.maps[1].colour_scale
    assert charts.figures[1].values[0].property("role") == "signal"
    with one_step():
        click(comparison_bar.use)
    assert document.session.decoding.method == "optimised"
    assert names(answered()) == ["Optimised", "AllRAD"]
    assert not view.form.weights.isEnabled()

    document.edit(
        "Move", replace(document.session, layout=changed(load_layout("5.1"), 0, azimuth=50))
    )
    assert view.form.progress.isVisible()
    assert "optimising" in comparison_bar.in_use.text()
    assert names(answered())[0] == "Optimised"
    assert not view.form.progress.isVisible()

    click(comparison_bar.use)
    choose(comparison_bar.choice, "Keep")
    assert not comparison_bar.use.isEnabled()
    choose(view.form.weights, "Basic")
    assert names(answered()) == ["AllRAD, basic", "AllRAD"]
    click(comparison_bar.use)
    assert names(answered()) == ["AllRAD", "AllRAD, basic"]

    choose(comparison_bar.choice, "VBAP")
    choose(charts.measure, "|rE|")
    seen, vbap = answered(), charts.maps[1]
    assert not comparison_bar.use.isEnabled()
    assert vbap.reading(vbap.point(to_vectors(180, 0))).startswith("0.342, weak")
    assert "uncovered" in vbap.reading(vbap.point(to_vectors(90, 60)))
    assert vbap.reading(vbap.point(to_vectors(50, 0))).startswith("Output 1")
    left, right = (colour_at(vbap, vbap.point(to_vectors(a, 7))) for a in (54, -54))
    assert left != right
    assert theme.PANEL not in (left, right)

    press("Ctrl+1")
    document.edit("Change layout", replace(document.session, layout="quad"))
    assert not window.decoder.model.is_busy
    assert window.decoder.model.comparison is seen
    press("Ctrl+2")
    assert len(answered().layout.speakers) == 4


def test_advice_moments_and_the_seat(show, document, window, one_step, answered):
    view = show(changed(load_layout("octagon"), 0, distance=6))
    choose(view.charts.comparison_bar.choice, "VBAP")
    for text in ("Align the Speakers", "Use Order 3"):
        with one_step():
            click(view.advice.remedies[text])
        answered()
    assert (document.session.layout.align, document.session.order) == (True, 3)
    assert not view.advice.remedies

    voice = replace(
        document.session.tracks[2], automation=Automation(elevation=((0, 0), (2, 60), (4, 0)))
    )
    document.edit("Fly", replace(document.session, tracks=(*document.session.tracks[:2], voice)))
    centre = answered()
    open_tab(view, view.weak_spots)
    assert view.tabs.tabText(1) == "This mix (1)"
    click(view.weak_spots.viewport(), view.weak_spots.visualItemRect(view.weak_spots.item(0)))
    assert document.selected_tracks == (2,)
    assert window.studio.transport.position_s == pytest.approx(2, abs=0.1)
    document.select([0])
    click(own := view.charts.maps[0], own.point(to_vectors(-70, 60)))
    assert document.selected_tracks == (2,)

    before, plan = document.session, view.seat.plan
    open_tab(view, view.seat)
    drag(plan, plan.point(0, 0), plan.point(-1, 2))
    assert answered().seat == pytest.approx((-1, 2, 0), abs=0.15)
    type_into(view.seat.entries[0], "0")
    type_into(view.seat.entries[1], "-50 cm")
    assert view.seat_note.text() == "Seat: 0.5 m right"
    assert answered().decoders[0].summary.mean_error_deg > centre.decoders[0].summary.mean_error_deg
    double_click(plan, (10, 10))
    assert answered().seat is None
    assert document.session is before


def test_each_page_is_saved(show, dialogs, tmp_path, answered, window):
    view = show(replace(load_layout("stereo"), name="=1+1"))
    charts = view.charts

    def table():
        dialogs.will_answer(tmp_path / "values.csv")
        click(view.csv)
        with (tmp_path / "values.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    rows = table()
    assert len(rows) == 2 * 61 * 121
    assert {row["Layout"] for row in rows} == {"'=1+1"}
    assert {row["Elevation (°)"] for row in rows if row["Covered"] == "1.0"} == {"0.0"}
    dialogs.will_answer(tmp_path / "picture")
    click(view.png)
    assert QImage(str(tmp_path / "picture.png")).width() == 2 * charts.picture.width()
    dialogs.will_answer(tmp_path / "picture.png" / "inside.png", "Ok")
    click(view.png)
    assert "not saved" in dialogs.messages[0]

    click(charts.buttons["Cuts"])
    choose(charts.measure, "Gain")
    choose(charts.speaker, "Output 2")
    ahead = charts.cuts[0].values[0]
    assert ahead[-30] > ahead[30]
    left = charts.cuts[0].rect().toRectF().center() - QPointF(40, 0)
    assert charts.cuts[0].reading(left).endswith("az 90°  el 0°")
    assert float(table()[330]["Gain of output 2"]) == pytest.approx(ahead[330], abs=1e-4)

    click(charts.buttons["IACC"])
    answered()
    assert "0.35, which is not diffuse" in charts.verdict.text()
    assert float(table()[0]["Unfiltered"]) == pytest.approx(0.35, abs=0.01)
    window.studio.preferences.set_monitor(hrtf=str(tmp_path / "gone.sofa"))
    answered()
    assert "gone.sofa" in charts.verdict.text()

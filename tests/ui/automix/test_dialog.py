import threading

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QToolButton

import cupola
from cupola.automix import run, spectra
from cupola.session.edits import move_tracks, remove_tracks, set_tracks
from cupola.ui.automix import preview
from support import signals
from support.gestures import CTRL, cell, choose, click, drag, press, settle, type_into


@pytest.fixture
def crowd(window, tmp_path):
    """Three noises in one place, which hide each other."""
    files = [
        signals.write(tmp_path / f"{name}.wav", signals.noise(1, seed=seed))
        for seed, name in enumerate(("Ann", "Bob", "<b>Cy&"))
    ]
    window.studio.document.load(cupola.Session(order=1, tracks=tuple(map(signals.track, files))))
    return window


@pytest.fixture
def dialog(crowd, qtbot):
    press("Ctrl+U")
    qtbot.waitUntil(crowd.automix.dialog.isActiveWindow)
    return crowd.automix.dialog


@pytest.fixture
def finish(dialog, qtbot):
    def wait():
        qtbot.waitUntil(dialog.keep_button.isEnabled, timeout=60_000)
        return dialog.preview.result.report

    return wait


@pytest.fixture
def gate(monkeypatch):
    """A run stays in its search, reporting progress, until this is set."""
    opened = threading.Event()

    def held(session, reading, settings, outputs, progress, on_cost):
        on_cost(9.0)
        while not opened.wait(0.005):
            progress(0.1)
        return run.unmask(session, reading, settings, outputs, progress, on_cost)

    monkeypatch.setattr(preview, "unmask", held)
    return opened


def test_a_result_is_auditioned_and_then_kept_in_one_step(crowd, document, engine, dialog, finish):
    original = document.session
    press("Space")
    choose(dialog.form.method, "Quick")
    report = finish()
    assert report.session == run.automix_session(original, dialog.settings).session
    assert report.masking_after < report.masking_before
    assert f"{report.masking_after:.2f} after" in dialog.summary.text()
    assert dialog.tracks.table.item(2, 0).text() == "<b>Cy&"
    assert dialog.tracks.table.item(2, 4).text() == f"{report.track_masking[2][1]:.2f}"
    assert engine.state.session.tracks == report.session.tracks
    assert engine.state.session.master.gain_db == -report.loudness_change_db
    dialog.run_button.setFocus()
    press("B")
    assert engine.state.session == original
    assert dialog.compare.before.isChecked()
    assert engine.state.transport.playing
    assert document.history.undo_label is None
    click(dialog.keep_button)
    assert document.session == engine.state.session == report.session
    assert not dialog.isVisible()
    click(next(b for b in crowd.notices.findChildren(QToolButton) if b.text() == "Open Panning"))
    assert crowd.panning.isVisible()
    assert document.track.spectral_pan
    document.undo()
    assert document.session == original
    assert crowd.notices.text("automix") is None


def test_running_again_starts_from_the_original_and_closing_discards(
    document, engine, dialog, finish
):
    original = document.session
    choose(dialog.form.method, "Quick")
    first = finish()
    type_into(dialog.form.amount.entry, "40")
    second = finish()
    assert second.masking_before == first.masking_before
    assert second.session.tracks[0].spectral_pan.depth == 0.4
    press("Esc")
    assert engine.state.session == document.session == original


def test_places_are_judged_on_the_monitor_and_shown_in_the_scene(crowd, document, dialog, finish):
    assert not dialog.form.heard_on.isVisible()
    assert dialog.form.over_time.text() == "Follow the music"
    choose(dialog.form.method, "Place")
    assert dialog.settings.to == "binaural"
    crowd.studio.preferences.set_monitor(target="speakers")
    assert dialog.settings.to == "speakers"
    click(dialog.form.advanced.heading)
    for field, text in zip(dialog.form.bounds["azimuth"], ("20", "100"), strict=True):
        type_into(field, text)
    original = document.session
    click(dialog.run_button)
    report = finish()
    assert dialog.plot.costs == pytest.approx(report.costs, abs=1e-5)
    assert all(20 <= marker.place[0] <= 100 for marker in crowd.scene.frame().markers)
    drag(crowd.scene, crowd.scene.places()[1], by=(30, 0))
    assert document.session == original
    assert "keep the result" in crowd.notices.text("refused")
    click(dialog.compare.before)
    assert not any(marker.place[0] for marker in crowd.scene.frame().markers)
    choose(dialog.form.heard_on, "On headphones and")
    assert dialog.settings.to == "both"
    assert "Run again" in dialog.warnings.text()


def test_listening_points_arrive_with_the_result_and_not_before(crowd, document, dialog, finish):
    choose(dialog.form.method, "Place")
    click(dialog.form.advanced.heading)
    choose(dialog.form.points, "4 in")
    assert dialog.form.bounds["distance"][0].isVisible()
    click(dialog.run_button)
    finish()
    drag(crowd.scene, crowd.scene.frame().points[1], by=(20, 0))
    assert document.history.undo_label is None
    click(dialog.keep_button)
    assert len(document.session.listening_points) == 4


def test_locks_groups_and_the_lead_stay_with_their_tracks(document, dialog):
    table = dialog.tracks.table
    click(table.viewport(), cell(table, 0, "Locked"))
    menu = QApplication.activePopupWidget()
    assert [a.text() for a in menu.actions()] == ["Whole track", "Fader", "Lobes", "Phase"]
    click(menu, menu.actionGeometry(menu.actions()[3]))
    click(table.viewport(), cell(table, 1, "Track"))
    click(table.viewport(), cell(table, 2, "Track"), CTRL)
    assert document.selected_tracks == (1, 2)
    click(dialog.tracks.group)
    click(dialog.use_selection)
    choose(dialog.form.lead, "Bob")
    asked = dialog.settings
    assert (asked.locks, asked.groups, asked.lead) == (((0, "phase"),), ((1, 2),), 1)
    assert asked.tracks == (1, 2)
    document.edit("Delete", remove_tracks(document.session, [0]))
    assert (dialog.settings.locks, dialog.settings.groups, dialog.settings.lead) == (
        (),
        ((0, 1),),
        0,
    )
    document.undo()
    assert dialog.settings == asked


def test_edits_made_meanwhile_are_neither_lost_nor_misapplied(
    document, engine, dialog, finish, gate, qtbot
):
    choose(dialog.form.method, "Quick")
    qtbot.waitUntil(lambda: dialog.plot.costs == (9.0,), timeout=60_000)
    document.edit("Fader", set_tracks(document.session, [2], gain_db=-6.0))
    document.edit("Delete", remove_tracks(document.session, [0]))
    gate.set()
    _, bob, cy = finish().session.tracks
    document.edit("Move", move_tracks(document.session, [1], 0)[0])
    edited, expected = document.session, (replace(cy, gain_db=round(cy.gain_db - 6, 4)), bob)
    assert engine.state.session.tracks == expected
    click(dialog.keep_button)
    assert document.session.tracks == expected
    document.undo()
    assert document.session == edited


@pytest.mark.parametrize("way", ["cancel", "another session", "quit"])
def test_a_run_that_is_stopped_is_not_heard_from(crowd, document, engine, dialog, gate, qtbot, way):
    click(dialog.run_button)
    qtbot.waitUntil(lambda: dialog.plot.costs == (9.0,), timeout=60_000)
    if way == "cancel":
        click(dialog.run_button)
    elif way == "quit":
        crowd.automix.close()
    else:
        document.load(replace(document.session, tracks=document.session.tracks[:2]))
    gate.set()
    dialog.preview.work.close()
    settle()
    assert dialog.isVisible() == (way == "cancel")
    assert crowd.studio.audition.proposal is None
    assert engine.state.session == document.session


def test_a_fault_and_a_lone_track_are_explained(crowd, document, dialog, tmp_path, qtbot):
    document.edit("Solo", set_tracks(document.session, [0], solo=True))
    click(dialog.run_button)
    qtbot.waitUntil(lambda: "Only one track" in dialog.warnings.text(), timeout=60_000)
    assert not dialog.keep_button.isEnabled()
    crowd.studio.preferences.set_monitor(hrtf=str(tmp_path / "gone.sofa"))
    choose(dialog.form.method, "Place")
    click(dialog.run_button)
    qtbot.waitUntil(lambda: "gone.sofa" in dialog.warnings.text(), timeout=60_000)


def test_the_view_shows_what_is_auditioned_and_files_are_read_once(
    crowd, dialog, finish, qtbot, monkeypatch
):
    reads, summary = [], spectra._analyse_track
    monkeypatch.setattr(
        spectra, "_analyse_track", lambda *given: reads.append(1) or summary(*given)
    )
    press("Alt+K")
    view = crowd.automix.masking.view
    choose(dialog.form.method, "Quick")
    finish()
    hidden = []
    for side in (dialog.compare.after, dialog.compare.before):
        click(side)
        qtbot.waitUntil(lambda: not view.is_busy, timeout=60_000)
        assert view.caption.text.startswith(side.text())
        hidden.append(sum(row.hidden for row in view.matrix.rows))
    assert hidden[0] < hidden[1]
    assert len(reads) == 3


def test_the_track_menu_opens_it_on_the_selection(crowd, document):
    document.select([0, 2])
    crowd.menus.pop_up("track", QPoint(100, 100))
    menu = QApplication.activePopupWidget()
    click(menu, menu.actionGeometry(crowd.menus.actions["automix"]))
    assert crowd.automix.dialog.scope.text() == "Changes 2 of 3 tracks"

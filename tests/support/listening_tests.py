"""Small listening tests, and a listener whose hands work the real window."""

import numpy as np

import cupola
from cupola.listening_tests.design import Design, Stimulus, System
from cupola.listening_tests.design_file import save_design
from cupola.spatial.decoders.decoding import Decoding
from support import signals
from support.gestures import click, press, type_text

SYSTEMS = (
    System(name="Zmono", layout="mono", decoding=Decoding(method="downmix"), anchor="low"),
    System(name="Zstereo", layout="stereo"),
    System(name="Zquad", layout="quad", anchor="high"),
)


def session_file(path, samples=None, azimuth=40, **values):
    """One source: unless it is given, 0.6 s of noise."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = signals.write(
        path.with_suffix(".wav"), signals.noise(0.6) if samples is None else samples
    )
    session = cupola.Session(
        tracks=(signals.track(file, azimuth),), order=1, layout="quad", **values
    )
    cupola.save_session(session, path)
    return path


def design_of(folder, kind, systems=SYSTEMS, **values):
    if "stimuli" not in values:
        values["stimuli"] = (
            Stimulus(name="Zscene", session=session_file(folder / "scene.cupola")),
        )
    return Design(kind=kind, systems=systems, **{"training": False, **values})


def open_test(window, folder, kind, systems=SYSTEMS, **values):
    path = folder / "test.cupola-test"
    save_design(design_of(folder, kind, systems, **values), path)
    window.files.receive([path])
    return path


def sit_down(window, qtbot, name, simulated=True):
    """From the Run page to the first page of the test."""
    pages = window.listen.view
    click(pages.tabs.tabBar(), pages.tabs.tabBar().tabRect(1))
    run = pages.run.view
    click(run.listener)
    press("Ctrl+A")
    type_text(name)
    if run.simulated.isChecked() != simulated:
        click(run.simulated, (8, run.simulated.height() / 2))
    click(run.start)
    if listener := run.listener_window:
        qtbot.waitUntil(listener.isActiveWindow)
        press("Return")
    return listener


def get_up(window, qtbot, listener):
    if "Close" not in (listener.interlude.buttons if listener.interlude else ()):
        press("Esc")
    click(list(listener.interlude.buttons.values())[-1])
    qtbot.waitUntil(window.isActiveWindow)


def speakers_playing(engine):
    """A simulated listener's ears: they know only what the engine has been told to play."""
    assert engine.state.transport.playing
    return sum(not track.mute for track in engine.state.session.tracks)


def rate_page(listener, engine, opinion):
    """`opinion` gives a score for a number of speakers."""
    page = listener.question
    for letter, slider in zip(page.letters, page.sliders, strict=True):
        press(letter)
        click(slider, slider.point(np.clip(opinion(speakers_playing(engine)), 0, 100)))
    press("Return")

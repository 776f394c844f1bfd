"""Takes the manual's pictures, in docs/images, from the real window.

    xvfb-run -a -s "-screen 0 1366x768x24" python packaging/make_screenshots.py [TOUR ...]

Run it after changing the window, and look at the pictures. It needs `jackd` and the extras
`tracking` and `statistics`. It starts a JACK server of its own with a dummy device, so nothing is
heard and no picture has the "No audio device" notice. All that it plays is the demo, or is
synthesised here.

A tour is a list of steps, which runs in a new window with new settings. The steps find things by
the words that a user reads, so a tour fails if the guide's menu, button or label has gone.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import av
import numpy as np
import soundfile
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMainWindow,
    QSplitter,
    QTabWidget,
    QWidget,
)

from cupola.ui.shell.application import open_window

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
SIZE = 1366, 768
RATE = 48_000
PATIENCE_S = 120.0
LONGEST_BUFFER = "160 ms"  # so that a busy computer keeps playing

Step = Callable[[], object]
"""It is called again and again, until it returns something true."""
Finder = Callable[[], QWidget | None]


# Finding things


def shown(kind: type[QWidget] = QWidget) -> list:
    """The visible widgets of a kind, with those of a dialog first."""
    found = [each for each in QApplication.allWidgets() if isinstance(each, kind)]
    found = [each for each in found if each.isVisible()]
    return sorted(found, key=lambda each: isinstance(each.window(), QMainWindow))


def first(widgets: Iterator[QWidget]) -> QWidget | None:
    return next(widgets, None)


def window() -> QMainWindow:
    return first(w for w in QApplication.topLevelWidgets() if isinstance(w, QMainWindow))


def dialog() -> QWidget | None:
    return QApplication.activeModalWidget() or first(iter(shown(QDialog)))


def full_screen() -> QWidget | None:
    return first(each for each in shown() if each.isFullScreen())


def of_class(name: str) -> Finder:
    return lambda: first(each for each in shown() if type(each).__name__ == name)


def tabs(title: str) -> Finder:
    """The tabs of which this one is in front."""
    return lambda: first(t for t in shown(QTabWidget) if t.tabText(t.currentIndex()) == title)


def page(title: str) -> Finder:
    return lambda: (found := tabs(title)()) and found.currentWidget()


def named(kind: type[QWidget], name: str) -> QWidget | None:
    """The enabled control with this text, accessible name or placeholder."""
    keys = "text", "accessibleName", "placeholderText"
    return first(w for w in shown(kind) if w.isEnabled() and name in map(w.property, keys))


def around(button: str) -> Finder:
    return lambda: (found := named(QAbstractButton, button)) and found.parentWidget()


def words_in(view: QWidget) -> str:
    parts = view.findChildren(QLabel) + view.findChildren(QLineEdit)
    return "\n".join(each.text() for each in parts if each.isVisible())


# Steps


def step(function: Callable[..., object]) -> Callable[..., Step]:
    """Calling the function gives a step, which will call it with those arguments."""
    return lambda *arguments: partial(function, *arguments)


def soon(action: Callable[[], object]) -> bool:
    """An action may open a modal dialog, and the next steps must run while that is open."""
    QTimer.singleShot(0, action)
    return True


def pause(seconds: float) -> Step:
    began = []

    def has_passed() -> bool:
        began.append(time.monotonic())
        return began[-1] - began[0] >= seconds

    return has_passed


@step
def menu(path: str) -> bool:
    holder = window().menuBar()
    for text in path.split(" > "):
        action = {each.text(): each for each in holder.actions()}[text]
        holder = action.menu()
    return action.isEnabled() and soon(action.trigger)


@step
def click(text: str) -> object:
    return (button := named(QAbstractButton, text)) and soon(button.click)


@step
def enabled(text: str) -> object:
    return named(QAbstractButton, text)


@step
def reads(text: str) -> bool:
    return text in words_in(window())


@step
def tab(title: str) -> bool:
    for each in shown(QTabWidget):
        titles = [each.tabText(index) for index in range(each.count())]
        if title in titles:
            each.setCurrentIndex(titles.index(title))
            return True
    return False


@step
def fill(name: str, text: str) -> object:
    if field := named(QLineEdit, name):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
    return field


@step
def enter(name: str, text: str) -> object:
    field = fill(name, text)()
    return field and soon(partial(QTest.keyClick, field, Qt.Key.Key_Return))


@step
def pick(item: str) -> object:
    if box := first(each for each in shown(QComboBox) if each.findText(item) >= 0):
        box.setCurrentText(item)
        box.activated.emit(box.currentIndex())
    return box


@step
def press(*keys: str) -> object:
    for key in keys:
        if not (focus := QApplication.focusWidget()):
            return False
        chord = QKeySequence(key)[0]
        QTest.keyClick(focus, chord.key(), chord.keyboardModifiers())
    return True


@step
def point(find: Finder, across: float, down: float, is_double: bool = False) -> object:
    """Clicks at a place that is given in shares of a view's width and height."""
    if view := find():
        place = QPoint(round(across * view.width()), round(down * view.height()))
        target = view.childAt(place) or view
        act = QTest.mouseDClick if is_double else QTest.mouseClick
        act(target, Qt.MouseButton.LeftButton, pos=target.mapFrom(view, place))
    return view


@step
def select(track: str) -> object:
    """Goes down the tracks until the inspector has this one."""
    return named(QLineEdit, track) or not menu("Track > Select Next")()


@step
def drop(name: str, find: Finder = window) -> object:
    if view := find():
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(Path(name).absolute())])
        how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0)
        QApplication.sendEvent(view, QDragEnterEvent(QPoint(9, 9), *how))
        QApplication.sendEvent(view, QDropEvent(QPointF(9, 9), *how))
    return view


@step
def choose_file(name: str) -> object:
    if box := first(iter(shown(QFileDialog))):
        box.findChild(QLineEdit, "fileNameEdit").setText(str(Path(name).absolute()))
        soon(box.accept)
    return box


@step
def close_dialog() -> object:
    return (box := dialog()) and soon(box.reject)


@step
def give_height(find: Finder, pixels: int) -> object:
    """Drags the divider above or below a view."""
    if part := find():
        while not (
            isinstance(splitter := part.parentWidget(), QSplitter)
            and splitter.orientation() == Qt.Orientation.Vertical
        ):
            part = splitter
        rest = sum(splitter.sizes()) - pixels
        splitter.setSizes([rest, pixels] if splitter.indexOf(part) else [pixels, rest])
    return part


def take(name: str, find: Finder = window, settling_s: float = 1.5) -> Step:
    has_settled = pause(settling_s)

    def save() -> bool:
        if not (view := find()) or not has_settled():
            return False
        for unwanted in ("No audio device", str(Path.cwd())):
            if unwanted in words_in(view):
                raise ValueError(f"{name} would show “{unwanted}”")
        top = view.window()  # a view may leave its background to the window
        area = view.rect().translated(view.mapTo(top, QPoint()))
        save_with_palette(top.grab(area).toImage(), IMAGES / f"{name}.png")
        return True

    return save


@step
def take_screen(name: str, with_status_bar: bool = True) -> bool:
    """Takes all the windows at once. While playing, the status bar has this computer's load."""
    height = SIZE[1] if with_status_bar else window().statusBar().y()
    screen = window().screen().grabWindow(0, 0, 0, SIZE[0], height)
    save_with_palette(screen.toImage(), IMAGES / f"{name}.png")
    return True


def save_with_palette(image: QImage, path: Path) -> None:
    """FFmpeg chooses the 256 colours, as Qt would use a fixed palette."""
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    graph = av.filter.Graph()
    source = graph.add_buffer(
        width=image.width(), height=image.height(), format="rgba", time_base=1
    )
    split, palette = graph.add("split"), graph.add("palettegen", "reserve_transparent=0")
    use, sink = graph.add("paletteuse", "dither=none"), graph.add("buffersink")
    source.link_to(split)
    split.link_to(use, 0, 0)
    split.link_to(palette, 1, 0)
    palette.link_to(use, 0, 1)
    use.link_to(sink)
    graph.configure()
    frame = av.VideoFrame.from_ndarray(pixels, "rgba")
    frame.pts = 0
    graph.push(frame)
    graph.push(None)
    coder = av.CodecContext.create("png", "w")
    coder.width, coder.height, coder.pix_fmt = image.width(), image.height(), "pal8"
    coder.options = {"compression_level": "9", "pred": "none"}
    path.write_bytes(b"".join(map(bytes, coder.encode(graph.pull()) + coder.encode(None))))


# The tours

SCENE = of_class("SceneView")
PLAY = menu("Transport > Play or Stop")


def demo_at(seconds: str) -> list[Step]:
    return [menu("File > Open the Demo"), select("Kick"), pause(2), enter("Playhead", seconds)]


TOURS: dict[str, list[Step]] = {
    "window": [
        *demo_at("15"),
        menu("File > Audio Settings…"),
        pick(LONGEST_BUFFER),
        close_dialog(),
        menu("View > Visualisers"),
        pause(4),
        PLAY,
        pause(3),
        take_screen("window", False),
        menu("View > All Visualisers at Once"),
        pause(8),
        take_screen("visualisers"),
        PLAY,
    ],
    "stems": [drop("Song"), select("Bass"), take("stems", window, 4)],
    "movement": [
        *demo_at("19"),
        select("Harp"),
        take("inspector", tabs("Inspector")),
        give_height(SCENE, 460),
        take("scene", SCENE),
        give_height(tabs("Timeline"), 372),
        take("timeline", tabs("Timeline")),
        give_height(tabs("Timeline"), 420),
        menu("Automation > Show or Hide Lanes"),
        take("lanes", tabs("Timeline")),
        give_height(SCENE, 420),
        menu("Automation > Orbit…"),
        take("orbit", dialog),
    ],
    "mixing": [
        *demo_at("26"),
        select("Keys"),
        menu("View > EQ and Dynamics"),
        give_height(tabs("EQ and Dynamics"), 330),
        pause(1),
        point(page("EQ and Dynamics"), 0.25, 0.55, True),
        point(page("EQ and Dynamics"), 0.48, 0.35, True),
        click("Compressor"),
        PLAY,
        take("eq", tabs("EQ and Dynamics"), 2),
        menu("View > Mixer"),
        take("mixer", tabs("Mixer")),
        PLAY,
        select("Harp"),
        enter("Playhead", "19"),
        menu("View > Panning"),
        pick("Sinusoid"),
        take("panning", tabs("Panning"), 3),
        select("Flute"),
        enter("Playhead", "6"),
        menu("View > Directivity"),
        take("directivity", tabs("Directivity"), 3),
        menu("View > Room"),
        take("room", tabs("Room"), 8),
    ],
    "unmasking": [
        *demo_at("26"),
        menu("View > Masking"),
        give_height(tabs("Masking"), 330),
        select("Keys"),
        take("masking", tabs("Masking"), 12),
        menu("Edit > Select None"),
        menu("Track > Automix…"),
        click("Run"),
        enabled("Keep"),
        take("automix", dialog),
    ],
    "venue": [
        *demo_at("26"),
        drop("Concert hall.csv"),
        take("layout-preview", dialog),
        click("Use Layout"),
        menu("View > Speakers Workspace"),
        enabled("Use This"),
        take("speakers", of_class("LayoutEditor"), 10),
        take("decoder", tabs("Decoder and Maps")),
        menu("View > Routing and Calibration"),
        give_height(tabs("Routing and Calibration"), 300),
        click("Align delay and level from distance"),
        take("routing", tabs("Routing and Calibration")),
    ],
    "dialogs": [
        *demo_at("0"),
        menu("File > Audio Settings…"),
        take("audio-settings", dialog, 3),
        close_dialog(),
        menu("Transport > Head Tracking and OSC…"),
        take("head-tracking", dialog),
        close_dialog(),
        menu("File > Export…"),
        fill("File", "Demo.wav"),
        click("Stems"),
        click("Add"),
        pick("Binaural, for headphones"),
        take("export", dialog),
    ],
    "channels": [drop("Rain.wav"), take("channels", window, 4)],
    "upmix": [
        drop("Trio.wav"),
        select("Trio"),
        enter("Playhead", "4"),
        menu("Clip > Upmix to a Bed…"),
        take("upmix", dialog, 8),
    ],
    "arrays": [
        menu("File > Import an Array Recording…"),
        drop("Courtyard.wav", dialog),
        take("array-import", dialog, 3),
        click("Import"),
        lambda: not dialog(),
        pause(2),
        enter("Playhead", "2"),
        menu("Clip > Locate the Sound at the Playhead…"),
        take("locate", dialog, 4),
        close_dialog(),
        menu("Clip > Extract a Beam…"),
        take("beam", dialog, 4),
    ],
    "picture": [
        drop("Street.mp4"),
        pause(3),
        drop("Recorder.wav"),
        select("Recorder"),
        menu("Clip > Sync to the Camera…"),
        enabled("Keep"),
        take("sync", dialog, 5),
        click("Keep"),
        pause(1),
        enter("Playhead", "5"),
        take("picture", window, 3),
        menu("Picture > In the Scene's Place"),
        menu("Picture > Objects"),
        click("Moving"),
        pause(2),
        enabled("Moving"),
        point(of_class("ObjectList"), 0.3, 0.05),
        click("New Track"),
        take("tracking", window, 3),
        menu("View > Sound Library"),
        drop("Sounds", of_class("LibraryPanel")),
        pause(3),
        fill("Search sounds", "car"),
        take("library", tabs("Library"), 3),
    ],
    "listening": [
        *demo_at("0"),
        menu("View > Listen Workspace"),
        take("listen", around("Two Decoders…")),
        click("Two Decoders…"),
        choose_file("Two decoders.cupola-test"),
        take("listen-build", tabs("Build"), 3),
        click("Run It"),
        click("Label the answers as simulated"),
        enter("Listener", "L1"),
        click("Begin"),
        pause(1),
        press("A"),
        take("listen-run", full_screen),
    ],
    "results": [
        menu("View > Listen Workspace"),
        tab("Results"),
        click("Open CSV…"),
        choose_file("Simulated ratings.csv"),
        enabled("Save Report…"),
        take("results", tabs("Results")),
    ],
}


# The material


def notes(seed: int, seconds: float, lowest_hz: float = 220.0) -> np.ndarray:
    """Plucked notes of a pentatonic scale, at uneven times."""
    random = np.random.default_rng(seed)
    sound, times = np.zeros(round((seconds + 1) * RATE)), np.arange(RATE) / RATE
    for start in random.integers(0, len(sound) - RATE, round(2.5 * seconds)):
        hz = lowest_hz * 2 ** (random.choice([0, 3, 5, 7, 10, 12]) / 12)
        note = sum(np.sin(2 * np.pi * hz * k * times) / k for k in range(1, 12))
        note += random.normal(0, 1, RATE) * np.exp(-60 * times)
        sound[start : start + RATE] += random.uniform(0.05, 0.2) * note * np.exp(-7 * times)
    return sound[:-RATE]


def make_recordings() -> None:
    random = np.random.default_rng(0)
    swells = np.sin(np.linspace(0, 12, 20 * RATE)[:, None] + np.arange(8)) ** 4
    soundfile.write("Rain.wav", random.uniform(-0.5, 0.5, swells.shape) * swells, RATE)

    Path("Song").mkdir()
    for seed, name in enumerate(("Bass", "Cello", "Guitar", "Harp", "Piano", "Vibraphone")):
        soundfile.write(f"Song/{name}.wav", notes(seed, 30, 55 * 1.5**seed), RATE)

    players = np.stack([notes(seed, 12, 110 * 2**seed) for seed in range(3)], 1)
    pans = np.array([[0.7, 0.7], [0.97, 0.2], [0.2, 0.97]])
    soundfile.write("Trio.wav", players @ pans + random.normal(0, 0.002, (12 * RATE, 2)), RATE)

    # A clap at 2 s, from 40° to the left, as a tetrahedron of cardioids hears it.
    capsules = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
    clap = np.roll(random.normal(0, 0.2, 6 * RATE) * np.exp(-np.arange(6 * RATE) / 800), 2 * RATE)
    gains = 0.5 + 0.5 * capsules @ [np.cos(np.radians(40)), np.sin(np.radians(40)), 0]
    take = np.outer(clap, gains) + random.normal(0, 0.001, (6 * RATE, 4))
    soundfile.write("Courtyard.wav", take, RATE)

    Path("Sounds").mkdir()
    names = "Car pass slow", "Car pass wet road", "Car door slam", "Car engine idle", "Car horn"
    for number, name in enumerate((*names, "Footsteps on gravel")):
        along = np.linspace(0, 1, (3 + number) * RATE)
        level = np.exp(-9 * along) if "slam" in name else np.sin(np.pi * along) ** (6 / 2**number)
        soundfile.write(f"Sounds/{name}.wav", random.uniform(-0.5, 0.5, len(along)) * level, RATE)


def street(seconds: float) -> np.ndarray:
    """A frame of shape (540, 960, 3), in which a car drives past and a balloon rises."""
    y, x = np.ogrid[:540, :960]
    frame = np.full((540, 960, 3), (150, 190, 225), np.uint8)
    for left, top in zip(range(10, 960, 160), (210, 150, 240, 180, 130, 220), strict=True):
        frame[top:380, left : left + 140] = 190 - top // 4, 150 - left // 40, 125
        for row in range(top + 20, 340, 45):
            for column in range(left + 15, left + 120, 42):
                frame[row : row + 24, column : column + 24] = 70, 85, 105
    frame[380:], frame[380:400] = (75, 78, 84), (160, 160, 155)
    frame[490:495, x[0] % 80 < 45] = 225
    car = x - 90 - 75 * seconds
    frame[(abs(car) < 75) & (abs(y - 440) < 16) | (abs(car) < 40) & (abs(y - 415) < 16)] = (
        200,
        45,
        40,
    )
    frame[np.hypot(abs(car) - 45, y - 458) < 14] = 20
    frame[np.hypot(x - 850 + 25 * seconds, (y - 260 + 21 * seconds) / 1.2) < 22] = 250, 215, 40
    return frame


def make_video() -> None:
    """Ten seconds of the street, and a recorder that was started 1.5 s after the camera."""
    sound = notes(7, 13)
    soundfile.write("Recorder.wav", sound[round(1.5 * RATE) :], RATE)
    heard = 0.6 * sound[: 10 * RATE] + np.random.default_rng(1).normal(0, 0.01, 10 * RATE)
    with av.open("Street.mp4", "w") as file:
        video = file.add_stream("mpeg4", 25, width=960, height=540, bit_rate=4_000_000)
        audio = file.add_stream("aac", RATE, layout="mono")
        for number in range(250):
            file.mux(video.encode(av.VideoFrame.from_ndarray(street(number / 25), "rgb24")))
        samples = av.AudioFrame.from_ndarray(heard[None].astype("f4"), "fltp", "mono")
        samples.sample_rate, samples.pts = RATE, 0
        file.mux([*audio.encode(samples), *audio.encode(None), *video.encode(None)])


def make_tables() -> None:
    rings = (10, 0, 6.0), (6, 35, 5.5), (2, 70, 5.0)  # speakers, elevation and distance
    places = [(360 * k / n, up, far) for n, up, far in rings for k in range(n)]
    rows = [f"{n},{(a + 180) % 360 - 180:g},{e},{d}" for n, (a, e, d) in enumerate(places, 1)]
    heading = "Channel,Azimuth,Elevation,Distance (m)"
    Path("Concert hall.csv").write_text("\n".join([heading, *rows]))

    random = np.random.default_rng(2)
    means = {"Mono": 18, "Stereo": 40, "First order": 62, "Fifth order": 76}
    rows = [
        f"L{listener},{system},{random.normal(mean, 8):.0f},yes"
        for listener in range(1, 13)
        for system, mean in means.items()
    ]
    Path("Simulated ratings.csv").write_text("\n".join(["listener,system,score,simulated", *rows]))


# Running


@contextmanager
def dummy_device() -> Iterator[None]:
    """The processes that start inside this block see a private JACK server, and no sound card."""
    name = f"cupola-pictures-{os.getpid()}"
    Path("no-cards.conf").write_text("pcm.absent { type absent }\n")  # PortAudio needs one entry
    os.environ.update(
        ALSA_CONFIG_PATH=str(Path("no-cards.conf").absolute()),
        JACK_DEFAULT_SERVER=name,
        JACK_NO_AUDIO_RESERVATION="1",
        JACK_NO_START_SERVER="1",
    )
    command = f"jackd -n {name} --no-realtime --sync --timeout 2000 -d dummy -p 2048 -P 32"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command.split(), **quiet) as server:
        try:
            subprocess.run(["jack_wait", "-w", "-t", "30"], check=True, **quiet)
            yield
        finally:
            server.terminate()


def run_tour(name: str) -> None:
    os.environ["CUPOLA_HOME"] = str(Path(f"home-{name}").absolute())
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    application = QApplication(["cupola"])
    main_window = open_window(application)
    main_window.showNormal()
    main_window.setGeometry(0, 0, *SIZE)
    main_window.activateWindow()
    steps, deadline = [reads("(JACK)"), *TOURS[name]], time.monotonic() + PATIENCE_S

    def advance() -> None:
        nonlocal deadline
        try:
            if steps[0]():
                del steps[0]
                deadline = time.monotonic() + PATIENCE_S
            elif time.monotonic() > deadline:
                raise TimeoutError(f"the tour “{name}” is stuck at {steps[0]}")
        except Exception:
            traceback.print_exc()
            os._exit(1)
        if not steps:
            os._exit(0)  # closing would ask about saving; the audio engine ends with its parent
        QTimer.singleShot(150, advance)

    QTimer.singleShot(0, advance)
    application.exec()


def main(names: list[str]) -> None:
    if unknown := set(names) - set(TOURS):
        sys.exit(f"There is no tour {', '.join(unknown)}. The tours are {', '.join(TOURS)}.")
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for make in (make_recordings, make_video, make_tables):
            make()
        with dummy_device():
            for name in names or TOURS:
                tour = multiprocessing.get_context("spawn").Process(target=run_tour, args=(name,))
                tour.start()
                tour.join()
                if tour.exitcode:
                    failed.append(name)
    if failed:
        sys.exit(f"These tours failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])

"""Times the window: its start, a dropped song, each gesture in a large session, and rest.

It is the real window with the real engine, and events enter at the top as a user's do. A stall is
one event with the repainting that it causes, or one turn of the event loop between events. It is
given by the clock, and in the processor time of the window's thread, which a busy computer does
not lengthen. It needs a screen and Linux, and leaves the user's settings and caches alone.
"""

import argparse
import cProfile
import os
import pstats
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QEventLoop, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola import Clip, Session
from cupola.session.model import Automation
from cupola.ui.shell import application
from support import gestures
from support.gestures import CTRL, LEFT, PLAIN, RIGHT, SHIFT
from support.signals import noise, random_angles, track, write

SONG = Path(__file__).resolve().parents[2] / "shared/data/multitrack/francium_full"
TRACKS, CLIPS, FILES = 200, 10, 20
LIMIT_MS = 50
# The program as the command starts it. It says when it has first been painted, and two seconds
# later gives the longest stall since then.
UNTIL_PAINTED = """
import gc, itertools, time
gc.disable()  # as the command does before these imports
from PySide6.QtCore import QCoreApplication, QTimer
from cupola.ui.scene.view import SceneView
paint, ticks = SceneView.paintEvent, []
def tick():
    if not ticks:
        print(time.thread_time(), flush=True)
    ticks.append(time.perf_counter())
    if ticks[-1] < ticks[0] + 2:
        return QTimer.singleShot(5, tick)
    print(max(later - earlier for earlier, later in itertools.pairwise(ticks)), flush=True)
    QCoreApplication.exit()
def painted(view, event):
    paint(view, event)
    if not hasattr(view, "is_timed"):
        view.is_timed = QTimer.singleShot(0, tick)
SceneView.paintEvent = painted
from cupola.cli.main import main
main([])
"""


class Hand:
    """Makes gestures, and keeps the longest stall of each: (by the clock, of the processor)."""

    def __init__(self, profiled=()):
        self.worst = {}
        self._name, self._profiled = "", profiled

    @contextmanager
    def doing(self, name):
        self._name, profile = name, cProfile.Profile(time.thread_time)
        if name in self._profiled:
            profile.enable()
        yield
        self.rest(0.1)
        self._name = ""
        if name in self._profiled:
            print(name)
            pstats.Stats(profile).strip_dirs().sort_stats("cumulative").print_stats(40)

    def do(self, event, *arguments, **options):
        clock, processor = time.perf_counter(), time.thread_time()
        event(*arguments, **options)
        QApplication.processEvents()
        stall = time.perf_counter() - clock, time.thread_time() - processor
        self.worst[self._name] = tuple(map(max, stall, self.worst.get(self._name, stall)))

    def rest(self, seconds):
        end = time.perf_counter() + seconds
        while time.perf_counter() < end:
            self.do(time.sleep, 0)
            time.sleep(0.004)

    def press(self, *chords):
        for chord in chords:
            keys = QKeySequence(chord)[0]
            self.do(
                QTest.keyClick, QApplication.focusWindow(), keys.key(), keys.keyboardModifiers()
            )
            self.rest(0.02)

    def click(self, widget, at):
        self.drag(widget, at, steps=0)

    def drag(self, widget, at, by=(0, 0), button=LEFT, steps=6):
        def send(action, button, point):
            window = widget.window()
            there = widget.mapTo(window, point).toPoint()
            self.do(QTest.mouseEvent, action, window.windowHandle(), button, PLAIN, there)
            self.rest(0.01)

        point = at = QPointF(*at) if isinstance(at, tuple) else at
        send(QTest.MouseAction.MousePress, button, at)
        for step in range(1, steps + 1):
            point = at + QPointF(*by) * step / steps
            send(QTest.MouseAction.MouseMove, Qt.MouseButton.NoButton, point)
        send(QTest.MouseAction.MouseRelease, button, point)

    def wheel(self, widget, notches, keys=PLAIN):
        for _ in range(4):
            self.do(gestures.wheel, widget, notches, (300, 40), keys)


def large_session(folder, is_moving):
    """A moving track has a point every two seconds in its azimuth and in its elevation."""
    files = [write(folder / f"{n}.wav", noise(12, 1 + (n % 4 == 3))) for n in range(FILES)]
    tracks = []
    for n, (azimuth, elevation) in enumerate(zip(*random_angles(TRACKS), strict=True)):
        starts = (12.0 * k + n % 5 for k in range(CLIPS))
        clips = tuple(
            Clip(file=files[n % FILES], start=start, offset=start / 100, length=10.0)
            for start in starts
        )
        lanes = Automation(
            azimuth=tuple((2.0 * k, float(azimuth) + 20.0 * k) for k in range(60)),
            elevation=tuple((2.0 * k, 10.0 + (7.0 * k + n) % 50) for k in range(60)),
        )
        still = track(files[0], float(azimuth), float(elevation))
        tracks.append(
            replace(
                still, name=f"Track {n + 1}", gain_db=-30.0, clips=clips,
                automation=lanes if is_moving else Automation(),
            )
        )  # fmt: skip
    return Session(tracks=tuple(tracks))


def try_gestures(hand, window, is_playing):
    document, timeline, scene = window.studio.document, window.timeline, window.scene
    clips, headers, original = timeline.clips, timeline.headers, document.session

    def keep_playing():
        """Deleting every clip stops it, as does the end of the session."""
        if is_playing and not window.studio.transport.playing:
            window.studio.transport.toggle()

    @contextmanager
    def editing(name):
        """It must change the session, and is undone afterwards."""
        with hand.doing(name):
            yield
        assert document.session is not original, f"{name} did nothing"
        with hand.doing(f"undo and redo, {'all' if name.endswith('all') else 'one'}"):
            hand.press("Ctrl+Z", "Ctrl+Y", "Ctrl+Z")
        assert document.session == original, f"{name} was not undone"
        keep_playing()

    keep_playing()
    with hand.doing("go to Speakers"):
        hand.press("Ctrl+2", "Ctrl+1")
    for which in ("one", "all"):

        def choose(with_clips=True, is_all=which == "all"):
            timeline.fit()
            timeline.viewport.scroll_to(top=0)
            hand.click(clips, clips.box((0, 0)).center())
            if not with_clips:
                hand.click(headers, headers.part(0, "name").center())
            if is_all:
                with hand.doing("select all"):
                    hand.press("Ctrl+A")
            window.studio.transport.seek(5.5)
            hand.rest(0.05)

        for name, box, by in (
            ("move clips", lambda box: box.center(), (60, 0)),
            ("trim clips", lambda box: QPointF(box.right() - 2, box.bottom() - 4), (-30, 0)),
        ):
            choose()
            with editing(f"{name}, {which}"):
                hand.drag(clips, box(clips.box((0, 2))), by)
        for name, chords in (
            ("split", ["S"]),
            ("copy and paste", ["Ctrl+C", "Ctrl+V"]),
            ("duplicate clips", ["Ctrl+D"]),
            ("delete clips", ["Del"]),
        ):
            choose()
            with editing(f"{name}, {which}"):
                hand.press(*chords)
        for name, chord in (
            ("mute", "F6"),
            ("solo", "F7"),
            ("duplicate tracks", "Ctrl+D"),
            ("delete tracks", "Del"),
        ):
            choose(with_clips=False)
            with editing(f"{name}, {which}"):
                hand.press(chord)
        choose(with_clips=False)
        with editing(f"header's fader, {which}"):
            hand.drag(headers, headers.part(0, "fader").center(), (20, 0))
        with editing(f"header's height, {which}"):
            hand.drag(headers, (60, timeline.viewport.y(1) - 2), (0, 30))
        with editing(f"drag sources, {which}"):
            hand.drag(scene, scene.places()[document.selected_tracks[-1]], (40, 15))
        with hand.doing(f"orbit, {which}"):
            hand.drag(scene, (30, scene.height() / 2), (60, 20))
        with editing(f"generator, {which}"):
            hand.do(window.menus.actions["orbit"].trigger)
            hand.drag(scene.paths.dialog.numbers["turns"].slider, (20, 8), (30, 0))
            hand.do(scene.paths.dialog.accept)
            activate(window)
        with hand.doing(f"switch panels, {which}"):
            hand.press("Alt+E", "Alt+P", "Alt+D", "Ctrl+2", "Ctrl+1", "Ctrl+M")
        with editing(f"mixer's fader, {which}"):
            console = window.mixer.strips
            hand.drag(console, console.part(0, "fader").center(), (0, -20))
        hand.press("Alt+1")
        with hand.doing(f"open lanes, {which}"):
            hand.press("P")
        if original.tracks[0].automation.azimuth:
            lane = clips.lane_in(timeline.viewport.rows[1])
            hand.click(clips, tuple(lane.shape.points[10]))
            hand.press(*["Ctrl+A"] * (which == "all"))
            with editing(f"drag points, {which}"):
                hand.drag(clips, tuple(lane.shape.points[10]), (5, 12))
        timeline.lanes.show(range(TRACKS), ["azimuth", "elevation", "distance"], False)

    hand.click(headers, headers.part(0, "name").center())
    with editing("reorder tracks"):
        hand.drag(headers, headers.part(0, "name").center(), (0, 100))
    with hand.doing("marquee"):
        hand.drag(clips, (3, 5), (700, clips.height() + 30), RIGHT, steps=20)
    for name, notches, keys in (("scroll", -5, PLAIN), ("zoom", 1, CTRL), ("pan", -1, SHIFT)):
        with hand.doing(name):
            hand.wheel(clips, notches, keys)
    with hand.doing("fit"):
        hand.press("F")
    with hand.doing("save"):
        hand.press("Ctrl+S")
        wait_for(lambda: not window.files.saving.is_busy, hand)
    with editing("autosave"):
        hand.press("F6")
        hand.rest(3.5)


def gesture_table(window, folder, cases, profiled):
    studio, columns = window.studio, {}
    for case in cases:
        studio.document.load(large_session(folder, "moving" in case))
        window.files.saving.start(folder / "large.cupola")
        window.files.saving.finish()
        wait_for(lambda: has_waveforms(studio) and studio.transport.status)
        try_gestures(hand := Hand(profiled), window, "playing" in case)
        columns[case] = hand.worst
    print(f"\nThe longest stall in ms, clock (processor); * is over {LIMIT_MS}")
    print(" " * 24 + "".join(f"{case:>16}" for case in columns))
    for name in dict.fromkeys(name for worst in columns.values() for name in worst if name):
        print(f"{name:24}" + "".join(f"{cell(worst.get(name)):>16}" for worst in columns.values()))


def cell(stall):
    if stall is None:
        return ""
    clock, processor = (1000 * seconds for seconds in stall)
    return f"{clock:.0f} ({processor:.0f}){'*' if clock > LIMIT_MS else ' '}"


def start_up(runs=3):
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        with subprocess.Popen([sys.executable, "-c", UNTIL_PAINTED], stdout=subprocess.PIPE) as run:
            processor = float(run.stdout.readline())
            times.append((time.perf_counter() - began, processor, float(run.stdout.readline())))
    clock, processor, stall = map(statistics.median, zip(*times, strict=True))
    print(
        f"Up and painted in {clock:.2f} s ({processor:.2f} s of processor), and then a stall of "
        f"{stall:.2f} s; medians of {runs}"
    )


def drop_song(window, song):
    studio, hand = window.studio, Hand()
    transport, began = studio.transport, time.perf_counter()
    hand.do(gestures.drop, window.scene, song)
    wait_for(lambda: studio.document.session.tracks, hand)
    activate(window)
    hand.press("Space")
    wait_for(lambda: transport.position_s > 0, hand)
    playing_s = time.perf_counter() - began
    wait_for(lambda: has_waveforms(studio), hand)
    print(
        f"{len(studio.document.session.tracks)} stems play {playing_s:.2f} s after the drop, and "
        f"have waveforms after {time.perf_counter() - began:.1f} s. Longest stall "
        f"{cell(hand.worst[''])} ms, {transport.meters.dropouts:.0f} dropouts"
    )
    hand.press("Space")


def at_rest(window, name, seconds=5):
    def spent():
        fields = Path(f"/proc/{window.studio.transport.playback.pid}/stat").read_text().split()
        return time.process_time(), (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    wait(3)
    before = spent()
    wait(seconds)
    own, engine = ((now - then) / seconds for now, then in zip(spent(), before, strict=True))
    device = window.status_bar.device.text()
    print(f"At rest, {name}: window {own:.1%} of a core, engine {engine:.1%} ({device})")


def has_waveforms(studio):
    tracks = studio.document.session.tracks
    return all(studio.media.peaks(each.clips[0].file) for each in tracks)


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def wait_for(is_so, hand=None):
    deadline = time.monotonic() + 120
    while not is_so():
        assert time.monotonic() < deadline, "it never happened"
        (hand or Hand()).rest(0.01)


def activate(window):
    window.activateWindow()
    wait_for(window.isActiveWindow)


def main():
    parts, cases = ["start", "drop", "rest", "gestures"], ["still", "playing"]
    cases += ["moving", "moving+playing"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--cases", nargs="+", choices=cases, default=cases)
    parser.add_argument("--song", type=Path, default=SONG, help="a folder of stems")
    parser.add_argument("--profile", nargs="+", default=(), metavar="GESTURE")
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CUPOLA_HOME"] = folder
        if "start" in arguments.parts:
            start_up()
        window = application.open_window(QApplication(["cupola"]))
        window.files.may_discard = lambda: True
        try:
            activate(window)
            wait_for(lambda: window.studio.transport.status)
            if "rest" in arguments.parts:
                at_rest(window, "empty")
            if "drop" in arguments.parts:
                drop_song(window, arguments.song)
            if "gestures" in arguments.parts:
                gesture_table(window, Path(folder), arguments.cases, arguments.profile)
            if "rest" in arguments.parts:
                window.studio.transport.stop()
                at_rest(window, f"{len(window.studio.document.session.tracks)} tracks")
        finally:
            window.close()


if __name__ == "__main__":
    main()

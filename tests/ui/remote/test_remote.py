import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QToolButton
from pythonosc.osc_message import OscMessage

from cupola.errors import CupolaError
from cupola.files.sessions.session_file import checked
from cupola.files.settings import load_settings
from cupola.live.osc.port import Port
from cupola.session.automation.curves import value_at
from cupola.session.edits import set_tracks
from cupola.ui.state import osc_link
from support.gestures import click, double_click, drag, press, type_into
from support.osc import bundle, message, own_socket, port_of


class Sender:
    """Its own socket is also where answers come. The window's frames pass only in `send`."""

    def __init__(self, studio, socket, ports):
        self.studio, self.socket, self._ports = studio, socket, ports

    def post(self, *datagrams):
        inbox = self.studio.osc.inbox
        count, deadline = inbox.received + 1, time.monotonic() + 20
        self.socket.sendto(bundle(*datagrams), ("127.0.0.1", self._ports[-1].number))
        while inbox.received < count:  # with no events, as when the window is busy
            assert time.monotonic() < deadline
            time.sleep(0.001)
        inbox.entries()  # waits for the rest of the bundle

    def send(self, address, *arguments):
        self.post(message(address, *arguments))
        self.studio.osc.tick()

    def ask(self, address):
        self.send(address)
        answer = OscMessage(self.socket.recv(2048))
        assert answer.address == address
        return answer.params


@pytest.fixture
def ports():
    """Those that the window has opened."""
    return []


@pytest.fixture
def hosts(ports, monkeypatch):
    """Whatever the window asks for, it gets a free port on loopback. These are what it asked."""
    asked = []

    def on_loopback(host, _number, receive):
        asked.append(host)
        ports.append(Port("127.0.0.1", 0, receive))
        return ports[-1]

    monkeypatch.setattr(osc_link, "Port", on_loopback)
    return asked


@pytest.fixture
def sender(hosts, ports, monkeypatch, request):
    monkeypatch.setattr(osc_link, "_FRAME_MS", 10**8)
    studio = request.getfixturevalue("mix").studio
    with own_socket() as socket:
        studio.preferences.set_osc(enabled=True, reply_port=port_of(socket))
        yield Sender(studio, socket, ports)


def test_the_head_is_turned_by_hand_and_is_no_edit(mix, document, engine):
    press("Alt+H")
    remote, reminder = mix.remote, mix.status_bar.monitor.head
    assert not reminder.isVisible()
    drag(remote.pad, None, remote.pad.point(90, 45))
    type_into(remote.angles["roll"].entry, "-10 deg")
    assert engine.meters.head.tolist() == pytest.approx([90, 45, -10], abs=2)
    assert reminder.isVisible()
    assert not document.is_modified
    press("Ctrl+H")
    assert "only headphones" in remote.head_line.text()
    assert not reminder.isVisible()
    press("Ctrl+H", "Ctrl+R")
    assert not engine.meters.head.any()
    type_into(remote.angles["yaw"].entry, "270")
    assert reminder.text() == "Head −90° 0° 0°"
    double_click(remote.pad, (20, 20))
    assert not engine.meters.head.any()


def test_a_tracker_reaches_the_engine_without_the_window(sender, mix, engine, qtbot):
    sender.post(message("/ypr", 100, -20, 0))
    assert engine.meters.head.tolist() == [100, 20, 0]
    qtbot.waitUntil(mix.status_bar.monitor.head.isVisible)
    press("Ctrl+R")
    sender.post(message("/yaw", 130))
    assert sender.ask("/adm/lis/ypr") == [30, 0, 0]
    sender.post(message("/cupola/recentre"))
    assert not engine.meters.head.any()
    press("Alt+H")
    click(mix.remote.flips["flip_yaw"])
    sender.post(message("/yaw", 30))
    assert engine.meters.head.tolist() == [-30, 0, 0]
    click(mix.remote.enabled)
    assert not engine.meters.head.any()


def test_a_burst_is_one_undo_step_and_queries_are_answered(
    sender, mix, document, engine, one_step, monkeypatch
):
    with one_step():
        for azimuth in range(0, 50, 10):
            sender.send("/adm/obj/1/aed", azimuth, 10, 0.5)
        sender.send("/spat/serv", "deg", 3, 30, 0, 1, 0, 0)
        sender.send("/adm/obj/2/mute", 1)
        sender.send("/adm/obj/2/name", "<b>Strings</b>")
        sender.send("/adm/obj/1/gain", 0.1)
    bass, pad, voice = checked(engine.state.session).tracks
    assert (bass.position.azimuth, bass.gain_db, voice.position.azimuth) == (40, -20, -30)
    assert sender.ask("/adm/obj/1/aed") == [40, 10, 0.5]
    assert sender.ask("/adm/obj/2/xyz") == pytest.approx([-1, 0, 0])
    assert sender.ask("/adm/obj/2/name") == [pad.name] == ["<b>Strings</b>"]
    assert sender.ask("/adm/obj/2/mute") == [1]
    for _ in range(15):
        mix.studio.osc.tick()
    with one_step():
        sender.send("/MultiEncoder/azimuth0", -5)

    with monkeypatch.context() as patch:
        patch.setattr(QApplication, "mouseButtons", lambda: Qt.MouseButton.LeftButton)
        mix.studio.parameters.set("gain_db", -3, gesture=object())
        sender.send("/adm/obj/2/azim", 7)
        assert document.session.tracks[1].position.azimuth == 90, "it waits for the drag"
    sender.send("/adm/obj/9/azim", 5)
    assert document.session.tracks[1].position.azimuth == 7
    press("Alt+H")
    messages = mix.remote.messages
    assert messages.lines.toPlainText().startswith(
        "/adm/obj/9/azim 5  –  ignored: there is no such"
    )
    assert messages.counts.text().endswith(" 1 ignored")
    document.edit("Lock", set_tracks(document.session, [0], panner="head_locked"))
    sender.send("/adm/obj/1/azim", 99)
    click(messages.only_ignored)
    assert messages.lines.toPlainText().count("\n") == 2
    assert "has no position" in messages.lines.toPlainText()
    click(messages.clear)
    assert not messages.lines.toPlainText()


@pytest.mark.parametrize(("keys", "afterwards"), [("Alt+T", 0), ("Alt+L", 50)])
def test_touch_and_latch_record(sender, mix, document, engine, one_step, keys, afterwards):
    press(keys, "Space")
    with one_step():
        for step in range(1, 6):
            engine.advance(0.1)
            engine.advance(0.1)
            sender.send("/adm/obj/1/aed", 10 * step, 0, 1)
            sender.send("/adm/obj/2/mute", step % 2)
        for _ in range(8):
            engine.advance(0.2)
        assert mix.studio.parameters.is_recording == bool(afterwards)
        press("Space")
    bass = checked(document.session).tracks[0]
    assert [value_at(bass, "azimuth", s) for s in (0.6, 1.3, 2.5)] == [30, 50, afterwards]
    assert bass.automation.elevation == bass.automation.distance == ()
    sender.send("/adm/obj/1/azim", 77)
    assert document.session.tracks[0] == bass
    assert "is automated" in mix.studio.osc.inbox.entries()[-1].fault


def test_it_is_off_at_first_and_opens_only_after_a_warning(hosts, ports, window, dialogs):
    press("Alt+H")
    remote = window.remote
    assert hosts == []
    click(remote.enabled)
    dialogs.will_answer("No", "Yes")
    click(remote.open_to_network)
    assert (hosts, remote.open_to_network.isChecked()) == (["127.0.0.1"], False)
    click(remote.open_to_network)
    assert "no password" in dialogs.messages[0]
    assert (hosts[-1], window.status_bar.monitor.osc.text()) == ("0.0.0.0", "OSC 4001, open")
    type_into(remote.radius, "350 cm")
    window.close()
    Port("127.0.0.1", ports[-1].number, print).close()  # it has been given back
    assert load_settings().osc == window.studio.preferences.osc
    assert load_settings().osc.radius_m == 3.5


def test_a_busy_port_is_reported_and_recovers(engine, open_window, qtbot, monkeypatch):
    monkeypatch.setattr(osc_link, "_RETRY_MS", 10)
    window = open_window()
    with own_socket() as other:
        press("Alt+H")
        type_into(window.remote.port, str(number := port_of(other)))
        click(window.remote.enabled)
        assert f"port {number}: another program" in window.notices.text("osc")
        assert "Turn OSC Off" in [each.text() for each in window.notices.findChildren(QToolButton)]
    qtbot.waitUntil(lambda: window.notices.text("osc") is None)
    with pytest.raises(CupolaError, match="another program"):
        Port("127.0.0.1", number, print)

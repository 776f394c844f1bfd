import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

from cupola.files.sessions.session_file import checked
from cupola.files.settings import Osc
from cupola.live.engine import head_rotator as engine_head
from cupola.live.osc import inbox as inbox_module
from cupola.live.osc.inbox import MOST_PER_SECOND, MOST_QUERIES, Inbox
from cupola.live.osc.object_fields import ObjectFields
from cupola.live.osc.packets import Message, encode
from cupola.live.pose import TrackerZero, head_angles, head_axes
from cupola.session.automation.curves import with_value
from cupola.session.model import Position, Session, Track
from support import peers
from support.osc import bundle, message

HOST = "127.0.0.1"
COS, SIN = math.cos(math.radians(15)), math.sin(math.radians(15))


class Head:
    def __init__(self):
        self.turns = []

    def track(self, axes):
        self.turns.append(head_angles(axes))

    def recentre(self):
        self.turns.append("recentre")


def hear(*datagrams, **settings):
    inbox = Inbox(head := Head(), Osc(**settings))
    inbox.track_count = 3
    for datagram in datagrams:
        inbox.receive(datagram, HOST)
    return inbox, head.turns


def heard_rotation(angles):
    """What the engine does to the first order, in x, y and z."""
    head, field = engine_head.HeadRotator(block_s=1.0), np.eye(4, dtype=np.float32)
    for _ in range(4):
        head.follow(np.array(angles))
    return head.turn(field)[np.ix_([3, 1, 2], [3, 1, 2])]


def test_each_message_turns_the_sound_as_in_iems_scene_rotator():
    if reason := peers.why_no_iem():
        pytest.skip(reason)
    angles = {name: f"{name.title()} Angle" for name in ("yaw", "pitch", "roll")}
    parts = {f"q{axis}": f"Quaternion {axis.upper()}" for axis in "wxyz"}
    switches = {f"invert{n}": f"Invert {n}" for n in ("Yaw", "Pitch", "Roll", "Quaternion")}
    switches["rotationSequence"] = "Sequence of Rotations"
    singles = angles | parts | switches
    addresses = {name: [knob] for name, knob in singles.items()}
    addresses |= {"ypr": list(angles.values()), "quaternions": list(parts.values())}
    chance, datagrams, steps = random.Random(4), [], []
    for name in chance.choices(list(addresses), k=150):
        low, high = (-180, 180) if "Angle" in addresses[name][0] else (-1, 1)
        values = [round(chance.uniform(low, high), 2) for _ in addresses[name]]
        knobs = [(value - low) / (high - low) for value in values]
        if name in switches:
            values = knobs = [chance.randrange(2)]
        datagrams.append(message(f"/SceneRotator/{name}", *values))
        steps.append(dict(zip(addresses[name], knobs, strict=True)))
    ours = [heard_rotation(angles) for angles in hear(*datagrams)[1]]
    # The plug-in rounds its quaternion to 0.001, which counts for more near the poles.
    misses = np.abs(np.subtract(ours, peers.iem_rotations(steps))).max(axis=(1, 2))
    assert np.median(misses) < 0.002
    assert misses.max() < 0.02


@pytest.mark.parametrize(
    ("sent", "settings", "angles"),
    [
        (("/SceneRotator/yaw", 30), {}, (-30, 0, 0)),
        (("/SceneRotator/pitch", 30), {}, (0, 30, 0)),
        (("/SceneRotator/roll", 30), {}, (0, 0, -30)),
        (("/SceneRotator/quaternions", COS, 0, 0, SIN), {}, (-30, 0, 0)),
        (("/SceneRotator/quaternions", COS, 0, 0, SIN), {"flip_yaw": True}, (30, 0, 0)),
        (("/SceneRotator/ypr", 30, 20, 10), {"inverse": True}, (30, -20, 10)),
        (("/ypr", 30.0, 20.0, 10.0), {}, (30, -20, 10)),
        (("/ypr", 30, 20, 10), {"flip_pitch": True, "flip_roll": True}, (30, 20, -10)),
        (("/yaw", 350), {}, (-10, 0, 0)),
        (("/quaternion", COS, SIN, 0, 0), {}, (-30, 0, 0)),
        (("/quaternion", COS, 0, SIN, 0), {}, (0, 30, 0)),
        (("/quaternion", COS, 0, 0, SIN), {}, (0, 0, -30)),
        (("/adm/lis/ypr", 30, 20, 10), {}, (30, 20, 10)),
        (("/adm/lis/ypr", 30, 20, 10), {"flip_yaw": True}, (-30, 20, 10)),
    ],
)
def test_signs_of_the_head(sent, settings, angles):
    assert hear(message(*sent), **settings)[1] == [pytest.approx(angles, abs=1e-3)]


def test_a_bundle_turns_the_head_once_and_a_button_recentres_when_pressed():
    parts = bundle(message("/yaw", 30), bundle(message("/roll", 10)))
    buttons = (message("/cupola/recentre", *arguments) for arguments in ((), (1.0,), (0.0,)))
    assert hear(parts, *buttons)[1] == [pytest.approx((30, 0, 10)), "recentre", "recentre"]


def test_recentring_takes_out_the_heading_and_a_crooked_tracker():
    def tracker(*angles):
        return head_axes(0, 25, -15) @ head_axes(*angles) @ head_axes(110, 0, 0)

    centre = TrackerZero(tracker(0, 0, 0))
    for angles in ((0, 0, 0), (40, 0, 0), (0, 30, 0), (-120, -50, 70), (10, 90, 0)):
        assert centre.head(tracker(*angles)) == angles


@pytest.mark.parametrize(
    ("sent", "values"),
    [
        ([("/adm/obj/2/azim", -200)], {"azimuth": 180}),
        ([("/adm/obj/2/aed", 30, 99, 0.25)], {"azimuth": 30, "elevation": 90, "distance": 0.5}),
        ([("/adm/obj/2/xyz", 1, 0, 0)], {"azimuth": -90, "elevation": 0, "distance": 2}),
        ([("/adm/obj/2/y", 0.5)], {"azimuth": 45, "elevation": 0, "distance": 1.414}),
        ([("/adm/obj/2/xy", 0, 0)], {"azimuth": 90, "elevation": 0, "distance": 0}),
        (
            [("/adm/obj/2/azim", 10), ("/adm/obj/2/xyz", 0, 1, 0), ("/adm/obj/2/azim", 20)],
            {"azimuth": 20, "elevation": 0, "distance": 2},
        ),
        ([("/adm/obj/2/dMax", 10)], {"distance": 5}),
        ([("/adm/obj/2/dist", 0.3), ("/adm/obj/2/dmax", 10)], {"distance": 3}),
        ([("/adm/obj/*/gain", 0.5), ("/adm/obj/2/w", 0.25)], {"gain_db": -6.021, "spread": 90}),
        ([("/adm/obj/2/gain", 1e30)], {"gain_db": 40}),
        (
            [("/MultiEncoder/azimuth1", 40), ("/MultiEncoder/gain1", 99)],
            {"azimuth": 40, "gain_db": 10},
        ),
    ],
)
def test_adm_and_multi_encoder_values(sent, values):
    assert placed(sent) == values


@pytest.mark.parametrize(
    ("sent", "values"),
    [
        ([("deg", 2, -90.0, 45.0, 0.5, 0.1, 0.2)], (90, 45, 1, 72)),
        ([("pol", 2, math.pi / 2, 0.0, 9.0, 0, 0)], (-90, 0, 6, 0)),
        ([("deg", 2, 10, 120, 1, 0, 0)], (170, 60, 2, 0)),
        ([("deg", 2, 10, 20, -1, 0, 0)], (170, -20, 2, 0)),
        ([("car", 2, 1, 1, 0, 0, 7)], (-45, 0, 2.828, 360)),
        ([("alg", 2, "dome"), ("car", 2, 1, 1, 0, 0, 0)], (-45, 0, 2, 0)),
        ([("clr", 2)], (0, 0, 2, 0)),
        ([(1, math.pi / 2, math.pi / 3, 0.5, 0.0, 1.0, 0.0)], (-90, 30, 2, 90)),
        ([(1, 7 * math.pi / 4, math.pi / 2, 0.0, 0.25, 0.0, 0.0)], (45, 0, 2, 180)),
        ([("reset", 1)], (0, 0, 2, 0)),
    ],
)
def test_spatgris_values(sent, values):
    got = placed([("/spat/serv", *arguments) for arguments in sent])
    assert tuple(got[name] for name in ("azimuth", "elevation", "distance", "spread")) == values


def placed(sent):
    """For the second track, which is 1 m to the left, where a distance of 1 is 2 m."""
    inbox, _ = hear(*(message(*each) for each in sent))
    assert not inbox.ignored
    return ObjectFields(2.0).values(Track(position=Position(azimuth=90)), 0, inbox.take().tracks[1])


@pytest.mark.parametrize(
    ("datagram", "why"),
    [
        (b"", "not OSC"),
        (b"GET / HTTP/1.1\r\n", "not OSC"),
        (b"/\xff\xfe\0", "damaged"),
        (message("/ypr", 1.0, 2.0, 3.0)[:-4], "damaged"),
        (bundle() + (-4).to_bytes(4, signed=True), "damaged bundle"),
        (bundle(message("/yaw", 1))[:-4], "damaged bundle"),
        (message("/yaw", math.nan), "finite"),
        (message("/adm/obj/1/aed", 0, math.inf, 0), "finite"),
        (message("/yaw", "left"), "one number"),
        (message("/yaw", b"blob"), "numbers and text"),
        (message("/ypr", 1, 2), "3 numbers"),
        (message("/quaternion", 0, 0, 0, 0), "zeros"),
        (message("/adm/obj/0/azim", 1), "from 1"),
        (message("/adm/obj/4/azim", 1), "has 3"),
        (message("/adm/obj/²/azim", 1), "a number"),
        (message("/adm/obj/1/name", "\n"), "a name"),
        (message("/adm/obj/1/name", "long" * 999), "too long"),
        (message("/spat/serv", "deg", 1.5, 0, 0, 0, 0, 0), "whole"),
        (message("/mixer/fader", 1), "unknown"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_ignored_is_counted_with_its_reason(datagram, why):
    inbox, turns = hear(datagram)
    assert (inbox.received, inbox.ignored, turns, inbox.take().tracks) == (1, 1, [], {})
    assert why in inbox.entries(only_ignored=True)[0].fault


def test_bundles_nest_deeper_than_python_recurses():
    datagram = message("/yaw", 30)
    for _ in range(3000):
        datagram = bundle(datagram)
    assert len(hear(datagram)[1]) == 1


def test_a_flood_is_bounded_and_passes(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(inbox_module, "time", clock)
    inbox, _ = hear(*[message("/adm/obj/1/azim", 5)] * (MOST_PER_SECOND + 50))
    assert (inbox.ignored, len(inbox.entries())) == (50, 100)
    assert inbox.take().tracks == {0: {"azim": 5}}
    clock.monotonic = lambda: 1.0
    inbox.track_count = 2000
    inbox.receive(message("/adm/obj/*/azim"), HOST)
    assert len(inbox.take().queries) == MOST_QUERIES


def test_fuzz():
    chance = random.Random(0)
    names = ("azim", "aed", "x", "xyz", "w", "gain", "mute", "name", "dmax", "dref", "dist")
    addresses = [f"/adm/obj/{number}/{name}" for number in "1*9" for name in names]
    addresses += ["/ypr", "/qw", "/quaternion", "/SceneRotator/qx", "/SceneRotator/pitch"] * 3
    addresses += ["/spat/serv"] * 10 + ["/adm/lis/ypr", "/MultiEncoder/elevation0"]
    numbers = [0, 1, -1, 0.5, 90, 3e38, -3e38, 1e-40, 2**40, True] * 3 + [math.nan, "dome", None]
    inbox, turns = hear()
    track, placing = Track(), ObjectFields(1.0)
    for _ in range(4000):
        address, arguments = (
            chance.choice(addresses),
            chance.choices(numbers, k=chance.randrange(5)),
        )
        if address == "/spat/serv":
            arguments = [chance.choice(["deg", "pol", "car"]), 1, *chance.choices(numbers, k=5)]
        data = bytearray(message(address, *arguments))
        if chance.random() < 0.2:
            data = bytearray(bundle(data, bundle(data)))
        if chance.random() < 0.4:
            data[chance.randrange(len(data))] = chance.randrange(256)
        inbox.receive(bytes(data[: chance.choice([None] * 9 + [-4, -1])]), HOST)
        post = inbox.take()
        if 0 in post.tracks:
            for parameter, value in placing.values(track, 0, post.tracks[0]).items():
                track = with_value(track, parameter, value)
            checked(Session(tracks=(track,)))
        for query in post.queries:
            if query.track == 0:
                encode(Message("/answer", placing.answer(track, 0, query.name)))
        assert str(inbox.entries()[-1].what).isprintable()
    assert len(turns) > 30
    assert np.isfinite(turns).all()
    assert 500 < inbox.ignored < inbox.received - 500

"""Telling another program where the objects in the picture are."""

import socket
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from cupola.errors import CupolaError
from cupola.live.osc.packets import Message, encode
from cupola.live.osc.port import LOOPBACK
from cupola.progress import Progress
from cupola.session.parts.picture import Video
from cupola.session.video.object_paths import places_at
from cupola.session.video.objects import span_of
from cupola.spatial.coordinates import wrapped

Convention = Literal["adm", "spatgris", "multi-encoder", "stereo-encoder"]

RATE = 50
"""Updates a second, as is usual for ADM-OSC."""


class PathSender:
    """Sends objects' places to `target`, PORT or HOST:PORT, numbered as they are listed."""

    def __init__(self, target: str, convention: Convention) -> None:
        host, _, port = target.strip().rpartition(":")
        if not (port.isdecimal() and len(port) < 6 and 0 < int(port) < 65_536):
            raise CupolaError(f'"{target}" is not a port such as 4001, or a HOST:PORT.')
        try:
            found = socket.getaddrinfo(
                host.strip("[]") or LOOPBACK, int(port), type=socket.SOCK_DGRAM
            )
            # Few receivers listen on IPv6, which "localhost" may give first.
            family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
            self._socket = socket.socket(family, socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise CupolaError(f'OSC cannot be sent to "{host}": there is no such host.') from error
        self._socket.setblocking(False)
        self._address: tuple[object, ...] = address
        self._convention = convention
        self._sent: dict[int, tuple[float, ...]] = {}

    def close(self) -> None:
        self._socket.close()

    def send(self, video: Video, seconds: float, distances: Sequence[float] | None = None) -> None:
        """Send the places at a time on the timeline, of those objects that have moved.

        With their `distances` at median size, the farthest of those is sent as a half.
        """
        for index, seen in enumerate(video.objects):
            distance = distances[index] if distances else None
            azimuth, elevation, metres = places_at(video, seen, np.array([seconds]), distance)[0]
            relative = min(metres / (2 * max(distances)), 1.0) if distances else 1.0
            place = (wrapped(float(azimuth)), float(elevation), float(relative))
            if self._sent.get(index) != place:
                self._sent[index] = place
                for message in messages(self._convention, index, *place):
                    with suppress(OSError):  # as with any datagram, it may not arrive
                        self._socket.sendto(encode(message), self._address)

    def forget(self) -> None:
        """Send every object next time, for a receiver that has only now begun to listen."""
        self._sent.clear()


def messages(
    convention: Convention, index: int, azimuth: float, elevation: float, distance: float
) -> list[Message]:
    """The messages that place the object at an index from 0. `distance` is from 0 to 1."""
    if convention == "adm":
        return [Message(f"/adm/obj/{index + 1}/aed", (azimuth, elevation, distance))]
    if convention == "spatgris":
        return [Message("/spat/serv", ("deg", index + 1, -azimuth, elevation, distance, 0.0, 0.0))]
    angles = {"azimuth": azimuth, "elevation": elevation}
    if convention == "multi-encoder":
        return [Message(f"/MultiEncoder/{name}{index}", (v,)) for name, v in angles.items()]
    return [Message(f"/StereoEncoder/{name}", (v,)) for name, v in angles.items() if index == 0]


def perform(
    sender: PathSender,
    video: Video,
    distances: Sequence[float] | None = None,
    progress: Progress | None = None,
) -> None:
    """Send the paths in real time, from the video's start until the last one ends."""
    length, began = max((span_of(seen)[1] for seen in video.objects), default=0.0), time.monotonic()
    while True:
        now = min(time.monotonic() - began, length)
        sender.send(video, video.start + now, distances)
        if now == length:
            return
        if progress:
            progress(now / length)
        time.sleep(1 / RATE - now % (1 / RATE))

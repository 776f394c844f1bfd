"""Sorts what arrives. The head turns at once, and the rest waits for the window's next frame."""

import threading
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Protocol

from cupola.arrays import Floats
from cupola.files.settings import Osc
from cupola.live.osc.objects import ADM_NAMES, Fields, from_adm, from_multi_encoder, from_spatgris
from cupola.live.osc.packets import Message, UnusableError, decode, split
from cupola.live.osc.trackers import AdmListener, Rotator, SceneRotator, Sparta

MOST_PER_SECOND = 10_000
"""Messages beyond this are dropped unread, so that the window keeps its share of the time."""

MOST_QUERIES = 1024
_LISTED = 100


class TrackedHead(Protocol):
    """What a head tracker turns. Both methods are called on the listening thread."""

    def track(self, axes: Floats) -> None: ...
    def recentre(self) -> None: ...


@dataclass(frozen=True)
class Query:
    """A request for ADM-OSC's field `name` of a track, or with no track, for the head's angles."""

    host: str
    track: int | None
    name: str


@dataclass
class PendingMessages:
    """What waits for the window. It keeps only each field's latest value, so it stays bounded."""

    tracks: dict[int, Fields] = field(default_factory=dict)
    queries: dict[Query, None] = field(default_factory=dict)


@dataclass(frozen=True)
class LogEntry:
    """A line in the list of messages. With a `fault`, it was ignored."""

    what: Message | str
    fault: str = ""


class Inbox:
    """Sorts the datagrams that arrive, and keeps a log of them.

    `receive` is for the listening thread, and the rest for the window's, which keeps `track_count`
    up to date.
    """

    def __init__(self, head: TrackedHead, settings: Osc) -> None:
        self.track_count = 0
        self.received = self.ignored = 0
        self.has_tracker = False
        self._head = head
        self._lock = threading.Lock()
        self._pending = PendingMessages()
        self._entries: deque[LogEntry] = deque(maxlen=_LISTED)
        self._faults: deque[LogEntry] = deque(maxlen=_LISTED)  # which a stream would soon bury
        self._allowance, self._allowed_at = float(MOST_PER_SECOND), time.monotonic()
        self._turned: Rotator | None = None
        self.set_trackers(settings)

    def set_trackers(self, settings: Osc) -> None:
        """Start the trackers afresh, with the flips in these settings."""
        with self._lock:
            self._iem, self._sparta = SceneRotator(settings), Sparta(settings)
            self._adm, self._inverse = AdmListener(settings), settings.inverse
            self.has_tracker = False

    def receive(self, datagram: bytes, host: str) -> None:
        """Take in a datagram. A bundle takes effect as a whole."""
        with self._lock:
            now = time.monotonic()
            earned = (now - self._allowed_at) * MOST_PER_SECOND
            self._allowance, self._allowed_at = min(self._allowance + earned, MOST_PER_SECOND), now
            try:
                self._check_allowance()
                for data in split(datagram):
                    self._check_allowance()
                    self._read(data, host)
            except UnusableError as error:
                self._count_and_log(LogEntry(f"{len(datagram)} bytes from {host}", str(error)))
            self._turn_head()

    def take(self) -> PendingMessages:
        with self._lock:
            pending, self._pending = self._pending, PendingMessages()
        return pending

    def entries(self, only_ignored: bool = False) -> list[LogEntry]:
        """The latest lines of the log, oldest first."""
        with self._lock:
            return list(self._faults if only_ignored else self._entries)

    def refuse(self, what: str, fault: str) -> None:
        """Log that something which was received has turned out to be of no use."""
        with self._lock:
            self._log(LogEntry(what, fault))

    def clear(self) -> None:
        with self._lock:
            self.received = self.ignored = 0
            self._entries.clear()
            self._faults.clear()

    def _check_allowance(self) -> None:
        if self._allowance < 1:
            raise UnusableError(f"over {MOST_PER_SECOND} messages a second")

    def _read(self, data: bytes, host: str) -> None:
        self._allowance -= 1
        what: Message | str = f"{len(data)} bytes from {host}"
        try:
            what = decode(data)
            self._dispatch(what, host)
        except UnusableError as error:
            self._count_and_log(LogEntry(what, str(error)))
        else:
            self._count_and_log(LogEntry(what))

    def _count_and_log(self, entry: LogEntry) -> None:
        self.received += 1
        self._log(entry)

    def _log(self, entry: LogEntry) -> None:
        self._entries.append(entry)
        if entry.fault:
            self.ignored += 1
            self._faults.append(entry)

    def _dispatch(self, message: Message, host: str) -> None:
        arguments = message.arguments
        match message.address.lower().split("/")[1:]:
            case ["adm", "obj", number, name] if name in ADM_NAMES:
                tracks = self._tracks(number)
                self._allowance -= max(len(tracks) - 1, 0)
                fields = from_adm(name, arguments) if arguments else None
                for track in tracks:
                    if fields:
                        self._keep(track, fields)
                    else:
                        self._queue_query(Query(host, track, name))
            case ["spat", "serv"]:
                source, fields = from_spatgris(arguments)
                self._keep(self._track(source), fields)
            case ["multiencoder", name]:
                source, fields = from_multi_encoder(name, arguments)
                self._keep(self._track(source), fields)
            case ["adm", "lis", "ypr"] if not arguments:
                self._queue_query(Query(host, None, "ypr"))
            case ["adm", "lis", "ypr"]:
                self._to_rotator(self._adm, "ypr", message)
            case ["adm", "lis", "xyz"]:
                raise UnusableError("the listener stays at the centre")
            case ["cupola", "recentre" | "recenter"]:
                if arguments != (0,):  # a button that is let go
                    self._turn_head()
                    self._head.recentre()
            case ["scenerotator", name]:
                self._to_rotator(self._iem, name, message)
            case [name]:
                self._to_rotator(self._sparta, name, message)
            case _:
                raise UnusableError("an unknown address")

    def _to_rotator(self, rotator: Rotator, name: str, message: Message) -> None:
        rotator.hear(name, message.arguments)
        self._turned, self.has_tracker = rotator, True

    def _turn_head(self) -> None:
        if self._turned:
            rotation, self._turned = self._turned.rotation, None
            self._head.track(rotation.T if self._inverse else rotation)

    def _tracks(self, number: str) -> range:
        if number == "*":
            return range(self.track_count)
        if not (number.isascii() and number.isdecimal()):
            raise UnusableError("an object is a number, or * for all")
        track = self._track(int(number))
        return range(track, track + 1)

    def _track(self, number: int) -> int:
        if number < 1:
            raise UnusableError("objects count from 1")
        if number > self.track_count:
            raise UnusableError(f"there is no such track: the session has {self.track_count}")
        return number - 1

    def _keep(self, track: int, fields: Fields) -> None:
        """Keep fields in their order of arrival, as polar and Cartesian overrule each other."""
        kept = self._pending.tracks.setdefault(track, {})
        for name, value in fields.items():
            kept.pop(name, None)
            kept[name] = value

    def _queue_query(self, query: Query) -> None:
        if len(self._pending.queries) >= MOST_QUERIES:
            raise UnusableError("too many queries at once")
        self._pending.queries[query] = None

"""OSC datagrams, which anyone may have sent, to checked messages and back."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pythonosc.osc_message import OscMessage, ParseError
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.parsing import osc_types

from cupola.phrases import printable

Argument = float | int | str

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER = 16
_LONGEST_MESSAGE = 1024
_TAGS = frozenset(",ihfdsTF")


class UnusableError(Exception):
    """Why a message is ignored, in words for the list of messages."""


@dataclass(frozen=True)
class Message:
    """An OSC message. With no arguments, it is a query."""

    address: str
    arguments: tuple[Argument, ...] = ()

    def __str__(self) -> str:
        words = (f"{a:.5g}" if isinstance(a, float) else str(a) for a in self.arguments)
        return printable(" ".join((self.address, *words)))


def split(datagram: bytes) -> Iterator[bytes]:
    """The messages in a datagram, through bundles of any depth. Time tags are passed over.

    python-osc's own bundles never return from a negative size, and recurse without a limit.
    """
    spans = [(0, len(datagram))]
    while spans:
        start, end = spans.pop()
        if not datagram.startswith(_BUNDLE, start, end):
            yield datagram[start:end]
            continue
        elements, at = [], start + _BUNDLE_HEADER
        while at != end:
            size = int.from_bytes(datagram[at : at + 4])
            if at + 4 + size > end:
                raise UnusableError("a damaged bundle")
            elements.append((at + 4, at + 4 + size))
            at += 4 + size
        spans += reversed(elements)


def decode(data: bytes) -> Message:
    if not data.startswith(b"/") or len(data) % 4:
        raise UnusableError("not OSC")
    if len(data) > _LONGEST_MESSAGE:
        raise UnusableError("too long")
    try:
        address, at = osc_types.get_string(data, 0)
        tags = osc_types.get_string(data, at)[0] if at < len(data) else ""
        if not _TAGS.issuperset(tags):
            raise UnusableError("only numbers and text are read")
        parsed = OscMessage(data)
    except (ParseError, osc_types.ParseError, UnicodeError) as error:
        raise UnusableError("a damaged message") from error
    # python-osc makes up the floats that are missing, and a 0 would move something.
    if len(data) < at + len(tags) + sum(tag in "ihfds" for tag in tags) * 4 + bool(tags):
        raise UnusableError("a damaged message")
    return Message(address, tuple(parsed.params))


def encode(message: Message) -> bytes:
    builder = OscMessageBuilder(message.address)
    for argument in message.arguments:
        builder.add_arg(argument)
    return builder.build().dgram


def numbers(arguments: Sequence[Argument], count: int) -> list[float]:
    """The arguments as exactly `count` finite floats. Integers and booleans serve as well."""
    values = [float(argument) for argument in arguments if not isinstance(argument, str)]
    if not len(values) == len(arguments) == count:
        raise UnusableError("it takes one number" if count == 1 else f"it takes {count} numbers")
    if not all(map(math.isfinite, values)):
        raise UnusableError("not a finite number")
    return values


def clamped(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)

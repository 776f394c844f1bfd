"""The track list of iXML and of a recorder's bext chunk: a name for each channel.

Recorders often write XML that a parser would refuse, so only its leaves are looked at.
"""

import re
from dataclasses import dataclass
from html import escape

from cupola.files.audio.tags import one_line, tag_text, xml_leaves
from cupola.files.channels.labels import bed_of

_TRACK = re.compile(r"<TRACK(?:\s[^<>]*)?>(.*?)(?=</TRACK>|\Z)", re.S)
_RECORDED_TRACK = re.compile(r"^[a-z]?TRK(\d{1,3})=(.*)", re.M)
_OWN = "CUPOLA_CHANNEL"
_LONGEST_NAME = 100


@dataclass(frozen=True)
class TrackList:
    """A label for each channel. `family` is shared by the files of one take."""

    labels: tuple[str, ...] = ()
    family: str = ""


def read_track_list(chunk: bytes, channels: int) -> TrackList:
    """Read the track list of an iXML chunk.

    A track's function, such as "Ls-5.1", outranks its name if the functions make a bed. A list that
    does not fit the channels was left behind by an editor, and is not used.
    """
    text = _text(chunk)
    tracks = [dict(xml_leaves(track)) for track in _TRACK.findall(text)]
    places = [track.get("INTERLEAVE_INDEX", "").strip().lstrip("0") for track in tracks]
    if sorted(places) == sorted(numbers := [str(number) for number in range(1, len(tracks) + 1)]):
        tracks = [tracks[places.index(number)] for number in numbers]
    if len(tracks) != channels:
        return TrackList()
    own, functions, names = (
        [one_line(track.get(key, ""))[:_LONGEST_NAME] for track in tracks]
        for key in (_OWN, "FUNCTION", "NAME")
    )
    family = dict(xml_leaves(text)).get("FAMILY_UID", "")
    if all(own):
        return TrackList(tuple(own), family)
    functions = [_function_label(function) for function in functions]
    if not (all(functions) and (bed_of(functions) or functions == ["Mid", "Side"])):
        functions = [name or function for name, function in zip(names, functions, strict=True)]
    return TrackList(tuple(functions) if any(functions) else (), family)


def recorder_names(bext: bytes, channels: int) -> tuple[str, ...]:
    """The track names in lines such as sTRK3=Boom, whose numbers may have gaps."""
    found = sorted((int(n), name) for n, name in _RECORDED_TRACK.findall(tag_text(bext[:256])))
    return tuple(one_line(name) for _, name in found) if len(found) == channels else ()


def track_list_xml(labels: tuple[str, ...], names: tuple[str, ...], family: str) -> bytes:
    tracks = "".join(
        f"<TRACK><CHANNEL_INDEX>{number}</CHANNEL_INDEX>"
        f"<INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>"
        f"<NAME>{escape(one_line(name))}</NAME><{_OWN}>{escape(label)}</{_OWN}></TRACK>\n"
        for number, (label, name) in enumerate(zip(labels, names, strict=True), 1)
    )
    file_set = f"<FILE_SET><FAMILY_UID>{family}</FAMILY_UID></FILE_SET>\n" if family else ""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<BWFXML><IXML_VERSION>2.10</IXML_VERSION>\n'
        f"{file_set}<TRACK_LIST><TRACK_COUNT>{len(labels)}</TRACK_COUNT>\n{tracks}"
        "</TRACK_LIST></BWFXML>\n"
    ).encode()


def _text(chunk: bytes) -> str:
    """Decode the XML. It begins with ASCII, so an early zero means UTF-16, marked or not."""
    if 0 not in chunk[:4]:
        return tag_text(chunk)
    return chunk.decode("utf-16-be" if chunk[0] in b"\0\xfe" else "utf-16-le", "ignore")


def _function_label(function: str) -> str:
    mid_side = {"M-MID_SIDE": "Mid", "S-MID_SIDE": "Side"}
    return mid_side.get(function.upper()) or function.partition("-")[0]

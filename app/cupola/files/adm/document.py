"""The axml chunk, read within limits into its channels and the elements that link them."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from cupola.files.adm import common
from cupola.files.adm.blocks import AdmError, Channel, text
from cupola.progress import Progress

MAX_BLOCKS = 1_000_000
MAX_DEPTH = 32
_MAX_HELD = 500_000  # elements in memory at once; a block is dropped as soon as it is read
_READ_BYTES, _LONGEST_TAG_READS = 2**18, 16
_MAX_NAME = 200
_TOO_MANY = "it has over {:,} blocks"
_LINKING = (
    "audioProgramme", "audioContent", "audioObject", "audioPackFormat", "audioStreamFormat",
    "audioTrackFormat", "audioTrackUID",
)  # fmt: skip


@dataclass
class AdmDocument:
    """A parsed axml chunk. `elements` are by tag and then by ID, in upper case."""

    channels: dict[str, Channel] = field(default_factory=dict)
    elements: dict[str, dict[str, Element]] = field(
        default_factory=lambda: {tag: {} for tag in _LINKING}
    )

    def element(self, tag: str, key: str) -> Element:
        if key not in self.elements[tag]:
            raise AdmError(f"the {tag} {key[:40]} is used, but not defined")
        return self.elements[tag][key]

    def channel(self, key: str) -> Channel:
        """The channel of that ID, or the one that a track or stream format leads to."""
        for tag, link in (("audioTrackFormat", "Stream"), ("audioStreamFormat", "Channel")):
            if key in self.elements[tag]:
                key = next(iter(refs(self.elements[tag][key], f"audio{link}FormatID")), key)
        # The common definitions, and most writers, give the three the same number.
        key = key if key.startswith("AC_") else f"AC_{key[3:11]}"
        if found := self.channels.get(key) or _common_channel(key):
            return found
        raise AdmError(f"the audioChannelFormat {key[:40]} is used, but not defined")


def refs(element: Element, kind: str) -> list[str]:
    return [text(child).upper() for child in element.iterfind(f"{kind}Ref")]


def name_of(element: Element) -> str:
    return " ".join(element.get(f"{element.tag}Name", "")[:_MAX_NAME].split())


def parse(axml: bytes, progress: Progress | None = None) -> AdmDocument:
    if axml.count(b"audioBlockFormatID=") > MAX_BLOCKS:  # at once, and not after a minute's parsing
        raise AdmError(_TOO_MANY.format(MAX_BLOCKS))
    document, opened, held, blocks = AdmDocument(), list[Element](), 0, 0
    channel: Channel | None = None
    for event, element in _events(axml, progress):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            opened.append(element)
            if len(opened) > MAX_DEPTH:
                raise AdmError(f"its XML is nested over {MAX_DEPTH} deep")
            if (held := held + 1) > _MAX_HELD:
                raise AdmError(f"its XML has over {_MAX_HELD:,} elements, besides the blocks")
            if element.tag == "audioChannelFormat":
                channel = Channel(name_of(element), _kind(element))
            continue
        tag = opened.pop().tag
        if tag == "audioBlockFormat" and channel:
            if (blocks := blocks + 1) > MAX_BLOCKS:
                raise AdmError(_TOO_MANY.format(MAX_BLOCKS))
            channel.add_block(element)
            held -= len(element) + 1 + sum(map(len, element))
            element.clear()
        elif tag == "audioChannelFormat" and channel:
            channel.finish(element)
            document.channels[element.get(f"{tag}ID", "").upper()], channel = channel, None
            element.clear()
        elif tag in document.elements:
            key = element.get("UID" if tag == "audioTrackUID" else f"{tag}ID", "").upper()
            if document.elements[tag].setdefault(key, element) is not element:
                raise AdmError(f"the {tag} {key[:40]} is defined twice")
    return document


class _Feed(io.BytesIO):
    """The XML on its way to the parser, which starts over on a tag whenever a read cuts it."""

    def __init__(self, axml: bytes, progress: Progress | None) -> None:
        # Writers pad the chunk with zeros, which are not XML. In UTF-16 one may be half a letter.
        is_wide = axml[:2] in (b"\xff\xfe", b"\xfe\xff")
        super().__init__(axml if is_wide else axml.strip(b"\0 \t\r\n"))
        self.barren_reads = 0
        self._length, self._progress = len(axml), progress

    def read(self, _size: int | None = -1) -> bytes:
        if self.barren_reads > _LONGEST_TAG_READS:
            raise ParseError("a tag or a text runs on for megabytes")
        self.barren_reads += 1
        if self._progress:
            self._progress(self.tell() / self._length)
        return super().read(_READ_BYTES)


def _events(axml: bytes, progress: Progress | None) -> Iterator[tuple[str, Element]]:
    feed = _Feed(axml, progress)
    try:
        for event in iterparse(feed, ("start", "end"), forbid_dtd=True):
            feed.barren_reads = 0
            yield event
    except DefusedXmlException as error:
        raise AdmError("its XML has a DTD or entities, which are not read") from error
    except (ParseError, LookupError, ValueError) as error:  # the last two: an odd encoding
        raise AdmError(f"its XML is damaged ({error})") from error


def _kind(element: Element) -> common.Kind:
    said = element.get("typeDefinition"), element.get("typeLabel")
    for clue in (*said, element.get("audioChannelFormatID", "")[3:7]):
        for kind, label in common.TYPE_LABELS.items():
            if clue in (kind, label):
                return kind
    raise AdmError(f"the channel “{name_of(element)}” is of no known type")


def _common_channel(key: str) -> Channel | None:
    try:
        label, number = key[3:7], int(key[7:], 16)
    except ValueError:
        return None
    family, place = divmod(number - 1, 0x100)
    if label == common.TYPE_LABELS["DirectSpeakers"] and number in common.SPEAKERS:
        position = common.SPEAKERS[number]
        return Channel(common.speaker_label(number), "DirectSpeakers", position=position)
    if label == common.TYPE_LABELS["HOA"] and 0 <= family < 3 and place < (121, 121, 16)[family]:
        return Channel("", "HOA", harmonic=place, normalisation=common.NORMALISATIONS[family])
    if label == common.TYPE_LABELS["Binaural"] and number in (1, 2):
        return Channel(("LeftEar", "RightEar")[number - 1], "Binaural")
    return None

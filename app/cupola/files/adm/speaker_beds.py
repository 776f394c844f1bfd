"""The bed that holds a set of DirectSpeakers channels."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cupola.files.adm import common
from cupola.files.adm.common import SpeakerPosition
from cupola.files.channels.bed_formats import formats_for, named_bed
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker


def bed_for(
    positions: Sequence[SpeakerPosition],
) -> tuple[str | Layout, Sequence[SpeakerPosition]] | None:
    """A bed's format and each channel's place, or None if the channels need a track each.

    Room-centred speakers are a bed only in a format that has their places, with others left silent.
    """
    wanted, in_room = Counter(positions), any(position.cube for position in positions)
    for name, own in _named(len(positions), in_room):
        if wanted == Counter(own):
            return name, own
    if in_room:
        packs = ((name, common.in_cube(common.pack_positions(name))) for name in common.PACKS)
        larger = [(name, own) for name, own in packs if wanted <= Counter(own)]
        return min(larger, key=lambda pack: len(pack[1])) if larger and len(positions) > 1 else None
    if not 2 < len(positions) <= MAX_OUTPUTS or all(position.is_lfe for position in positions):
        return None
    speakers = (
        Speaker(n, wrapped(s.azimuth), s.elevation, role="subwoofer" if s.is_lfe else "main")
        for n, s in enumerate(positions, 1)
    )
    return Layout("", tuple(speakers)), positions


def _named(channels: int, in_room: bool) -> Iterator[tuple[str, Sequence[SpeakerPosition]]]:
    """The formats of so many channels, with the standard's own first."""
    for name in dict.fromkeys((*common.PACKS, *formats_for(channels))):
        if name in common.PACKS:
            positions = common.pack_positions(name)
        else:
            positions = tuple(common.speaker_position(s) for s in named_bed(name).speakers if s)
        if len(positions) == channels > 2:
            yield name, common.in_cube(positions) if in_room else positions

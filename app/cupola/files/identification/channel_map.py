"""What a clip plays of its file: all of the channels, or those that it picks."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.decoders.interface import AudioInfo
from cupola.files.audio.reader import AudioReader
from cupola.files.channels.bed_formats import (
    format_key,
    format_name,
    formats_for,
    layout_bed,
    named_bed,
)
from cupola.files.channels.labels import bed_of
from cupola.files.identification.identify import ChannelIdentity, identify, usual_format
from cupola.session.model import Clip
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.layouts.layout import Layout


def channel_count(clip: Clip, info: AudioInfo) -> int:
    return len(clip.channels) or info.channels


def clip_bed(clip: Clip, info: AudioInfo, wanted: str | Layout) -> BedFormat | None:
    """The bed that a clip plays, or None for mono and stereo.

    Raises FileError if the clip fits neither its file nor `wanted`. A file that is known to be of
    the `wanted` format keeps its own order of channels. Channels that are picked are in the
    format's usual order.
    """
    if (highest := max(clip.channels, default=0)) > info.channels:
        raise FileError(clip.file, f"has no channel {highest}; its last is {info.channels}")
    if (count := channel_count(clip, info)) <= 2:
        return None
    if isinstance(wanted, Layout):
        if wanted.outputs != count:
            raise FileError(clip.file, f"has {count} channels, and its layout has {wanted.outputs}")
        return layout_bed(wanted)
    name, possible = format_key(wanted), formats_for(count)
    if name != "auto" and name not in possible:
        others = f"it can be {', '.join(possible)}" if possible else "give it a layout of its own"
        raise FileError(clip.file, f"has {count} channels, so it is not {wanted}; {others}")
    identity = identify(clip.file, clip.stream)
    own = _picked_bed(clip, info, identity) if clip.channels else identity.bed
    if own and name in ("auto", format_name(own)):
        return own
    if name != "auto":
        return named_bed(name)
    if not possible:
        raise FileError(
            clip.file,
            f"has {count} channels; a clip is mono, stereo, Ambisonic of order 1 to "
            f"{MAX_ORDER} (4, 9, 16… channels), or a bed such as 5.1 or 7.1.4",
        )
    raise FileError(
        clip.file,
        f"has {count} channels, which is no usual format; if it is "
        f"{' or '.join(possible)}, give that as the track's bed format",
    )


def _picked_bed(clip: Clip, info: AudioInfo, identity: ChannelIdentity) -> BedFormat | None:
    """The bed of the channels that a clip picks. A sound field's lower orders are still it."""
    count, whole = len(clip.channels), identity.bed
    are_first = clip.channels == tuple(range(1, count + 1))
    if whole and whole.is_ambisonic and not identity.are_separate:
        if are_first and count == info.channels - 2 * whole.head_locked:
            return replace(whole, head_locked=False)
        is_kept = are_first or clip.file.suffix.lower() == ".amb"
        if is_kept and not whole.adaptor and whole.name in formats_for(count):
            return named_bed(whole.name)
    if identity.labels and 0 not in clip.channels:
        labelled = bed_of([identity.labels[number - 1] for number in clip.channels])
        if labelled and labelled.is_ambisonic:
            return labelled
    return named_bed(usual) if (usual := usual_format(count)) else None


@dataclass(frozen=True)
class ChannelSubset:
    """Some `channels` of a file, as a source of their own.

    `whole` gives a reader of the file at its own rate, which many of these may share.
    """

    whole: Callable[[], AudioReader]
    channels: tuple[int, ...]

    @property
    def info(self) -> AudioInfo:
        return replace(self.whole().info, channels=len(self.channels))

    def open(self) -> "ChannelSubset":
        return self

    def decode(self, start: int, frames: int) -> Samples:
        reader = self.whole()
        if max(self.channels) > reader.info.channels:
            raise FileError(reader.path, "was replaced while it was being read")
        samples = reader.read_rows(start, frames, [number - 1 for number in self.channels])
        if 0 in self.channels:
            samples[[number == 0 for number in self.channels]] = 0
        return samples

    def close(self) -> None:
        """The shared reader is closed by its owner."""

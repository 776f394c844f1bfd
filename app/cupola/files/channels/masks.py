"""The layouts that a WAV file's channel mask can name.

A mask also fixes the order of the channels: that of its bits.
"""

from dataclasses import dataclass

from cupola.files.channels.bed_formats import layout_bed
from cupola.files.channels.speaker_labels import LAYOUTS, MASK_BITS
from cupola.spatial.layouts.layout import Layout

_WRITTEN = "3.0", "quad", "5.0", "5.1", "5.1.2", "5.1.4", "7.1", "7.1.4"
_SURROUNDS = {"Ls": "Lrs", "Rs": "Rrs"}  # a lone pair has the bits of the rear one


@dataclass(frozen=True)
class ChannelMask:
    """A WAV channel mask. `rows` are the layout's outputs, from 0, in the order of its `bits`."""

    bits: int
    rows: tuple[int, ...]

    @property
    def keeps_order(self) -> bool:
        return list(self.rows) == sorted(self.rows)


def mask_of(layout: Layout) -> ChannelMask | None:
    """The mask of a layout that stands and is wired as a standard one, whatever it is called."""
    bed = layout_bed(layout)
    outputs = [speaker and speaker.channel for speaker in bed.speakers]
    if bed.name not in _WRITTEN or outputs != list(range(1, len(outputs) + 1)):
        return None
    bits = [MASK_BITS.index(_SURROUNDS.get(label, label)) for label in LAYOUTS[bed.name].split()]
    order = sorted(range(len(bits)), key=bits.__getitem__)
    return ChannelMask(sum(1 << bit for bit in bits), tuple(order))

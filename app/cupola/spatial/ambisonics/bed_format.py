"""What the channels of a bed are: the feeds of some speakers, or a sound field."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.ambisonics import transforms
from cupola.spatial.layouts.layout import Speaker

A_FORMAT = "a-format"
"""The name of four capsules in a tetrahedron, whose adaptor gives AmbiX."""


@dataclass(frozen=True)
class BedFormat:
    """The meaning of each channel of a bed.

    A bed for speakers has one of `speakers` for each channel, with None where a channel is not
    used. Its `name` is that of the usual layout that has the same speakers, if there is one.

    A sound field has no speakers, and its `name` is its convention. Where its channels are not the
    convention's own, in its order, `adaptor` is the matrix that makes them so.

    With `head_locked`, the last two channels are a stereo pair that does not turn with the head.
    """

    name: str
    speakers: tuple[Speaker | None, ...] = ()
    adaptor: tuple[tuple[float, ...], ...] = ()
    head_locked: bool = False

    @property
    def is_ambisonic(self) -> bool:
        return not self.speakers

    def to_ambix(self, channels: int) -> Floats:
        """The matrix (AmbiX channels, channels) of a sound field. It drops a head-locked pair."""
        own = channels - 2 * self.head_locked
        adaptor = np.array(self.adaptor) if self.adaptor else np.eye(own)
        convention = "ambix" if self.name == A_FORMAT else cast(transforms.Convention, self.name)
        matrix = transforms.to_ambix(convention, len(adaptor)) @ adaptor
        return np.pad(matrix, ((0, 0), (0, channels - own)))

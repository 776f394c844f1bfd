"""The one place that decides what a file's channels are.

What the file declares comes first, then its name, then its signal, and last its count.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from cupola.errors import FileError
from cupola.files.audio.reader import probe
from cupola.files.audio.take import Take
from cupola.files.channels.bed_formats import HEAD_LOCKED_SUFFIX, bed_title, formats_for, named_bed
from cupola.files.channels.labels import ambisonic_labels, bed_of
from cupola.files.channels.name_hints import AMBISONIC, is_named_b_format, named_format
from cupola.files.channels.speaker_labels import MASK_BITS, mask_labels, standard_label
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.identification.declaration import BY_COUNT, BY_MASK, Declaration
from cupola.files.identification.declared import declarations
from cupola.spatial.ambisonics.bed_format import A_FORMAT, BedFormat
from cupola.spatial.ambisonics.energy_ratios import EnergyRatios

_USUAL = {3: "3.0", 5: "5.0", 6: "5.1", 8: "7.1", 10: "5.1.4", 12: "7.1.4", 14: "9.1.4", 24: "22.2"}
_NEXT_MOST_USUAL = {
    4: "quad", 6: "ambix+stereo", 7: "7.0", 8: "octagon", 9: "7.0.2", 10: "7.1.2", 11: "7.0.4",
    12: "ring-12", 14: "7.1.6", 16: "9.1.6", 24: "dome-24",
}  # fmt: skip
_UNDESCRIBED = {2: "Ltm Rtm", 4: "Ltf Rtf Ltr Rtr"}
_REST_OF_22_2 = "LFE2 Ltm Rtm Cbf Lbf Rbf"
_LIBSNDFILE_EIGHT = tuple(mask_labels(0xFF))
_BY_NAME, _BY_SIGNAL = "its name", "its signal"


@dataclass(frozen=True)
class ChannelIdentity:
    """What the channels of a file are, and the `basis` for saying so, such as "its name".

    `bed` is how they play as one clip. It is None for mono and stereo, and where nothing fits. If
    they `are_separate` sounds, such as a recorder's tracks, each is better on a track of its own.
    `labels` are what the file calls them, and the mono files of one take share a `family`.

    A guess has the format that is the likeliest `alternative`. `doubt` is a warning, in a sentence.
    """

    bed: BedFormat | None
    basis: str
    is_guess: bool = False
    alternative: str = ""
    doubt: str = ""
    labels: tuple[str, ...] = ()
    are_separate: bool = False
    family: str = ""


def identify(path: Path, stream: int = 1) -> ChannelIdentity:
    """What a stream's channels are, or FileError if it cannot play. Cached until it changes."""
    return _identify(path, path.absolute(), stamp_of(path), stream)


def usual_format(channels: int) -> str | None:
    """What so many channels are, when nothing else is known."""
    return "ambix" if "ambix" in formats_for(channels) else _USUAL.get(channels)


class _Clues:
    """The clues to one stream. Its signal is read only if it is asked about."""

    def __init__(self, path: Path, stream: int) -> None:
        self.path, self._stream = path, stream
        self.channels = probe(path, stream).channels
        self.formats = formats_for(self.channels)
        self.named = named_format(path, self.channels)
        self.suffix = "" if "ambix" in self.formats else HEAD_LOCKED_SUFFIX
        self.fits_ambisonics = f"ambix{self.suffix}" in self.formats
        self.is_amb = path.suffix.lower() == ".amb" and self.named == "fuma"

    @cached_property
    def ratios(self) -> EnergyRatios:
        return self.ratios_with(3)

    def ratios_with(self, fourth: int) -> EnergyRatios:
        """The energy ratios of the first three channels and this one."""
        try:
            return Take([self.path], self._stream).energy_ratios([0, 1, 2, fourth])
        except FileError as error:
            if isinstance(error.__cause__, OSError):  # it may pass, and the answer is cached
                raise
            return EnergyRatios.of_silence()  # its clip shows that it is damaged

    @property
    def is_named_ambisonic(self) -> bool:
        return self.named == AMBISONIC or bool(self.named and named_bed(self.named).is_ambisonic)

    @property
    def sounds_ambisonic(self) -> bool:
        """Whether its signal is a sound field's. That takes more at a usual layout's count."""
        if not self.fits_ambisonics:
            return False
        is_contested = self.channels > 4 and self.channels in _NEXT_MOST_USUAL
        return self.ratios.is_plainly_a_field if is_contested else bool(self.ratios.is_field)

    @property
    def may_be_ambisonic(self) -> bool:
        return self.fits_ambisonics and (self.is_named_ambisonic or not self.named)

    @property
    def seems_mislabelled_ambisonics(self) -> bool:
        """Whether its signal, or its name with its signal's consent, overrules a layout."""
        return self.may_be_ambisonic and (
            self.sounds_ambisonic or (self.is_named_ambisonic and self.ratios.is_field is not False)
        )

    def guess(self, name: str, basis: str, *others: str, doubt: str = "") -> ChannelIdentity:
        """A guess at the format `name`, with `others` preferred as its alternative."""
        return ChannelIdentity(
            named_bed(name), basis, True, self.alternative_to(name, *others), doubt
        )

    def alternative_to(self, chosen: str, *preferred: str) -> str:
        others = [*preferred, usual_format(self.channels), _NEXT_MOST_USUAL.get(self.channels)]
        others += self.formats
        return next(
            (name for name in others if name and name != chosen and name in self.formats), ""
        )


@lru_cache(maxsize=4096)
def _identify(path: Path, absolute: Path, stamp: Stamp, stream: int) -> ChannelIdentity:
    """The cached answer. `absolute` and `stamp` are here to key the cache."""
    found = declarations(path, stream)
    if probe(path, stream).channels <= 2:
        first = found[0] if found else Declaration((), BY_COUNT)
        return ChannelIdentity(None, first.basis, labels=first.labels, family=first.family)
    clues = _Clues(path, stream)
    for declaration in found:
        if not declaration.is_layout and (identity := _of_labels(declaration)):
            return identity
    layouts = (_of_layout(clues, declaration) for declaration in found if declaration.is_layout)
    identity = next(filter(None, layouts), None) or _guessed(clues)
    names = next((each for each in found if not each.is_layout or "Lt" in each.labels), None)
    if names and _are_separate(clues, names.labels, identity):
        return replace(identity, basis=names.basis, labels=names.labels, are_separate=True)
    return identity


def _of_labels(declaration: Declaration) -> ChannelIdentity | None:
    """The identity that labels give, or None unless they make a bed with every speaker named."""
    bed = declaration.bed or bed_of(declaration.labels)
    if not bed or (bed.speakers and "" in declaration.labels and not declaration.is_layout):
        return None
    doubt = declaration.doubt
    if bed.name == A_FORMAT and declaration.mounting:
        doubt = f"The microphone's position was {declaration.mounting}, which is not allowed for."
    return ChannelIdentity(bed, declaration.basis, doubt=doubt, labels=declaration.labels)


def _of_layout(clues: _Clues, declaration: Declaration) -> ChannelIdentity | None:
    """What a declared speaker layout makes of the file, or None if it is not believed.

    FFmpeg and libsndfile stamp a layout on whatever they write.
    """
    identity = _of_labels(_with_heights(declaration))
    if not (identity and identity.bed and identity.bed.speakers):
        return identity
    bed, named, is_implied = identity.bed, clues.named, declaration.is_implied
    if named and named != bed.name and (is_implied or clues.is_amb):
        return None
    if clues.seems_mislabelled_ambisonics:
        title = bed_title(bed, clues.channels)
        doubt = f"It is marked as {title}, but converters mark Ambisonics as speakers."
        return None if is_implied else replace(_guessed(clues), doubt=doubt, alternative=bed.name)
    if clues.channels == 4 and clues.may_be_ambisonic and clues.ratios.is_field is None:
        if is_implied or bed.name == "lcrs":  # FFmpeg's default
            return None
        doubt = "Converters mark Ambisonics so too, and its signal could be either."
        other = clues.ratios.convention or "ambix"
        return replace(identity, is_guess=True, alternative=other, doubt=doubt)
    if declaration.basis == BY_COUNT:
        return None if clues.channels == 4 else _by_count(clues, bed)
    if identity.labels == _LIBSNDFILE_EIGHT and declaration.basis == BY_MASK:
        doubt = _lfe_warning(clues, bed) or "Libsndfile marks any eight channels so."
        return replace(identity, is_guess=True, alternative="7.1", doubt=doubt)
    if is_implied and clues.channels == 8 and not named and _lfe_warning(clues, bed):
        return replace(_by_count(clues, bed), basis=declaration.basis)
    return identity


def _with_heights(declaration: Declaration) -> Declaration:
    """Add the heights that programs leave out, as a mask lacks Atmos's top middle pair."""
    named = tuple(filter(None, declaration.labels))
    if named == MASK_BITS and len(declaration.labels) == 24:
        return replace(declaration, labels=(*named, *_REST_OF_22_2.split()))
    heights = tuple(_UNDESCRIBED.get(len(declaration.labels) - len(named), "").split())
    is_surround = len(named) >= 5 and declaration.labels[: len(named)] == named and "C" in named
    if not (heights and is_surround) or {*heights} & {*named}:
        return declaration
    doubt = f"Its last {len(heights)} channels are not described, and are taken to be overhead."
    return replace(declaration, labels=named + heights, doubt=doubt)


def _guessed(clues: _Clues) -> ChannelIdentity:
    if clues.is_amb:
        labels = ambisonic_labels("fuma", clues.channels)
        return ChannelIdentity(named_bed("fuma"), _BY_NAME, labels=labels)
    if clues.named and clues.named != AMBISONIC:
        return clues.guess(clues.named, _BY_NAME)
    usual = usual_format(clues.channels)
    if clues.named or usual == "ambix" or clues.sounds_ambisonic:
        return _guessed_ambisonics(clues)
    if usual is None:
        return ChannelIdentity(None, BY_COUNT, True, clues.alternative_to(""), are_separate=True)
    return _by_count(clues, named_bed(usual))


def _guessed_ambisonics(clues: _Clues) -> ChannelIdentity:
    heard = clues.ratios.convention
    if heard == "n3d" and clues.channels == 4 and is_named_b_format(clues.path):
        heard = "fuma"  # whose gains often stray
    others = () if clues.suffix else ("ambix", "fuma", "n3d")
    if heard and heard + clues.suffix in clues.formats:
        return clues.guess(heard + clues.suffix, _BY_SIGNAL, *others)
    name, basis = f"ambix{clues.suffix}", _BY_NAME if clues.named else BY_COUNT
    if clues.ratios.is_field is False:
        return clues.guess(name, basis, doubt="Its signal is not that of a sound field.")
    return clues.guess(name, basis, *others)


def _by_count(clues: _Clues, bed: BedFormat) -> ChannelIdentity:
    alternative = clues.alternative_to(bed.name)
    return ChannelIdentity(bed, BY_COUNT, True, alternative, _lfe_warning(clues, bed))


def _lfe_warning(clues: _Clues, bed: BedFormat) -> str:
    """A warning if what the bed takes for its LFE is no LFE."""
    row = next((n for n, s in enumerate(bed.speakers) if s and s.role == "subwoofer"), None)
    if row is None or not clues.ratios_with(row).has_full_range_fourth:
        return ""
    ring = ", so this may be a ring" if clues.channels in (6, 8, 12, 24) else ""
    return f"Channel {row + 1} goes to the subwoofers as the LFE, though it is full-range{ring}."


def _are_separate(clues: _Clues, names: tuple[str, ...], identity: ChannelIdentity) -> bool:
    """Whether track names that make no bed outweigh what else is known."""
    if "Lt" in names:  # a bed and its downmix
        return True
    if len(set(names)) == 1 or (clues.is_named_ambisonic and identity.basis == _BY_NAME):
        return False
    if len({re.sub(r"\d+", "", name) for name in names}) == 1:  # Tr1, Tr2 and so on
        return identity.basis == BY_COUNT and not clues.sounds_ambisonic
    are_speakers = 2 * sum(map(bool, map(standard_label, names))) > len(names)
    return identity.is_guess or not are_speakers

"""Joining a recording that is split over several files into one, as a clip has only one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError
from cupola.files.audio.channel_tags import ChannelTags
from cupola.files.audio.reader import probe
from cupola.files.audio.take import Take
from cupola.files.channels.bed_formats import formats_for
from cupola.files.channels.labels import ambisonic_labels, bed_of, labelled_speakers
from cupola.files.channels.speaker_labels import are_a_pair
from cupola.files.channels.split_files import (
    is_part,
    named_channel,
    natural_key,
    parts_of,
    without_channel_number,
)
from cupola.files.identification.identify import identify
from cupola.files.sessions.made_audio import made_path
from cupola.progress import Progress
from cupola.spatial.ambisonics.bed_format import A_FORMAT

_BLOCK_FRAMES = 2**15
_MOST_IN_ONE_FILE = 8  # in FLAC, and in a browser, which is why recordings are split
_FEWEST_NUMBERED = 4  # fewer, such as 01_L and 02_R, may well be separate takes
_ACN_ORDER = [0, 2, 3, 1]  # of W, X, Y and Z


class _MonoFile(NamedTuple):
    """A file that may be one channel of a recording."""

    path: Path
    label: str


class _SetKey(NamedTuple):
    """What the mono files of a set share: a `name` in theirs if it `is_guess`, or else a family."""

    folder: Path
    suffix: str
    name: str
    is_guess: bool


_Sets = dict[_SetKey, list[_MonoFile]]


@dataclass(frozen=True)
class SplitTake:
    """The files of one recording, in order. `labels` are known where each file is a channel.

    It `is_guess` if nothing but the files' names says that they belong together.
    """

    take: Take
    name: str
    labels: tuple[str, ...] = ()
    is_guess: bool = True

    def join(self, session_file: Path | None, progress: Progress | None) -> Path:
        """Write it as one file beside the session. The samples stay as they are."""
        take, path = self.take, made_path(session_file, self.name)
        with take:
            starts = range(0, take.frames, _BLOCK_FRAMES)
            blocks = (take.read(at, min(_BLOCK_FRAMES, take.frames - at)) for at in starts)
            take.write(
                path, (take.channels, take.frames), blocks, progress, ChannelTags(self.labels)
            )
        return path


def may_be_split(files: Sequence[Path]) -> bool:
    """A quick look at whether some are to be joined. Only one file is opened."""
    if sum(bool(named_channel(file)) for file in files) > 1 or any(map(is_part, files)):
        return True
    with suppress(FileError):
        return len(files) > 1 and files[0].stem[:1].isdigit() and bool(identify(files[0]).family)
    return False


def split_takes(files: Iterable[Path]) -> dict[Path, SplitTake | FileError]:
    """For each file that is one of a set, the set, or else why that is not whole.

    Parts are looked for beside a file. Mono files are joined only to others that are given.
    """
    found: dict[Path, SplitTake | FileError] = {}
    sets: _Sets = defaultdict(list)
    for file in sorted(files, key=natural_key):
        try:
            if file not in found and len(parts := parts_of(file)) > 1:
                take = Take(parts)
                if take.channels > _MOST_IN_ONE_FILE or "ambix" in formats_for(take.channels):
                    found |= dict.fromkeys(parts, SplitTake(take, take.name))
            elif probe(file).channels == 1 and (membership := _set_and_label(file)):
                key, label = membership
                sets[key].append(_MonoFile(file, label))
        except FileError as error:
            found[file] = error
    for key, members in (sets | _numbered_sets(sets)).items():
        with suppress(FileError):
            for split in _takes_among(members, key.name, key.is_guess):
                found |= dict.fromkeys(split.take.files, split)
    return found


def _set_and_label(file: Path) -> tuple[_SetKey, str] | None:
    identity = identify(file)
    if identity.family and identity.labels:
        return _SetKey(file.parent, file.suffix, identity.family, False), identity.labels[0]
    if named := named_channel(file):
        return _SetKey(file.parent, file.suffix, named.whole, True), named.label
    return None


def _numbered_sets(sets: _Sets) -> _Sets:
    """The beds among lone files whose names differ by a number too, as `Mix_03_C` does."""
    numbered: _Sets = defaultdict(list)
    for key, members in sets.items():
        if key.is_guess and len(members) == 1:
            numbered[key._replace(name=without_channel_number(key.name))] += members
    return {
        key: members
        for key, members in numbered.items()
        if key not in sets
        and len(members) >= _FEWEST_NUMBERED
        and bed_of([m.label for m in members])
    }


def _takes_among(members: list[_MonoFile], name: str, is_guess: bool) -> Iterator[SplitTake]:
    """The files as one bed, or else any pairs. Stems that only share a word stay apart."""
    labels = [label for _, label in members]
    bed = bed_of(labels)
    is_bed = bed and (bed.name or len(labels) >= 5 or "LFE" in labels or not is_guess)
    is_placed = not is_guess and len(labels) == 2 and labelled_speakers(labels)
    pairs = [
        [left, right]
        for left in members
        for right in members
        if are_a_pair(left.label, right.label)
    ]
    for chosen in [_in_order(members)] if is_bed or (is_placed and not pairs) else pairs:
        files, own = zip(*chosen, strict=True)
        take = Take(files)
        if is_guess and take.mismatches and not all(f.stem.endswith(f".{n}") for f, n in chosen):
            continue
        title = (name if is_guess else "") or _take_name(take)
        if is_guess and "".join(own).upper() == "WXYZ" and take.likely_convention() == "sn3d":
            take, own = Take([files[index] for index in _ACN_ORDER]), ambisonic_labels("ambix", 4)
        elif is_guess and bed and bed.name == "ambix" and take.likely_convention() == "n3d":
            own = tuple(label.upper().replace("ACN", "N3D") for label in own)
        yield SplitTake(take, title, own, is_guess)


def _in_order(members: list[_MonoFile]) -> list[_MonoFile]:
    """The files in their format's usual order, where it has one."""
    bed = bed_of([label for _, label in members])
    if bed and bed.speakers and all(bed.speakers):
        ranks = [speaker.channel for speaker in bed.speakers if speaker]
    elif bed and bed.adaptor and bed.name != A_FORMAT and not bed.head_locked:
        ranks = [column.index(1) for column in zip(*bed.adaptor, strict=True)]
    else:
        return members
    return [member for _, member in sorted(zip(ranks, members, strict=True))]


def _take_name(take: Take) -> str:
    """What the files' names share, or their folder's name if that is only a number."""
    whole = named.whole if (named := named_channel(take.files[0])) else ""
    return (
        take.files[0].parent.name if whole.isdigit() or take.name.isdigit() else whole or take.name
    )

"""All that an export will write, worked out and checked before anything is rendered."""

import dataclasses
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import msgspec
from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.exporting.file_names import Destination, destinations, numbered, stems_of
from cupola.files.audio.channel_tags import ChannelTags
from cupola.files.audio.writer import Encoding, encoding_for
from cupola.files.channels.labels import BINAURAL, HEAD_LOCKED, ambisonic_labels, speaker_labels
from cupola.files.channels.masks import mask_of
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.layouts.layout_file import layout_path
from cupola.files.sessions.relinking import room_files
from cupola.files.sessions.session_file import checked
from cupola.files.text.reading import explain
from cupola.render.output.output import Output, design_output
from cupola.render.playlist.arrangement import Arrangement, arrange
from cupola.render.reverb.rooms import heard_rooms
from cupola.session.delivery import AMBISONIC_KINDS, KINDS, MAX_FUMA_ORDER, VIDEO_FORMATS, Delivery
from cupola.session.model import Session
from cupola.session.values import MAX_SECONDS
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.decoders.decoding import Method
from cupola.spatial.layouts.layout import Layout

if TYPE_CHECKING:
    from cupola.files.video.writer import Footage

Span = tuple[float, float | None] | Literal["loop"] | None
"""From and to, in seconds, where None is the end; or the session's loop; or the whole."""

_NOT_FOR_ADM = {
    "stems": "stems, as each track is an object of its own",
    "mono_files": "mono files",
    "is_normalised": "normalising, as its loudness depends on where it is played",
}


class OutputFile(NamedTuple):
    """A file that holds these `rows` of the output, and if it is a video its `footage` too."""

    path: Path
    rows: slice | list[int]
    encoding: Encoding
    footage: "Footage | None" = None


@dataclass(frozen=True, eq=False)
class ExportPlan:
    """The plan of one target. `span` is in frames, and `stems` has each one's files by name."""

    delivery: Delivery
    session: Session
    arrangement: Arrangement
    output: Output
    span: range
    master: tuple[OutputFile, ...]
    stems: dict[str, tuple[OutputFile, ...]]
    notes: tuple[str, ...]

    @property
    def files(self) -> list[OutputFile]:
        return [*self.master, *(file for files in self.stems.values() for file in files)]

    @property
    def paths(self) -> list[Path]:
        return [file.path for file in self.files]


@dataclass(frozen=True, eq=False)
class AdmPlan:
    """The plan of an ADM target."""

    delivery: Delivery
    session: Session
    seconds: tuple[float, float] | None
    path: Path
    least_size: int

    @property
    def paths(self) -> list[Path]:
        return [self.path]


def overridden(
    session: Session,
    order: int | None,
    layout: str | os.PathLike[str] | Layout | None,
    decoder: Method | None = None,
) -> Session:
    layout = layout or session.layout
    return checked(
        replace(
            session,
            order=session.order if order is None else order,
            layout=layout if isinstance(layout, Layout) else os.fspath(layout),
            decoding=replace(session.decoding, method=decoder or session.decoding.method),
        )
    )


def plan_export(
    session: Session, path: Path, deliveries: Sequence[Delivery], span: Span = None
) -> list[ExportPlan | AdmPlan]:
    """A plan for each target, or CupolaError for whatever can be known to be impossible."""
    if not deliveries:
        raise CupolaError("There is nothing to export: no target is given.")
    session, deliveries = checked(session), [_checked(delivery) for delivery in deliveries]
    seconds = _seconds(session, span)
    plans = [
        _video_plan(session, delivery, place.master, seconds)
        if place.suffix[1:] in VIDEO_FORMATS
        else _plan(_session_for(session, delivery), delivery, place, seconds)
        for delivery, place in zip(deliveries, destinations(path, deliveries), strict=True)
    ]
    written = [path for plan in plans for path in plan.paths]
    _protect(session, written)
    read = [layout_path(layout) for layout in (session.layout, *(d.layout for d in deliveries))]
    read += [Path(delivery.hrtf) for delivery in deliveries if delivery.hrtf]
    protect_inputs(written, read, "a file that this export reads")
    return plans


def _checked(delivery: Delivery) -> Delivery:
    def plain(value: object) -> object:  # scripts give paths, and numpy's numbers
        return value.item() if hasattr(value, "item") else str(value)

    if delivery.to not in KINDS:
        raise CupolaError(f'There is no output "{delivery.to}". Choose one of {", ".join(KINDS)}.')
    try:
        delivery = msgspec.convert(msgspec.to_builtins(delivery, enc_hook=plain), Delivery)
    except msgspec.ValidationError as error:
        raise CupolaError(f"The export's {explain(error, Delivery)}") from error
    if not (delivery.master or delivery.stems):
        raise CupolaError(f"The {delivery.to} target has neither a master nor stems.")
    if delivery.to == "fuma" and (delivery.order or 0) > MAX_FUMA_ORDER:
        raise CupolaError(f"FuMa ends at order {MAX_FUMA_ORDER}. Use AmbiX for a higher one.")
    if delivery.to == "adm" and delivery.bits == 32:
        raise CupolaError("An ADM master has 16 or 24 bits, and no float.")
    for field, what in _NOT_FOR_ADM.items():
        if delivery.to == "adm" and getattr(delivery, field):
            raise CupolaError(f"An ADM master has no {what}.")
    return delivery


def _seconds(session: Session, span: Span) -> tuple[float, float | None]:
    if span == "loop" and session.loop is None:
        raise CupolaError("The session has no loop to export.")
    if isinstance(span, str) and span != "loop":
        raise CupolaError(f'A range is "loop", or two times in seconds, and not "{span}".')
    start, end = (session.loop if isinstance(span, str) else span) or (0.0, None)
    if not 0 <= start < (MAX_SECONDS if end is None else end) <= MAX_SECONDS:
        raise CupolaError(f"A range must end after it starts, from 0 to {MAX_SECONDS:g} s.")
    return start, end


def _session_for(session: Session, delivery: Delivery) -> Session:
    """The session at the target's own rate, so that the master's ceiling holds there too."""
    session = replace(session, sample_rate=delivery.sample_rate or session.sample_rate)
    return overridden(session, delivery.order_in(session), delivery.layout, delivery.decoder)


def _plan(
    session: Session, delivery: Delivery, place: Destination, seconds: tuple[float, float | None]
) -> ExportPlan | AdmPlan:
    rate, (start, end) = session.sample_rate, seconds
    arrangement, output = _arranged(session), _output(session, delivery)
    rooms = heard_rooms(session, arrangement)
    last = arrangement.frames + rooms.tail + output.tail
    span = range(round(start * rate), last if end is None else round(end * rate))
    if span.start >= last or not span:
        raise CupolaError(f"There is nothing in that range: the mix ends at {last / rate:.3f} s.")
    if delivery.to == "adm":
        if place.master.suffix.lower() not in ("", ".wav"):
            raise FileError(place.master, "cannot hold ADM, which is a kind of .wav")
        times = None if seconds == (0, None) else (start, span.stop / rate)
        size = len(span) * (delivery.bits or 24) // 8
        return AdmPlan(delivery, session, times, place.master, size)

    def files(path: Path) -> tuple[OutputFile, ...]:
        return tuple(_files(path, place.suffix, delivery, output, rate, len(span)))

    if delivery.stems and os.path.isfile(place.stems):  # noqa: PTH113 - this never raises
        raise FileError(place.stems, "is a file, and stems need a folder")
    names = stems_of(session, delivery)
    master = files(place.master) if delivery.master else ()
    stems = {name: files(place.stems / (name + place.suffix)) for name in names}
    notes = [f"{problem}. It is left out." for problem in rooms.problems]
    notes += _notes(delivery, (master or next(iter(stems.values())))[0])
    return ExportPlan(delivery, session, arrangement, output, span, master, stems, tuple(notes))


def _video_plan(
    session: Session, delivery: Delivery, path: Path, seconds: tuple[float, float | None]
) -> ExportPlan:
    from cupola.exporting import video as export_video  # PyAV is slow to load

    delivery = export_video.for_video(delivery, path)
    session = _session_for(session, delivery)
    footage, span, encoding = export_video.planned_footage(session, delivery, path, seconds)
    assert session.video
    facing = session.video.azimuth, session.video.elevation
    arrangement = _arranged(session)
    output = dataclasses.replace(_output(session, delivery), facing=facing)
    beyond_s = (arrangement.frames - span.stop) / session.sample_rate if seconds[1] is None else 0
    notes = tuple(export_video.video_notes(session, delivery, beyond_s))
    master = (OutputFile(path, slice(None), encoding, footage),)
    return ExportPlan(delivery, session, arrangement, output, span, master, {}, notes)


def _arranged(session: Session) -> Arrangement:
    arrangement = arrange(session, session.sample_rate)
    if not arrangement.frames:
        raise CupolaError(f"There is nothing to export: {arrangement.why_empty}")
    return arrangement


def _output(session: Session, delivery: Delivery) -> Output:
    match kind := delivery.to:
        case "ambix" | "n3d" | "fuma":
            return Output("ambix", session.order, convention=kind, head_locked=delivery.head_locked)
        case "adm":
            return Output("ambix", session.order)
    hrtf = Path(delivery.hrtf) if delivery.hrtf else None
    return design_output(session, kind, session.sample_rate, hrtf, delivery.virtual_speakers)


def _files(
    path: Path, suffix: str, delivery: Delivery, output: Output, rate: int, frames: int
) -> Iterator[OutputFile]:
    """The files that stand for `path`: itself, or a folder of its name with one per channel."""
    labels, names = _channel_labels(output), _channel_names(output)

    def file(path: Path, rows: slice | list[int], mask: int = 0, family: str = "") -> OutputFile:
        own = rows if isinstance(rows, list) else range(output.channels)[rows]
        tags = ChannelTags(
            tuple(labels[r] for r in own), tuple(names[r] for r in own), family, mask
        )
        encoding = encoding_for(path, len(own), rate, frames, delivery.bits, tags)
        return OutputFile(path, rows, encoding)

    if suffix == ".amb" and delivery.to != "fuma":
        raise FileError(path, "would be taken for FuMa; export to FuMa, or use .wav or .caf")
    companion = ".wav" if suffix == ".amb" else suffix
    if delivery.mono_files:
        folder = path.with_suffix("") if path.suffix.lower() == suffix else path
        family = f"{zlib.crc32(ascii((folder.name, labels, rate, frames)).encode()):08X}"
        for row, name in enumerate(numbered(names)):
            yield file(folder / (name + companion), [row], family=family)
    elif output.head_locked and delivery.to == "fuma":  # whose channel count tells its order
        yield file(path, output.ambisonic_rows)
        yield file(path.with_name(f"{path.stem} head-locked{companion}"), output.feed_rows)
    elif delivery.to == "speakers" and output.layout and (mask := mask_of(output.layout)):
        is_reordered = not mask.keeps_order and (delivery.wav_order or suffix == ".flac")
        rows = list(mask.rows) if is_reordered else slice(None)
        yield file(path, rows, mask.bits if mask.keeps_order or is_reordered else 0)
    else:
        yield file(path, slice(None))


def _channel_labels(output: Output) -> tuple[str, ...]:
    """What each channel is, so that the file opens again as the same thing."""
    if output.filters:
        return BINAURAL
    if output.layout:
        return speaker_labels([output.layout.on_output(n + 1) for n in range(output.channels)])
    harmonics = ambisonic_labels(output.convention, channel_count(output.order))
    return harmonics + HEAD_LOCKED[: output.feeds]


def _channel_names(output: Output) -> list[str]:
    if output.filters or output.target == "stereo":
        return ["L", "R"]
    if output.layout:
        speakers = map(output.layout.on_output, range(1, output.channels + 1))
        return [speaker.name if speaker else "unused" for speaker in speakers]
    return [label.replace("N3D", "ACN") for label in _channel_labels(output)]


def _notes(delivery: Delivery, first: OutputFile) -> Iterator[str]:
    if first.encoding.tags.mask and isinstance(first.rows, list) and not delivery.wav_order:
        yield "FLAC fixes the order of 7.1: outputs 7 and 8, the rear pair, come before 5 and 6."
    if delivery.wav_order and not first.encoding.tags.mask:
        yield "WAV order makes no difference: it is for the interleaved feeds of 7.1 and 7.1.4."
    if delivery.rooms_apart and not delivery.stems:
        yield "Keeping the rooms apart makes no difference to a master: it is for stems."
    if delivery.head_locked and delivery.to not in AMBISONIC_KINDS:
        yield f"Head-locked stereo makes no difference to {delivery.to}: it is for Ambisonics."


def _protect(session: Session, paths: Sequence[Path]) -> None:
    """Refuse to write over the session's media, by whatever link or spelling it is reached."""
    played = {clip.file for track in session.tracks for clip in track.clips}
    played.update(room_files(session))
    sources = {identity for file in played for identity in _identities(file)}
    video = set(_identities(session.video.file)) if session.video else set()
    taken: set[object] = set()
    for path in paths:
        own = set(_identities(path))
        if own & video:
            raise FileError(path, "is this session's video; export to another name")
        if own & sources:
            raise FileError(path, "is audio that this session plays; export to another name")
        if own & taken:
            raise FileError(path, "is the same file as another of this export")
        taken |= own


def _identities(path: Path) -> Iterator[object]:
    with suppress(OSError, ValueError):
        yield os.path.normcase(os.path.realpath(path))
        if (status := path.stat()).st_ino:
            yield status.st_dev, status.st_ino

"""What makes an export other than its maker would expect, apart from its levels."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from os.path import commonpath
from pathlib import Path
from typing import NamedTuple

from cupola.errors import CupolaError, FileError
from cupola.exporting.plan import AdmPlan, ExportPlan
from cupola.exporting.stale_files import StaleFiles
from cupola.files.audio.reader import AudioReader, probe
from cupola.files.channels.bed_formats import bed_title, format_name
from cupola.files.identification.identify import identify, usual_format
from cupola.phrases import counted, listed, numbered
from cupola.render.playlist.arrangement import Arrangement, arrange
from cupola.render.sources.panning import stereo_pair_of
from cupola.session.edits import track_name
from cupola.session.mixing.groups import audible, soloed
from cupola.session.model import Session
from cupola.shortage import shortage_behind


class PlanWarnings(NamedTuple):
    """The warnings that are known before a render: of the `mix`, and of each file's flaw."""

    mix: tuple[str, ...]
    flaws: dict[Path, str]

    def flaws_beyond(self, warnings: Sequence[str]) -> Iterator[str]:
        """The flaws of files that a render's `warnings` miss, as it never read them."""
        for file, flaw in self.flaws.items():
            if not any(warning.startswith(f"{file} ") for warning in warnings):
                yield f"{file} {flaw}."


def plan_warnings(plan: ExportPlan | AdmPlan) -> PlanWarnings:
    """The warnings that a plan shows. ADM has a remark of its own on head-locked sound."""
    session = plan.session
    if isinstance(plan, AdmPlan):
        arrangement = arrange(session, session.sample_rate)
        check_left_out(session, arrangement)
        span = range(0 if plan.seconds else arrangement.frames)
        mix = *_track_solo(session), *_guessed_formats(session)
        return PlanWarnings(mix, _flaws(_unread(arrangement, span)))
    mix = *_track_solo(session), *_speaker_solo(plan), *_head_locked(plan), *_dropped_lfe(plan)
    mix += tuple(_guessed_formats(session))
    return PlanWarnings(mix, _flaws(_unread(plan.arrangement, plan.span)))


def check_left_out(session: Session, arrangement: Arrangement) -> None:
    """Raise CupolaError if a clip was left out for want of memory or of descriptors."""
    if not arrangement.problems:
        return
    _flaws({(clip.file, clip.stream) for track in session.tracks for clip in track.clips})
    lasting = arrange(session, arrangement.rate).problems
    if passed := [problem for problem in arrangement.problems if problem not in lasting]:
        raise CupolaError(f"{passed[0]}. It can be read now, so export again.")


def stale_file_warnings(stale: StaleFiles) -> Iterator[str]:
    if files := stale.leftovers:
        folder, names = _located(files)
        yield f"An earlier export left {counted(len(files), 'file')} in {folder}: {names}."
    if files := stale.lookalikes:
        folder, names = _located(files)
        yield (
            f"{folder} also holds {counted(len(files), 'numbered file')} that this export did not "
            f"write, perhaps left by an earlier export: {names}."
        )


def _located(files: Sequence[Path]) -> tuple[Path, str]:
    folder = Path(commonpath([file.parent for file in files]))
    return folder, listed(f"“{file.relative_to(folder)}”" for file in files)


def _unread(arrangement: Arrangement, span: range) -> Iterable[tuple[Path, int]]:
    """The files and streams of the clips that a render of `span` may never open."""
    return dict.fromkeys(
        (region.file, region.stream)
        for part in arrangement.parts
        for region in part.regions
        if part.doppler_distance or not span.start <= region.start < region.end <= span.stop
    )


def _flaws(streams: Iterable[tuple[Path, int]]) -> dict[Path, str]:
    """The flaws that show on opening these files. The render reports any that do not open."""
    flaws: dict[Path, str] = {}
    for file, stream in streams:
        try:
            with AudioReader(file, probe(file, stream).rate, stream=stream) as reader:
                if reader.flaw:
                    flaws.setdefault(file, reader.flaw)
        except FileError as error:
            if shortage := shortage_behind(error):
                raise shortage from error
    return flaws


def _track_solo(session: Session) -> Iterator[str]:
    if not any(solos := soloed(session)):
        return
    in_use = {track.group for track in session.tracks}
    names = [f"the group “{g.name}”" for g in session.groups if g.solo and g.name in in_use]
    names += [f"“{track_name(t, index)}”" for index, t in enumerate(session.tracks) if t.solo]
    others = solos.count(False)
    effect = f", so the export lacks {counted(others, 'other track')}" if others else ""
    yield f"Solo is on for {listed(names)}{effect}."


def _speaker_solo(plan: ExportPlan) -> Iterator[str]:
    layout = plan.output.layout
    if layout and (outputs := [speaker.channel for speaker in layout.wired if speaker.solo]):
        yield f"Speaker solo is on for {numbered('output', outputs)}, so the others are silent."


def _guessed_formats(session: Session) -> Iterator[str]:
    """Warnings of guesses against the count, which a session's maker may have relied on."""
    left_to_guess = (track for track in session.tracks if track.bed.format == "auto")
    clips = (clip for track in left_to_guess for clip in track.clips if not clip.channels)
    for file, stream in dict.fromkeys((clip.file, clip.stream) for clip in clips):
        with suppress(FileError):  # the render reports it
            if (channels := probe(file, stream).channels) <= 2:
                continue
            found = identify(file, stream)
            if found.bed and found.is_guess and format_name(found.bed) != usual_format(channels):
                yield (
                    f"“{file.name}” is guessed to be {bed_title(found.bed, channels)}, by "
                    f"{found.basis}. Choose its track's format to settle that."
                )


def _dropped_lfe(plan: ExportPlan) -> Iterator[str]:
    if not (plan.output.layout and stereo_pair_of(plan.output)) or (plan.output.layout.subwoofers):
        return
    session, heard = plan.session, audible(plan.session)
    names = dict.fromkeys(
        f"“{track_name(session.tracks[part.track], part.track)}”"
        for part in plan.arrangement.parts
        if heard[part.track] and part.bed
        if any(speaker and speaker.role == "subwoofer" for speaker in part.bed.speakers)
    )
    if names:
        yield f"A fold-down to stereo has no LFE, so that of {listed(names)} is left out."


def _head_locked(plan: ExportPlan) -> Iterator[str]:
    """A warning if head-locked sound is lost. Stereo keeps it, as it goes with headphones."""
    session, output, heard = plan.session, plan.output, audible(plan.session)
    if output.head_locked or output.target in ("binaural", "stereo"):
        return
    names = dict.fromkeys(
        f"{'the stereo pair of ' if part.bed else ''}“{track_name(track, part.track)}”"
        for part in plan.arrangement.parts
        for track in [session.tracks[part.track]]
        if heard[part.track]
        and (part.bed.head_locked if part.bed else track.panner == "head_locked")
    )
    if not names:
        return
    binaural = "binaural (--to binaural)"
    beside = "Ambisonics with head-locked stereo (--head-locked)"
    fate = "is mixed into the sound field in front, and stays there when the head turns"
    if output.filters:
        fate, remedy = "plays from the virtual speakers in front", "without --virtual-speakers"
    elif output.layout:
        fate, remedy = "plays from the speakers in front", f"{binaural}, or {beside}"
    elif plan.delivery.is_video:
        remedy = f"{binaural}, or an audio file of {beside}"
    else:
        remedy = beside
    yield f"Head-locked sound {fate}: {listed(names)}. To keep it head-locked, export {remedy}."

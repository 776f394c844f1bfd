"""What the window knows of the session's files: lengths, faults, waveforms and the layout."""

import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import AudioInfo, probe_or_error, stream_count
from cupola.files.audio.waveforms import Peaks, load_peaks
from cupola.files.channels.bed_formats import bed_title
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.identification.channel_map import channel_count, clip_bed
from cupola.files.identification.identify import ChannelIdentity, identify
from cupola.files.layouts.layout_file import load_layout
from cupola.files.video.info import VideoInfo
from cupola.progress import Progress
from cupola.session.clips.crossfades import clip_length
from cupola.session.identity_cache import identity_cache
from cupola.session.model import Clip, Session, Track
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.layouts.layout import Layout
from cupola.ui.tasks.worker import Worker

_UNKNOWN_LENGTH_S = 10.0  # room to show the fault in
_GIVE_WAY_S = 0.05

_Stream = tuple[Path, int]
"""A file, and which of its audio streams, counted from 1."""

_Waveform = Peaks | FileError | None
"""A stream's peaks, or why it has none. None while they are being loaded."""


class Media(QObject):
    """A cache of facts on files, kept until `refresh`. Waveforms come later, with `changed`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._infos: dict[_Stream, AudioInfo | FileError] = {}
        self._videos: dict[Path, tuple[Stamp | None, VideoInfo | FileError]] = {}
        self._stamps: dict[Path, Stamp | None] = {}
        self._peaks: dict[_Stream, _Waveform] = {}
        self._layouts: dict[str, Layout | CupolaError] = {}
        self._beds: dict[
            tuple[Path, int, tuple[int, ...], str | Layout], BedFormat | FileError | None
        ] = {}
        # By identity: an edit asks several times for each clip, and a path is slow to hash.
        self._seconds: dict[tuple[int, int], tuple[Path, float]] = {}
        self._worker = Worker(self, reports_all=True)
        self._worker.succeeded.connect(self._store_peaks)
        # Once for all that came together, as every view then looks at every clip.
        self._worker.delivered.connect(self.changed)
        self.right_of_way = threading.Lock()
        """Waveforms wait while it is held. Decoders take the interpreter lock for each packet, so
        two at once each go at half speed."""

    def info(self, file: Path, stream: int = 1) -> AudioInfo | None:
        found = self._probe(file, stream)
        return found if isinstance(found, AudioInfo) else None

    def clip_info(self, clip: Clip) -> AudioInfo | None:
        return self.info(clip.file, clip.stream)

    def stream_count(self, file: Path) -> int:
        """How many audio streams a file has. One that cannot be read has none."""
        with suppress(FileError):
            return stream_count(file)
        return 0

    def problem(self, file: Path, stream: int = 1) -> str | None:
        for found in (self._probe(file, stream), self._peaks.get((file, stream))):
            if isinstance(found, FileError):
                return found.cause
        return None

    def flaw(self, file: Path, stream: int = 1) -> str | None:
        """What is wrong with a file that still plays. It is known once its waveform is."""
        peaks = self._peaks.get((file, stream))
        return peaks.flaw if isinstance(peaks, Peaks) else None

    def peaks(self, file: Path, stream: int = 1) -> Peaks | None:
        key = file, stream
        if key not in self._peaks and self.info(file, stream):
            self._peaks[key] = None
            self._worker.start(partial(self._load_peaks, key))
        peaks = self._peaks.get(key)
        return peaks if isinstance(peaks, Peaks) else None

    def file_seconds(self, clip: Clip) -> float:
        if found := self._seconds.get((id(clip.file), clip.stream)):
            return found[1]
        if not (info := self.clip_info(clip)):
            return clip.offset + (clip.length or _UNKNOWN_LENGTH_S)
        self._seconds[id(clip.file), clip.stream] = clip.file, info.seconds
        return info.seconds

    def end(self, clip: Clip) -> float:
        return clip.start + clip_length(clip, self.file_seconds(clip))

    def duration(self, session: Session) -> float:
        return max((self.end(clip) for track in session.tracks for clip in track.clips), default=0)

    def channels(self, track: Track) -> set[int]:
        clips = one_of_each(track.clips)
        return {channel_count(clip, info) for clip in clips if (info := self.clip_info(clip))}

    def is_bed(self, track: Track) -> bool:
        return min(self.channels(track), default=1) > 2

    def bed(self, clip: Clip, wanted: str | Layout) -> BedFormat | FileError | None:
        """What a clip is under a track's bed format, or why it does not fit. None if no bed."""
        key = clip.file, clip.stream, clip.channels, wanted
        if key not in self._beds and (info := self.clip_info(clip)):
            try:
                self._beds[key] = clip_bed(clip, info, wanted)
            except FileError as error:
                self._beds[key] = error
        return self._beds.get(key)

    def identity(self, clip: Clip) -> ChannelIdentity | None:
        with suppress(FileError):
            return identify(clip.file, clip.stream)
        return None

    def beds(self, track: Track, wanted: str | Layout = "") -> list[tuple[int, BedFormat]]:
        """The channels and the format of each bed that plays on a track, or would if `wanted`."""
        return [
            (channel_count(clip, info), bed)
            for clip in track.clips
            if (info := self.clip_info(clip))
            and isinstance(bed := self.bed(clip, wanted or track.bed.format), BedFormat)
        ]

    def misfit(self, track: Track) -> str | None:
        """Which of a track's files its bed format silences, if any."""
        for clip in one_of_each(track.clips):
            if isinstance(error := self.bed(clip, track.bed.format), FileError):
                return f"{clip.file.name} is silent. It {error.cause}."
        return None

    def fault(self, track: Track, clip: Clip) -> str | None:
        """Why a clip is silent: its file, or else its track's bed format."""
        bed = self.bed(clip, track.bed.format)
        misfit = f"Silent: it {bed.cause}" if isinstance(bed, FileError) else None
        return self.problem(clip.file, clip.stream) or misfit

    def describe(self, track: Track, clip: Clip) -> str:
        """A clip's format in words, such as "FuMa, order 1, 44.1 kHz", or why it cannot play."""
        info = self._probe(clip.file, clip.stream)
        if isinstance(info, FileError):
            return info.cause
        bed = self.bed(clip, track.bed.format)
        if isinstance(bed, FileError):
            return self.fault(track, clip) or ""
        count = channel_count(clip, info)
        kind = bed_title(bed, count) if bed else ("Mono", "Stereo")[count - 1]
        kind += " bed" if bed and bed.speakers else ""
        return f"{kind}, {info.rate / 1000:g} kHz"

    def video(self, file: Path) -> VideoInfo | FileError:
        if file not in self._videos:
            from cupola.files.video.probe import probe  # PyAV is slow to load

            try:
                self._videos[file] = _stamp(file), probe(file)
            except FileError as error:
                self._videos[file] = _stamp(file), error
        return self._videos[file][1]

    def video_end(self, session: Session) -> float:
        if session.video and isinstance(found := self.video(session.video.file), VideoInfo):
            return session.video.start + found.seconds
        return 0.0

    def layout(self, name: str | Layout) -> Layout | CupolaError:
        if isinstance(name, Layout):
            return name
        if name not in self._layouts:
            try:
                self._layouts[name] = load_layout(name)
            except CupolaError as error:
                self._layouts[name] = error
        return self._layouts[name]

    def refresh(self) -> bool:
        """Forget files that have changed on disk, and say whether there were any."""
        stale = {file for file, stamp in self._stamps.items() if _stamp(file) != stamp}
        for key in [key for key in self._infos if key[0] in stale]:
            del self._infos[key]
            self._stamps.pop(key[0], None)
            self._peaks.pop(key, None)
        self._seconds.clear()
        self._layouts.clear()
        self._beds.clear()
        videos = self._videos
        self._videos = {file: seen for file, seen in videos.items() if seen[0] == _stamp(file)}
        if stale or len(self._videos) < len(videos):
            self.changed.emit()
        return bool(stale)

    def clear(self) -> None:
        self._worker.discard()
        self._infos, self._stamps, self._peaks, self._layouts = {}, {}, {}, {}
        self._videos.clear()
        self._seconds.clear()
        self._beds.clear()

    def close(self) -> None:
        self._worker.close()

    def _probe(self, file: Path, stream: int) -> AudioInfo | FileError:
        if (found := self._infos.get((file, stream))) is None:
            self._stamps.setdefault(file, _stamp(file))
            found = self._infos[file, stream] = probe_or_error(file, stream)
        return found

    def _load_peaks(self, key: _Stream, progress: Progress) -> tuple[_Stream, _Waveform]:
        def give_way() -> bool:
            progress(0.0)  # which raises if the job is cancelled
            while self.right_of_way.locked():
                time.sleep(_GIVE_WAY_S)
                progress(0.0)
            return False

        file, stream = key
        try:
            return key, load_peaks(file, give_way, stream)
        except FileError as error:
            return key, error

    def _store_peaks(self, loaded: tuple[_Stream, _Waveform]) -> None:
        key, waveform = loaded
        self._peaks[key] = waveform


@identity_cache
def one_of_each(clips: tuple[Clip, ...]) -> tuple[Clip, ...]:
    """One clip to stand for all that play the same channels of the same stream of a file."""
    return tuple({(clip.file, clip.stream, clip.channels): clip for clip in clips}.values())


def _stamp(file: Path) -> Stamp | None:
    with suppress(FileError):
        return stamp_of(file)
    return None

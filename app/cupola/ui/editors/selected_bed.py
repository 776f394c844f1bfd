"""The Ambisonic clip that a dialog works on."""

from dataclasses import dataclass, replace

from cupola.microphones.localisation import Localisation, find_in_clip
from cupola.progress import Progress
from cupola.session.model import Clip, Session, Track
from cupola.session.track_matching import matched
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.ui.state.studio import Studio


@dataclass(frozen=True)
class SelectedBed:
    """A clip of the track at `index` in that `session`, and a moment within it."""

    session: Session
    index: int
    clip: Clip
    seconds: float

    @property
    def track(self) -> Track:
        return self.session.tracks[self.index]

    def listen(self, _progress: Progress) -> Localisation:
        return find_in_clip(self.clip, self.track.bed.format, self.seconds)

    def at_onset(self, finding: Localisation) -> "SelectedBed":
        """The same at the sound's onset, as a bed that moves has to be turned for that moment."""
        if (onset_s := finding.report.onset_s) is None:
            return self
        return replace(self, seconds=onset_s - self.clip.offset + self.clip.start)

    def index_in(self, now: Session) -> int | None:
        """Where the track is after any edits. None if the clip has gone, or is read otherwise."""
        index = matched(self.session.tracks, now.tracks).get(self.index)
        if index is None or self.clip not in now.tracks[index].clips:
            return None
        return index if now.tracks[index].bed.format == self.track.bed.format else None


def selected_bed(studio: Studio) -> SelectedBed | None:
    """The selected track's Ambisonic clip at the playhead, or else the one that is nearest."""
    document, media, playhead = studio.document, studio.media, studio.transport.position_s
    if (track := document.track) is None:
        return None

    def nearest(clip: Clip) -> float:
        return min(max(playhead, clip.start), media.end(clip))

    clips = [
        clip
        for clip in track.clips
        if isinstance(bed := media.bed(clip, track.bed.format), BedFormat) and bed.is_ambisonic
    ]
    if not clips:
        return None
    clip = min(clips, key=lambda clip: (abs(nearest(clip) - playhead), clip != document.clip))
    return SelectedBed(document.session, document.selected_tracks[-1], clip, nearest(clip))

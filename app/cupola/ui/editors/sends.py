"""A track's room and its send, as the inspector and the mixer offer them."""

from cupola.session.mixing.rooms import room_of
from cupola.session.model import Session, Track
from cupola.ui.state.studio import Studio


def destination(studio: Studio, track: Track) -> int | None:
    """The index of the room that the track sends to."""
    session = studio.document.session
    return room_of(session, track, studio.media.is_bed(track)) if session.rooms else None


def room_options(session: Session, track: Track, is_bed: bool) -> list[tuple[str | None, str]]:
    """Each value that `Track.room` can take, with its wording."""
    is_in_main = room_of(session, Track(panner=track.panner), is_bed) is not None
    unnamed = f"Main room ({session.rooms[0].name})" if is_in_main else "None"
    return [(None, unnamed), *((bus.name, bus.name) for bus in session.rooms)]

"""What a click or a key does to tracks and clips, alike in every view."""

from collections.abc import Sequence

from PySide6.QtCore import Qt

from cupola.session.clips.clip_edits import Placed
from cupola.session.clips.follow_clips import with_points_carried
from cupola.session.edits import ClipKey, set_tracks
from cupola.session.mixing.groups import Switch, with_none_switched
from cupola.session.model import Session
from cupola.ui.state.document import Document
from cupola.ui.state.studio import Studio

_Keys = Qt.KeyboardModifier


def extend_selection(document: Document, tracks: Sequence[int], keys: _Keys) -> bool:
    """Ctrl adds tracks or takes them out, and Shift takes a range. False if neither applies."""
    selected = document.selected_tracks
    if keys & _Keys.ControlModifier:
        others = [index for index in selected if index not in tracks]
        document.select(others if set(tracks) <= set(selected) else [*others, *tracks])
    elif keys & _Keys.ShiftModifier and selected:
        step = 1 if tracks[-1] >= selected[0] else -1
        document.select(range(selected[0], tracks[-1] + step, step))
    else:
        return False
    return True


def switch_track(
    document: Document, index: int, switch: Switch, keys: _Keys = _Keys.NoModifier
) -> None:
    """Toggle mute or solo, for the selection if the track is in it. With Ctrl, others go off."""
    session, selected = document.session, document.selected_tracks
    on = not getattr(session.tracks[index], switch)
    if keys & _Keys.ControlModifier:
        session = with_none_switched(session, switch)
    together = selected if index in selected else (index,)
    document.edit(switch.title(), set_tracks(session, together, **{switch: on}))


def rename_track(document: Document, index: int, name: str) -> None:
    if name.strip():
        document.edit("Rename track", set_tracks(document.session, [index], name=name.strip()))


def edit_shown_track(
    document: Document, label: str, gesture: object = None, **values: object
) -> None:
    """Edit only the track that was selected last: its bands or zones mean nothing to others."""
    shown = document.selected_tracks[-1:]
    document.edit(label, set_tracks(document.session, shown, **values), gesture)


def place_clips(
    studio: Studio,
    label: str,
    before: Session,
    keys: Sequence[ClipKey],
    placed: Placed,
    gesture: object = None,
) -> None:
    """Finish a move or a copy of the clips at `keys`, with their automation if it follows."""
    session = placed[0]
    if studio.preferences.settings.automation_follows:
        session = with_points_carried(before, keys, placed, studio.media.file_seconds)
    studio.document.edit(label, session, gesture)
    studio.document.select(clips=placed[1])

"""Edits that are for the track on show alone, as its points and zones mean nothing to others."""

from cupola.session.edits import set_tracks
from cupola.ui.state.document import Document


def edit_shown(document: Document, label: str, gesture: object = None, **values: object) -> None:
    shown = document.selected_tracks[-1:]
    document.edit(label, set_tracks(document.session, shown, **values), gesture)

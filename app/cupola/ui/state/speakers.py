"""The session's speakers as the window works on them: which are selected, and how they change."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import QObject, Signal

from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import load_layout
from cupola.session.model import Session
from cupola.session.speakers.venue_edits import adjusted, with_layout
from cupola.spatial.decoders.methods import DESCRIPTIONS
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.ui.state.document import Document
from cupola.ui.state.media import Media

_MATRIX_LOST = "The file's decoder matrix no longer fits, and is dropped. Undo brings it back."


class LayoutModel(QObject):
    """The session's layout, and the indices of its `selected` members.

    If the session names a file that cannot be read, `layout` has no members, and `problem` says
    why. `remarked` gives the reason for a refusal or a side effect, and "" when that is over.
    `decoder_lost` does the same for a decoder that does not suit a layout that was adopted.
    """

    changed = Signal()
    selection_changed = Signal()
    remarked = Signal(str)
    decoder_lost = Signal(str)

    def __init__(self, document: Document, media: Media) -> None:
        super().__init__()
        self.layout = Layout()
        self.problem = ""
        self.selected: tuple[int, ...] = ()
        self._document, self._media = document, media
        document.changed.connect(self._follow)
        document.replaced.connect(self.select)
        self._follow()

    @property
    def speaker(self) -> Speaker | None:
        """The speaker that was selected last."""
        return self.layout.members[self.selected[-1]] if self.selected else None

    def select(self, indices: Iterable[int] = ()) -> None:
        if (chosen := tuple(dict.fromkeys(indices))) != self.selected:
            self.selected = chosen
            self.selection_changed.emit()

    def adopt(self, layout: Layout | str, label: str = "Change layout") -> None:
        """Use another layout, or the preset of that name."""
        preset = layout if isinstance(layout, str) else None
        self.select()
        before = self._document.session
        self._document.edit(label, with_layout(before, load_layout(layout), preset))
        self.decoder_lost.emit(self._fallback(before))

    def edit(self, label: str, change: Callable[[Layout], Layout], gesture: object = None) -> bool:
        """Change the layout as it was when the gesture began, and select what that adds.

        False if it is refused.
        """
        before = self._document.history.before(gesture)
        try:
            old = load_layout(before.layout)
            new = change(old)
        except CupolaError as error:
            self.remarked.emit(str(error))
            return False
        self._document.edit(label, before if new == old else with_layout(before, new), gesture)
        if added := range(len(old.members), len(new.members)):
            self.select(added)  # first, as a new selection clears the remark
        is_lost = old.matrix and not new.matrix
        self.remarked.emit(self._fallback(before) or (_MATRIX_LOST if is_lost else ""))
        return True

    def set(
        self, label: str, indices: Sequence[int], gesture: object = None, **fields: object
    ) -> None:
        self.edit(label, lambda layout: adjusted(layout, dict.fromkeys(indices, fields)), gesture)

    def _fallback(self, before: Session) -> str:
        old, new = before.decoding.method, self._document.session.decoding.method
        if old == new:
            return ""
        return (
            f"The {DESCRIPTIONS[old][0]} decoder does not suit these speakers, so it is now "
            f"{DESCRIPTIONS[new][0]}. Undo brings it back."
        )

    def _follow(self) -> None:
        self.decoder_lost.emit("")
        found = self._media.layout(self._document.session.layout)
        layout, problem = (found, "") if isinstance(found, Layout) else (Layout(), str(found))
        if (layout, problem) == (self.layout, self.problem):
            return
        is_renumbered = len(layout.members) != len(self.layout.members)
        self.layout, self.problem = layout, problem
        if is_renumbered:
            self.selected = ()
        self.remarked.emit("")
        self.changed.emit()
        if is_renumbered:
            self.selection_changed.emit()

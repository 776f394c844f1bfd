"""Before and after: a change is heard and seen before it is kept, and the history is left alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cupola.session.edits import with_setting
from cupola.session.model import Session
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import button
from cupola.ui.widgets.quantity import GAIN

KEY = "B"

_PLACING = ("position", "directivity")


@dataclass(frozen=True, eq=False)
class Proposal:
    """A change to the session that can be heard before it is kept.

    `label` names its undo step. It makes the mix louder by `loudness_change_db`.
    `apply` is given the session as it is now, which the user may have edited since: `matched`
    finds the tracks again. It leaves each track at its index, and may add tracks at the end.
    """

    label: str
    apply: Callable[[Session], Session]
    loudness_change_db: float = 0.0


class Audition(QObject):
    """Plays one proposal at a time. Another takes its place, and opening a session ends it.

    A view that shows `session` follows `changed` as well as the document's own.
    """

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.proposal: Proposal | None = None
        self.is_after = False
        self._document = document
        self._applied: tuple[Session, Session] | None = None
        document.replacing.connect(lambda: self.end(self.proposal))

    @property
    def session(self) -> Session:
        """The version that is being auditioned, or else the document's."""
        now = self._document.session
        if not (self.proposal and self.is_after):
            return now
        if self._applied is None or self._applied[0] is not now:
            self._applied = now, self.proposal.apply(now)
        return self._applied[1]

    @property
    def heard(self) -> Session:
        """`session`, as loud as the document's: the louder of two mixes always sounds better."""
        session = self.session
        if not (self.proposal and self.is_after):
            return session
        gain_db = GAIN.limited(session.master.gain_db - self.proposal.loudness_change_db)
        return with_setting(session, "master.gain_db", gain_db)

    def refuses_drag(self, index: int) -> bool:
        """Refuse a drag if the document's track, which it edits, is not where it is shown."""
        own, shown = self._document.session.tracks[index : index + 1], self.session.tracks[index]
        if own and all(getattr(own[0], key) == getattr(shown, key) for key in _PLACING):
            return False
        self._document.refused.emit(
            f"“{shown.name}” is shown as it would be. To move it, keep the result, "
            f"or go back to Before ({KEY})."
        )
        return True

    def begin(self, proposal: Proposal, is_after: bool = True) -> None:
        self.proposal, self.is_after, self._applied = proposal, is_after, None
        self.changed.emit()

    def switch(self, is_after: bool) -> None:
        self.is_after = is_after and self.proposal is not None
        self.changed.emit()

    def toggle(self) -> None:
        self.switch(not self.is_after)

    def keep(self) -> None:
        """Apply the proposal as one undo step. The engine plays no moment of the mix before."""
        if proposal := self.proposal:
            self._document.interrupting.emit()  # which may finish off a recording
            self.proposal, self.is_after, self._applied = None, False, None
            self._document.edit(proposal.label, proposal.apply(self._document.session))
            self.changed.emit()

    def end(self, proposal: Proposal | None) -> None:
        """Discard a proposal, unless another has taken its place."""
        if proposal and proposal is self.proposal:
            self.proposal, self.is_after, self._applied = None, False, None
            self.changed.emit()


class BeforeAfter(QWidget):
    """The Before and After buttons. They are greyed while there is nothing to compare."""

    def __init__(self, audition: Audition) -> None:
        super().__init__()
        self._audition = audition
        self.before, self.after = (
            button(text, partial(audition.switch, is_after), f"{tip} ({KEY})", checkable=True)
            for text, is_after, tip in (
                ("Before", False, "Hear and see the mix as it is"),
                ("After", True, "Hear and see the result, at the same loudness"),
            )
        )
        self.setLayout(hbox(self.before, self.after, spacing=2, margins=(0, 0, 0, 0)))
        audition.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        is_on = self._audition.proposal is not None
        self.setEnabled(is_on)
        self.before.setChecked(is_on and not self._audition.is_after)
        self.after.setChecked(self._audition.is_after)

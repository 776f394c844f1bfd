"""Undo and redo. Sessions are immutable and share what did not change, so all are kept."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from cupola.session.model import Session


@dataclass(frozen=True)
class _Step:
    label: str
    session: Session
    gesture: object = None


class History:
    """The sessions that edits have led through, and which of them is the present one."""

    def __init__(self, session: Session) -> None:
        self._steps = [_Step("", session)]
        self._present = 0

    @property
    def session(self) -> Session:
        return self._steps[self._present].session

    @property
    def undo_label(self) -> str | None:
        return self._steps[self._present].label if self._present else None

    @property
    def redo_label(self) -> str | None:
        later = self._steps[self._present + 1 : self._present + 2]
        return later[0].label if later else None

    def before(self, gesture: object) -> Session:
        """The session as it was when this gesture began."""
        return self._steps[self._present - self._continues(gesture)].session

    def record(self, label: str, session: Session, gesture: object = None) -> None:
        """Make `session` the present. Successive edits of one `gesture` are one step."""
        if session == self.session:
            return
        self._present -= self._continues(gesture)
        del self._steps[self._present + 1 :]
        if session != self.session:  # a drag that ends where it began leaves no step
            self._steps.append(_Step(label, session, gesture))
            self._present += 1

    def rewrite(self, change: Callable[[Session], Session]) -> None:
        """Change every version alike, which is no step of its own."""
        self._steps = [replace(step, session=change(step.session)) for step in self._steps]

    def undo(self) -> None:
        self._present = max(self._present - 1, 0)

    def redo(self) -> None:
        self._present = min(self._present + 1, len(self._steps) - 1)

    def _continues(self, gesture: object) -> bool:
        return gesture is not None and self._steps[self._present].gesture is gesture

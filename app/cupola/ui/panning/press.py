"""Telling a click from a drag."""

from dataclasses import dataclass, field

from PySide6.QtCore import QLineF, QPointF

_SLOP = 3.0


@dataclass
class Press:
    """Where the button last went down, and whether that was on something to take hold of."""

    at: QPointF = field(default_factory=QPointF)
    is_on_a_grip: bool = False
    is_drag: bool = False

    def drags_to(self, pointer: QPointF) -> bool:
        """Whether it is a drag by now. A hand that only trembles must not move anything."""
        self.is_drag |= QLineF(pointer, self.at).length() > _SLOP
        return self.is_drag

"""Which visualisers are open, and how they are set. It is kept from one run to the next."""

from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.ui.state.preferences import Preferences
from cupola.ui.widgets.quantity import Quantity

RANGE = Quantity("dB", (6, 60), 24, decimals=0)
SMOOTHING = Quantity("s", (0, 10), 0.3, (0, 0.3, 1, 3, 10), 2, 0.1, {"ms": 1e-3})

KEYS = {"dock": "Alt+V", "glow": "E", "arrows": "Shift+E"}

_SAVED_AS = "visualisers"


class SavedOptions(Struct, frozen=True):
    """The visualisers' settings.

    `detached` has each window's geometry by its title. `glow` and `arrows` are in the scene.
    """

    dock: bool = False
    tab: str = ""
    detached: dict[str, bytes] = {}
    glow: bool = False
    arrows: bool = False
    range_db: Annotated[float, Meta(ge=RANGE.limits[0], le=RANGE.limits[1])] = RANGE.default
    smoothing_s: Annotated[float, Meta(ge=0, le=SMOOTHING.limits[1])] = SMOOTHING.default


class VisualiserOptions(QObject):
    """Holds the visualisers' settings, and saves them with the rest of the window's state."""

    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.saved = preferences.state(_SAVED_AS, SavedOptions)

    def set(self, **values: object) -> None:
        if (saved := replace(self.saved, **values)) != self.saved:
            self.saved = saved
            self._preferences.keep_state(_SAVED_AS, saved)
            self.changed.emit()

    def toggle(self, name: str) -> None:
        self.set(**{name: not getattr(self.saved, name)})

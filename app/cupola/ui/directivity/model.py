"""What the parts of the directivity editor share: the chosen frequency, and their edits."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from cupola.session.automation.curves import value_at
from cupola.session.edits import with_setting
from cupola.session.model import Parameter, Session
from cupola.session.panning.directivity_edits import (
    Bands,
    add_band,
    aim_at_listener,
    change_band,
    move_band,
    narrow_band,
    nearest_band,
    remove_band,
)
from cupola.session.parts.imaging import Directivity, PatternBand
from cupola.spatial.coordinates import wrapped
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.quantity import FREQUENCY

DEFAULT_HZ = 4000.0


class DirectivityModel(QObject):
    """The selected track's directivity, at the frequency `hertz`.

    The chosen band is the one nearest to that, so the plots always show the band being edited.
    """

    frequency_changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio = studio
        self.hertz = DEFAULT_HZ

    @property
    def directivity(self) -> Directivity:
        return self._directivity_in(self.studio.document.session)

    @property
    def band_index(self) -> int:
        return nearest_band(self.directivity.bands, self.hertz)

    @property
    def band(self) -> PatternBand:
        return self.directivity.bands[self.band_index]

    def set_frequency(self, hertz: float) -> None:
        self.hertz = FREQUENCY.limited(hertz)
        self.frequency_changed.emit()

    def aim(self) -> None:
        """Point each selected source at the listener."""
        document, now, step = self.studio.document, self.studio.transport.position_s, object()
        for index in document.selected_tracks:
            track = document.session.tracks[index]
            yaw, pitch = aim_at_listener(track, now)
            shifts: dict[Parameter, float] = {
                "yaw": wrapped(yaw - value_at(track, "yaw", now)),
                "pitch": pitch - value_at(track, "pitch", now),
            }
            self.studio.parameters.shift("Aim at the listener", shifts, step, [index])

    def reshape(self, shape: Directivity, gesture: object = None) -> None:
        """Take the setting that makes the lobe narrow or wide from `shape`."""
        if shape.model == "template":
            self.studio.parameters.set("sharpness", shape.sharpness, gesture)
        elif shape.model == "array":
            self._set("Change length", "length", shape.length, gesture)
        else:
            self._set("Change band", "bands", shape.bands, gesture)

    def add_band(self, hertz: float) -> None:
        self._edit_bands("Add band", lambda bands: add_band(bands, hertz))
        self.set_frequency(hertz)

    def remove_band(self) -> None:
        self._edit_bands("Remove band", lambda bands: remove_band(bands, self.band_index))
        self.set_frequency(self.band.hz)

    def set_pattern(self, pattern: object) -> None:
        self._edit_bands("Change band", lambda b: change_band(b, self.band_index, pattern=pattern))

    def narrow_band(self, amount: float, gesture: object = None) -> None:
        self._edit_bands("Change band", lambda b: narrow_band(b, self.band_index, amount), gesture)

    def move_band(self, index: int, hertz: float, gesture: object = None) -> None:
        """Move a band. `index` is from when the gesture began, as it may pass its neighbours."""
        self._edit_bands("Move band", lambda bands: move_band(bands, index, hertz), gesture)
        self.set_frequency(hertz)

    def _edit_bands(
        self, label: str, change: Callable[[Bands], Bands], gesture: object = None
    ) -> None:
        before = self._directivity_in(self.studio.document.history.before(gesture))
        self._set(label, "bands", change(before.bands), gesture)

    def _set(self, label: str, name: str, value: object, gesture: object) -> None:
        self.studio.document.edit_selected(
            label, lambda track: with_setting(track, f"directivity.{name}", value), gesture
        )

    def _directivity_in(self, session: Session) -> Directivity:
        selected = self.studio.document.selected_tracks
        return (session.tracks[selected[-1]].directivity if selected else None) or Directivity()

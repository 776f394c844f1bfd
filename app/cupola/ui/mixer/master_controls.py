"""The master's compressor and limiter."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cupola.session.mixing.strip_edits import set_master
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.strip.compressor import CompressorControls
from cupola.ui.strip.reduction import ReductionMeter
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, label, row, tick_box
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import Quantity

_CEILING = Quantity("dB", (-40, 0), -1, (-12, 0), step=0.1)
_NOTE = (
    "Both come after the master fader. They are one gain for all channels, so the image holds.\n\n"
    "They are exported, unlike the protective limiter (LIMIT)."
)


class MasterControls(QWidget):
    """The controls of the master's dynamics. Moving the ceiling switches the limiter on."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._document, self._transport = studio.document, studio.transport
        self._ceiling_db = _CEILING.default  # what ticking the box brings back

    def setVisible(self, visible: bool) -> None:
        """Show or hide it, and build it when it is first folded out."""
        if visible and self.layout() is None:
            self._build()
        super().setVisible(visible)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _build(self) -> None:
        self.compressor = CompressorControls()
        self.compressor.on.setText("Master compressor")
        self.compressor.edited.connect(
            lambda text, new, drag: self._set(text, drag, compressor=new)
        )
        self.limiter_on = tick_box("Limiter", self._switch_limiter, "No sample passes the ceiling")
        self.limiting = ReductionMeter()
        self.ceiling = NumberField(
            _CEILING, "Ceiling", lambda db, drag: self._set("Change ceiling", drag, ceiling_db=db)
        )
        self._lay_out()
        self._document.changed.connect(self._refresh)
        self._transport.metered.connect(self._show_reductions)

    def _lay_out(self) -> None:
        heading, note = row(self.limiter_on, self.limiting), label(_NOTE, "dim", wrap=True)
        heading.setMinimumHeight(24)
        note.setAlignment(Qt.AlignmentFlag.AlignTop)
        limiter = QWidget()
        limiter.setFixedWidth(200)
        ceiling = row(label("Ceiling", "dim"), self.ceiling)
        hide = row(None, button("Hide", self.hide, "Give the room back to the strips"))
        limiter.setLayout(vbox(heading, ceiling, (note, 1), hide, spacing=6, margins=(0, 0, 0, 0)))
        self.compressor.setMaximumHeight(280)
        dynamics = vbox((self.compressor, 1), None)
        self.setLayout(hbox((dynamics, 1), limiter, spacing=18, margins=(12, 6, 10, 6)))

    def _set(self, text: str, drag: object, **values: object) -> None:
        self._document.edit(text, set_master(self._document.session, **values), drag)

    def _switch_limiter(self, on: bool) -> None:
        text = f"Switch limiter {'on' if on else 'off'}"
        self._set(text, None, ceiling_db=self._ceiling_db if on else None)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        master = self._document.session.master
        if master.ceiling_db is not None:
            self._ceiling_db = master.ceiling_db
        is_limited = master.ceiling_db is not None
        self.compressor.show_compressor(master.compressor, theme.ACCENT)
        self.limiter_on.setChecked(is_limited)
        self.ceiling.show_value(self._ceiling_db, theme.ACCENT if is_limited else theme.FAINT)
        self._show_reductions()

    def _show_reductions(self) -> None:
        if self.isVisible():
            compression_db, limiting_db = self._transport.meters.master_db.tolist()
            self.compressor.meter.show_reduction(compression_db)
            self.limiting.show_reduction(limiting_db)

"""A decoder in three numbers."""

from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from cupola.spatial.decoders.measures import Summary
from cupola.ui import theme
from cupola.ui.widgets.controls import label

_FIGURES = (
    ("Mean error", "mean_error_deg", "{:.1f}°", -0.1),
    ("Loudness range", "loudness_range_db", "{:.1f} dB", -0.1),
    ("Mean |rE|", "mean_re", "{:.2f}", 0.01),
)
"""Each one's name, field and format, and the smallest change that counts as better."""


class SummaryFigures(QWidget):
    """Those that beat the other decoder's are green."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip("Over the directions that the speakers cover. The better one is green.")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        grid = QGridLayout(self)
        grid.setContentsMargins(10, 4, 0, 0)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(18)
        grid.setColumnStretch(len(_FIGURES), 1)
        self.values = [label() for _ in _FIGURES]
        for column, ((name, *_), value) in enumerate(zip(_FIGURES, self.values, strict=True)):
            caption = label(name, "dim")
            caption.setFont(theme.font(10))
            value.setFont(theme.font(14, bold=True))
            grid.addWidget(value, 0, column)
            grid.addWidget(caption, 1, column)

    def show_figures(self, own: Summary | None, other: Summary | None) -> None:
        for (_, field, form, step), value in zip(_FIGURES, self.values, strict=True):
            value.setText(form.format(getattr(own, field)) if own else "–")
            wins = own and other and (getattr(own, field) - getattr(other, field)) / step >= 1
            theme.set_role(value, "signal" if wins else "")

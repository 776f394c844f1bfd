"""The lists that more than one place offers."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QToolButton

from cupola.files.layouts.layout_file import is_preset, presets
from cupola.files.layouts.presets import preset, preset_families
from cupola.live.messages import Device
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.layouts.layout import Layout
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, button

ORDERS = [
    (order, f"{order}  ({channel_count(order)} channels)") for order in range(1, MAX_ORDER + 1)
]

OWN = object()
"""Stands for the session's own layout, which is no preset."""


class LayoutChoice(Choice):
    """A list of layouts: the `extras`, the session's own, and the presets under their families."""

    def __init__(self, extras: Sequence[tuple[object, str]] = ()) -> None:
        super().__init__()
        self._extras = extras
        self.setMaxVisibleItems(28)
        self.view().setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def show_layout(self, layout: str | Layout) -> None:
        key = preset(layout).key if isinstance(layout, str) and is_preset(layout) else OWN
        options = [*self._extras, *([(OWN, _own_name(layout))] if key is OWN else [])]
        for family, members in preset_families().items():
            options += [(None, family), *((each.key, each.layout.name) for each in members)]
        self.set_options(options)
        model = cast(QStandardItemModel, self.model())
        for line, (value, _) in enumerate(options):
            if value is None and (heading := model.item(line)).isEnabled():
                heading.setEnabled(False)
                heading.setFont(theme.font(10, bold=True))
                heading.setForeground(theme.ACCENT)
                heading.setBackground(theme.PANEL)
                self.view().setMinimumWidth(max(self.view().minimumWidth(), 190))
        self.show_value(key)


def _own_name(layout: str | Layout) -> str:
    if isinstance(layout, str):
        return Path(layout).stem
    is_edited = any(layout.name == known.name and layout != known for known in presets().values())
    return f"{layout.name} (edited)" if is_edited else layout.name or "Unnamed layout"


class DeviceChoice(Choice):
    """The audio devices. It follows the settings, and changes them."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._preferences, self._transport = studio.preferences, studio.transport
        self.setToolTip("The sound card that Cupola plays on")
        self.chosen.connect(lambda name: self._preferences.set_monitor(device=name))
        self._preferences.monitor_changed.connect(self._show)
        self._transport.status_changed.connect(self._show)
        self._show()

    @property
    def device(self) -> Device | None:
        """The chosen one if it is plugged in, even if it could not be opened."""
        status, name = self._transport.status, self._preferences.monitor.device
        devices = status.devices if status else ()
        found = (d for d in devices if (name in (d.label, d.name) if name else d.is_default))
        return (status and status.device) or next(found, None)

    def rescan_button(self) -> QToolButton:
        return button("Rescan", self._transport.playback.rescan, "Look for newly plugged devices")

    def _show(self) -> None:
        status, name = self._transport.status, self._preferences.monitor.device
        devices = status.devices if status else ()
        listed = [(each.label, f"{each.label}, {each.channels} outputs") for each in devices]
        self.set_options([(None, "The system's default"), *listed])
        is_absent = status is not None and status.device is None
        self.show_value(name, f"{name}, not connected" if is_absent else name)

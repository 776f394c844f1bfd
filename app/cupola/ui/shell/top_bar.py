"""What is always in view: transport, time, monitor switch, level and master meter."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar

from cupola.ui import theme
from cupola.ui.editors.choices import LayoutChoice
from cupola.ui.shell.loudness_meter import LoudnessMeter
from cupola.ui.shell.master_meter import MasterMeter
from cupola.ui.state.parameters import MODES, Mode
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, action_button, button, plain_tip, row
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import MONITOR_LEVEL, TIME, clock
from cupola.ui.widgets.text_entry import TextEntry

_BROWSE = object()


class TopBar(QToolBar):
    """The toolbar. The layout is the session's; headphones or speakers is the user's setting."""

    def __init__(self, studio: Studio, actions: Mapping[str, QAction]) -> None:
        super().__init__("Transport")
        self._document, self._transport = studio.document, studio.transport
        self._layout_model, self._open_layout = studio.speakers, actions["open layout"]
        preferences = self._preferences = studio.preferences
        self.setObjectName("transport")
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.keys = {
            name: action_button(actions[name]) for name in ("start", "play", "pause", "loop")
        }
        for key in self.keys.values():
            key.setIconSize(QSize(20, 20))
            key.setFixedWidth(32)
        self.time = TextEntry(takes_spaces=False)
        self.time.setAccessibleName("Playhead")
        self.time.setProperty("role", "clock")
        self.time.setFixedWidth(136)
        self.time.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.time.setToolTip("Type a time to go there, such as 1:30 or 12.5")
        self.mode = Choice(MODES)
        self.mode.setFixedWidth(72)
        self.mode.setToolTip(
            "Automation. Read plays it.\nTouch also records a control for as long as it is held "
            "during playback.\nLatch goes on recording it until playback stops."
        )
        self.mode.chosen.connect(studio.parameters.set_mode)
        studio.parameters.mode_changed.connect(lambda: self._show_mode(studio.parameters.mode))
        self.headphones, self.speakers = (
            button(text, partial(preferences.set_monitor, target=target), tip, icon, checkable=True)
            for text, target, tip, icon in (
                ("Headphones", "binaural", "Listen in binaural", "headphones"),
                ("Speakers", "speakers", "Listen on the speaker layout", "speaker"),
            )
        )
        self.layout_choice = LayoutChoice([(_BROWSE, "Open a layout file…")])
        self.layout_choice.setFixedWidth(118)
        self.level = NumberField(MONITOR_LEVEL, "Monitor level")
        self.level.setFixedWidth(128)
        for part in (self.level.slider, self.level.entry):
            part.setToolTip("Monitor level. It does not change exports.")
        self.meter = MasterMeter(self._transport)
        self.loudness = LoudnessMeter(studio)
        export = action_button(actions["export"])
        export.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        monitor = row(self.headphones, self.speakers, self.layout_choice, spacing=3)
        bar = row(
            row(*self.keys.values(), spacing=3), self.time, self.mode, None,
            monitor, self.level, self.meter, self.loudness, None,
            row(action_button(actions["audio"]), export, spacing=3), spacing=6,
        )  # fmt: skip
        bar.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(bar)

        self.time.entered.connect(self._go_to)
        self.layout_choice.chosen.connect(self._choose_layout)
        self.level.edited.connect(lambda level, _: preferences.set_monitor(level_db=level))
        self._transport.moved.connect(self._show_time)
        self._document.changed.connect(self._show_monitor)
        preferences.monitor_changed.connect(self._show_monitor)
        self._show_time()
        self._show_monitor()

    def _go_to(self, text: str) -> None:
        if (seconds := TIME.parse(text)) is not None:
            self._transport.seek(seconds)

    def _choose_layout(self, choice: object) -> None:
        if choice is _BROWSE:
            self._open_layout.trigger()
        elif isinstance(choice, str):
            self._layout_model.adopt(choice)
        self._show_monitor()

    def _show_mode(self, mode: Mode) -> None:
        self.mode.show_value(mode)
        theme.set_role(self.mode, "" if mode == "read" else "armed")

    def _show_time(self) -> None:
        self.time.show_text(clock(self._transport.position_s))

    def _show_monitor(self) -> None:
        monitor, layout = self._preferences.monitor, self._document.session.layout
        self.headphones.setChecked(monitor.target == "binaural")
        self.speakers.setChecked(monitor.target == "speakers")
        self.level.show_value(monitor.level_db)
        self.layout_choice.show_layout(layout)
        self.layout_choice.setToolTip(plain_tip(f"Layout: {self.layout_choice.currentText()}"))

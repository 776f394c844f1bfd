"""The page that a listener is started from. It names no system, as they may be looking."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import load_layout
from cupola.listening_tests.answers import AnswerSheet
from cupola.listening_tests.attempt import Attempt, sheet_of
from cupola.listening_tests.conditions import why_unfinished
from cupola.listening_tests.render_cache import RenderCache
from cupola.listening_tests.rendering import RenderedConditions
from cupola.listening_tests.trials import page_count
from cupola.phrases import counted
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.live_dialog import say
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.listening_tests.listener_window import ListenerWindow
from cupola.ui.listening_tests.model import ListeningTestModel
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import Choice, button, label, row, tick_box
from cupola.ui.widgets.keys import ENTER, KeyClaim
from cupola.ui.widgets.section import Section


class RunPage(QWidget):
    """Starts or resumes a listener. `listener_window` is there while one is listening."""

    def __init__(self, studio: Studio, model: ListeningTestModel) -> None:
        super().__init__()
        self._studio, self._model, self._cache = studio, model, RenderCache()
        self.listener_window: ListenerWindow | None = None
        self.listener = QLineEdit(maxLength=100, placeholderText="A name or a code")
        self.listener.setToolTip("Someone who gives the same name again goes on where they were")
        self.listener.textChanged.connect(self._show_start)
        self.listener.returnPressed.connect(self._start)
        self.monitor = Choice([("binaural", "Headphones"), ("speakers", "Speakers")])
        self.monitor.setToolTip("The monitor switch (Ctrl+H)")
        self.monitor.chosen.connect(lambda target: studio.preferences.set_monitor(target=target))
        tip = "For a try-out or a script: the results will say that nobody really listened"
        self.simulated = tick_box("Label the answers as simulated", lambda _: None, tip)
        self.start = button("Start", self._start, "Prepare the sound, and hand over", "play")
        self.heard_on, self.state = label(role="dim", wrap=True), label(wrap=True)
        self.listeners = QListWidget()
        self.listeners.setToolTip("To go on with someone, double-click their name or press Enter")
        # Not the current item: Tab makes the first one current, which would replace a typed name.
        self.listeners.itemSelectionChanged.connect(self._take_name)
        self.listeners.clicked.connect(self._take_name)
        self.listeners.itemDoubleClicked.connect(self._resume)
        KeyClaim(self.listeners, ENTER, self._resume)
        self._lay_out()
        for signal in (model.changed, studio.preferences.monitor_changed, studio.document.changed):
            signal.connect(self._show_start)
        model.answers_changed.connect(self._list)
        self._list()

    def ask_for_name(self) -> None:
        """Select the last name, or the next would run on from it and make a third listener."""
        self.listener.setFocus()
        self.listener.selectAll()

    def finish(self) -> None:
        if self.listener_window:
            self.listener_window.leave()
        self._cache.clear()

    def showEvent(self, event: QShowEvent) -> None:
        self._model.refresh()

    def _lay_out(self) -> None:
        form = Section("Next listener")
        form.add(self.listener, "Listener")
        form.add(self.monitor, "Heard on")
        for part in (self.heard_on, self.simulated, row(self.start, None), self.state):
            form.add(part, " ")
        so_far = Section("Listeners so far")
        so_far.add(self.listeners)
        holder = QWidget()
        holder.setLayout(vbox(form, so_far, None))
        holder.setFixedWidth(620)
        self.setLayout(vbox(row(None, holder, None)))

    def _list(self) -> None:
        self.listeners.clear()
        for sheet in self._model.sheets:
            simulated = "  (simulated)" * sheet.simulated
            left = self._pages_left(sheet)
            progress = f"{counted(left, 'page')} to go" if left > 0 else "finished"
            item = QListWidgetItem(f"{sheet.listener}{simulated}  ·  {progress}")
            item.setData(Qt.ItemDataRole.UserRole, sheet.listener)
            self.listeners.addItem(item)
        if not self._model.sheets:
            self.listeners.addItem("Nobody yet. Type a name above, and start.")
        self.listeners.setEnabled(bool(self._model.sheets))
        self._show_start()

    def _pages_left(self, sheet: AnswerSheet | None) -> int:
        design = self._model.design
        return (page_count(design) if design else 0) - (len(sheet.counted) if sheet else 0)

    def _take_name(self) -> None:
        item = self.listeners.currentItem()
        name = item.data(Qt.ItemDataRole.UserRole) if item else None
        if sheet := sheet_of(self._model.sheets, name or ""):
            self.listener.setText(sheet.listener)
            self.simulated.setChecked(sheet.simulated)

    def _resume(self) -> None:
        self._take_name()
        self._start()

    def _show_start(self) -> None:
        if not (design := self._model.design):
            return
        target, name = self._studio.preferences.monitor.target, self.listener.text().strip()
        self.monitor.show_value(target)
        self.heard_on.setText(
            "Each system plays on the speakers of the open session's layout, with its calibration."
            if target == "speakers"
            else "Each system plays on virtual speakers. A head tracker works as it does in a mix."
        )
        sheet = sheet_of(self._model.sheets, name)
        reason = self._model.problem or why_unfinished(design)
        if not reason and self._pages_left(sheet) <= 0:
            reason = f"“{name}” has finished this test."
        pages = f"{counted(self._pages_left(sheet), 'page')} to answer"
        ready = f"{pages}. The test fills the screen; Esc takes a break."
        say(self.state, reason or ready, is_fault=bool(reason))
        self.start.setText("Resume" if sheet else "Start")
        self.start.setEnabled(bool(name) and not reason)

    def _start(self) -> None:
        design, path = self._model.design, self._model.path
        if self.listener_window or not (design and path and self.start.isEnabled()):
            return
        try:
            attempt = Attempt(design, path, self.listener.text(), self.simulated.isChecked())
            rendered = self._prepare(attempt)
        except CupolaError as error:
            prompts.show_error(self, "The test cannot be started.", error)
            return
        if not rendered:
            return
        if doubt := attempt.mismatch(rendered):
            question = f"{doubt} The results would mix the two. Start anyway?"
            if not prompts.confirm(self, question):
                return
        self.listener_window = ListenerWindow(self._studio, attempt, rendered)
        self.listener_window.left.connect(self._come_back)
        self.listener_window.take_over(self.window())

    def _prepare(self, attempt: Attempt) -> RenderedConditions | None:
        session, monitor = self._studio.document.session, self._studio.preferences.monitor
        dome = load_layout(session.layout) if monitor.target == "speakers" else None
        hrtf = Path(monitor.hrtf) if monitor.hrtf else None
        render = partial(self._cache.render, attempt.design, dome, session.sample_rate, hrtf)
        return wait_for(self, "Rendering the sound of the test, and matching its loudness…", render)

    def _come_back(self) -> None:
        if listener_window := self.listener_window:
            self.listener_window = None
            if not listener_window.attempt.left:
                self.listener.clear()
            listener_window.deleteLater()
        self._model.refresh()
        self.window().activateWindow()
        self.ask_for_name()

"""The page on which a test is put together."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from cupola.listening_tests.attempt import has_changed
from cupola.listening_tests.conditions import identical_systems, plan_programme, why_unfinished
from cupola.listening_tests.design import Design
from cupola.listening_tests.trials import page_count
from cupola.phrases import counted
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.live_dialog import say
from cupola.ui.listening_tests.form import DesignForm
from cupola.ui.listening_tests.model import ListeningTestModel
from cupola.ui.listening_tests.sessions import SessionChooser
from cupola.ui.listening_tests.tables import StimulusTable, SystemTable, VersionTable
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.section import Section

_VERSIONS = (
    "To compare mixes, give a system a session of its own. "
    "You can take the open session, change the mix, and take it again."
)


class BuildPage(QWidget):
    """Edits a test. One with answers is locked, and the page says what can be done instead."""

    def __init__(
        self,
        model: ListeningTestModel,
        sessions: SessionChooser,
        save_copy: Callable[[], object],
        go_on: Callable[[], object],
    ) -> None:
        super().__init__()
        self._model = model
        self.form = DesignForm(model)
        self.stimuli = StimulusTable(model, sessions)
        self.systems = SystemTable(model, sessions)
        self.versions = VersionTable(model, sessions)
        self.state = label(wrap=True)
        self.copy = button("Edit a Copy…", save_copy, "Go on with a copy, which has no answers")
        tip = "Keep them under another name, and start this test afresh"
        self.set_aside = button("Set the Answers Aside…", self._set_aside, tip)
        self.run = button("Run It", go_on, "Go to the Run page", "play")
        self._versions = Section("Versions")
        self._body = self._lay_out()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(self._body)
        buttons = row(self.copy, self.set_aside, self.run)
        foot = hbox((self.state, 1), buttons, margins=(10, 6, 10, 8))
        self.setLayout(vbox((scroll, 1), foot, margins=(0, 0, 0, 0)))
        self.check = Latest(self)
        self.check.failed.connect(lambda cause: say(self.state, f"{cause.rstrip('.')}.", True))
        model.changed.connect(self._show)
        model.answers_changed.connect(self._show)
        self._show()

    def showEvent(self, event: QShowEvent) -> None:
        self._model.refresh()

    def _lay_out(self) -> QWidget:
        self.form.setFixedWidth(320)
        right = vbox()
        for section, parts in (
            (Section("Stimuli: what is played"), (self.stimuli, self.stimuli.foot)),
            (Section("Systems: how it is played"), (self.systems, self.systems.foot)),
            (self._versions, (label(_VERSIONS, "dim", wrap=True), self.versions)),
        ):
            right.addWidget(section)
            for part in parts:
                section.add(part)
        right.addStretch()
        body = QWidget()
        body.setLayout(hbox(vbox(self.form, None), (right, 1), margins=(0, 0, 0, 0)))
        return body

    def _show(self) -> None:
        if not (design := self._model.design):
            return
        for part in (self.form, self.stimuli, self.systems, self.versions):
            part.show_design(design)
        has_sessions = any(each.session for each in design.stimuli)
        self._versions.setVisible(has_sessions or any(each.versions for each in design.systems))
        is_locked = self._model.is_locked
        self._body.setEnabled(not is_locked)
        self.copy.setVisible(is_locked)
        self.set_aside.setVisible(is_locked)
        self.run.setEnabled(not why_unfinished(design))
        warning = self._warning(design)
        pages = f"{counted(page_count(design), 'page')} for each listener."
        say(self.state, warning or f"{pages} Every change is saved at once.", bool(warning))
        self.check.cancel()
        if not warning:  # what would stop it is better heard of now than with a listener waiting
            self.check.start(lambda _: plan_programme(design, None, Path()))

    def _warning(self, design: Design) -> str | None:
        model = self._model
        if model.problem:
            return f"The test is locked, as its answers cannot be read. {model.problem}."
        if model.path and has_changed(design, model.path, model.sheets):
            return "The test's file has been changed since it was answered, so it cannot be run."
        if model.sheets:
            listeners = counted(len(model.sheets), "listener")
            return f"The test is locked, as it has answers from {listeners}."
        if reason := why_unfinished(design):
            return reason
        if pair := identical_systems(design):
            one, other = pair
            return f"“{one}” and “{other}” are alike. Change one's set-up, or give it a version."
        return None

    def _set_aside(self) -> None:
        question = (
            "Start this test afresh? Nothing is deleted: "
            "the answers are kept beside it, with a copy of the test, marked “earlier”."
        )
        if prompts.confirm(self, question):
            with prompts.showing_errors(self, "The answers could not be set aside."):
                self._model.set_answers_aside()

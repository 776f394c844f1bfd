"""Runs one automix at a time, and auditions it until it is kept or discarded."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.automix.run import AutomixReport, checked_settings, evaluation_outputs, unmask
from cupola.automix.settings import AutomixSettings
from cupola.progress import Progress, part
from cupola.session.model import Session
from cupola.ui.automix.merging import merged
from cupola.ui.automix.shared_spectra import SharedReader
from cupola.ui.state.audition import Proposal
from cupola.ui.state.preferences import hrtf_of
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest

READING = 0.3  # of the progress


@dataclass(frozen=True, eq=False)
class AutomixResult:
    """A finished automix. The `report`'s indices are those of the `original`."""

    original: Session
    report: AutomixReport

    def applied(self, now: Session) -> Session:
        return merged(self.original, self.report.session, now)[0]


class AutomixPreview(QObject):
    """Auditions a `result` until the next is ready. `costs` grows during a run."""

    changed = Signal()

    def __init__(self, studio: Studio, reader: SharedReader, parent: QObject) -> None:
        super().__init__(parent)
        self.result: AutomixResult | None = None
        self.costs: list[float] = []
        self.problem = ""
        self.work = Latest(self)
        self._studio, self._reader, self._audition = studio, reader, studio.audition
        self._proposal: Proposal | None = None
        self.work.succeeded.connect(self._take)
        self.work.failed.connect(self._fail)
        self._audition.changed.connect(self._follow_audition)

    @property
    def can_keep(self) -> bool:
        return self._proposal is not None and not self.work.is_busy

    def run(self, settings: AutomixSettings) -> None:
        """Start an automix of the document's session, which a preview never enters."""
        session, hrtf = self._studio.document.session, hrtf_of(self._studio.preferences.monitor)
        self.costs, self.problem = [], ""
        self.work.start(partial(_unmasked, self._reader, session, settings, hrtf, self.costs))
        self.changed.emit()

    def cancel(self) -> None:
        self.work.cancel()
        self.costs = list(self.result.report.costs) if self.result else []
        self.changed.emit()

    def discard(self) -> None:
        self.result, self.problem = None, ""
        proposal, self._proposal = self._proposal, None
        self._audition.end(proposal)
        self.cancel()

    def _take(self, result: AutomixResult) -> None:
        earlier, report, self.result = self._proposal, result.report, result
        if report.changed:
            self._proposal = Proposal("Automix", result.applied, report.loudness_change_db)
            self._audition.begin(self._proposal)
        else:
            self._proposal = None
            self._audition.end(earlier)
        self.changed.emit()

    def _fail(self, cause: str) -> None:
        self.problem = cause
        self.cancel()

    def _follow_audition(self) -> None:
        if self._proposal and self._audition.proposal is not self._proposal:
            self.discard()


def _unmasked(
    reader: SharedReader,
    session: Session,
    settings: AutomixSettings,
    hrtf: Path | None,
    costs: list[float],
    progress: Progress,
) -> AutomixResult:
    settings = checked_settings(settings, session)
    outputs = evaluation_outputs(session, settings, hrtf)
    spectra = reader.read(session, part(progress, 0, READING))
    report = unmask(session, spectra, settings, outputs, part(progress, READING, 1), costs.append)
    return AutomixResult(session, report)

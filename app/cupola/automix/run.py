"""An automix from start to end: read, search, hold the loudness, and check."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from threadpoolctl import threadpool_limits

from cupola.arrays import Floats, keep_freed_memory
from cupola.automix import transfer_functions
from cupola.automix import warnings as remarks
from cupola.automix.balance import balances
from cupola.automix.linked_tracks import LinkedTracks, link_tracks
from cupola.automix.pan_model import PanModel
from cupola.automix.position_search import PositionSearch
from cupola.automix.settings import AutomixSettings
from cupola.automix.sources import MixSources
from cupola.automix.spectra import MixSpectra, SpectraReader
from cupola.automix.spectral_search import SpectralSearch
from cupola.automix.swarm import CostProgress
from cupola.automix.transfer_functions import starting_gains, stereo_output
from cupola.errors import CupolaError
from cupola.files.sessions.session_file import checked
from cupola.files.text.reading import validated
from cupola.progress import Progress, part, unheeded
from cupola.render.output.output import Output, Target, design_output
from cupola.session.automation.curves import value_at, with_value
from cupola.session.edits import with_tracks
from cupola.session.model import Session
from cupola.session.panning.listening_points import ring_of_points

_READING, _SEARCHING = 0.35, 0.5  # shares of the progress
_PANNING_SLACK_DB = 0.5


@dataclass(frozen=True)
class AutomixReport:
    """An automix's new `session`, and how it compares. See docs/reference/automix.md."""

    session: Session
    changed: tuple[int, ...]
    masking_before: float
    masking_after: float
    track_masking: dict[int, tuple[float, float]]
    costs: tuple[float, ...]
    balance: tuple[float, ...]
    loudness_change_db: float
    warnings: tuple[str, ...]


def automix_session(
    session: Session,
    settings: AutomixSettings | None = None,
    *,
    hrtf: str | Path | None = None,
    progress: Progress | None = None,
) -> AutomixReport:
    """Unmask a session's tracks. Nothing is written."""
    session, tell = checked(session), progress or unheeded
    settings = checked_settings(settings or AutomixSettings(), session)
    outputs = evaluation_outputs(session, settings, None if hrtf is None else Path(hrtf))
    mix_spectra = SpectraReader().read(session, part(tell, 0, _READING))
    return unmask(session, mix_spectra, settings, outputs, part(tell, _READING, 1))


def checked_settings(settings: AutomixSettings, session: Session) -> AutomixSettings:
    settings = validated(settings, AutomixSettings)
    named = [*(settings.tracks or ()), *(i for i, _ in settings.locks), *sum(settings.groups, ())]
    for index in named if settings.lead is None else [*named, settings.lead]:
        if not 0 <= index < len(session.tracks):
            raise CupolaError(f"There is no track with the index {index}.")
    return settings


def evaluation_outputs(
    session: Session, settings: AutomixSettings, hrtf: Path | None
) -> list[Output]:
    """The outputs that judge a result: stereo for panning alone, or else the monitors."""
    targets: list[Target] = ["stereo"]
    if settings.method == "directivity" or settings.blend:
        targets = ["speakers", "binaural"] if settings.to == "both" else [settings.to]
    return [design_output(session, target, session.sample_rate, hrtf) for target in targets]


def unmask(
    session: Session,
    mix_spectra: MixSpectra,
    settings: AutomixSettings,
    outputs: Sequence[Output],
    progress: Progress,
    on_cost: Callable[[float], None] = lambda _: None,
) -> AutomixReport:
    """Automix tracks whose spectra are already read. `on_cost` is told each cost as it falls."""
    keep_freed_memory()
    before = MixSources(session, mix_spectra)
    linked, costs = link_tracks(before, settings), []
    warnings = [*mix_spectra.problems, *remarks.on_tracks(before, linked, settings)]

    def report(done: float, cost: float) -> None:
        costs.append(round(cost, 5))
        on_cost(cost)
        progress(done * (_SEARCHING / (1 - _READING)))

    def check_cancelled() -> None:
        progress(_SEARCHING / (1 - _READING))

    with threadpool_limits(1):
        result = _searched(before, mix_spectra, linked, settings, outputs, report)
        result, moves_db, mix_db = _with_loudness_held(before, result, settings, outputs)
        after = MixSources(result, mix_spectra)
        was, now = (_masking(each, outputs, check_cancelled) for each in (before, after))
        stereo = starting_gains(after, stereo_output(result, outputs))
    balance = balances((stereo * after.mean_powers[..., None]).sum(axis=0), after.bands)
    changed = tuple(i for i, track in enumerate(result.tracks) if track != session.tracks[i])
    masked = round(sum(was.values()), 4), round(sum(now.values()), 4)
    if changed:
        warnings += remarks.on_masking(session, settings, *masked)
    progress(1.0)
    return AutomixReport(
        session=result,
        changed=changed,
        masking_before=masked[0],
        masking_after=masked[1],
        track_masking={index: (own, now.get(index, 0.0)) for index, own in was.items()},
        costs=tuple(costs),
        balance=tuple(balance.round(3).tolist()),
        loudness_change_db=mix_db,
        warnings=(*warnings, *remarks.on_result(before, settings, changed, moves_db, balance)),
    )


def _searched(
    mix: MixSources,
    mix_spectra: MixSpectra,
    linked: LinkedTracks,
    settings: AutomixSettings,
    outputs: Sequence[Output],
    report: CostProgress,
) -> Session:
    """The best session found. A blend pans first, while stereo still tells the tracks' sides."""
    session, random = mix.session, np.random.default_rng(settings.seed)
    if len(mix) < 2 or not len(linked):
        return session
    split = 0.0 if not settings.panning_amount else 0.5 if settings.placing_amount else 1.0
    if settings.panning_amount:
        model = PanModel(mix, linked, stereo_output(session, outputs))
        spectral = SpectralSearch(model, settings, random)
        panned = spectral.run(lambda done, cost: report(done * split, cost))
        session = with_tracks(session, panned)
    if settings.placing_amount:
        staged = session
        if settings.points and len(session.listening_points) != settings.points:
            staged = replace(session, listening_points=ring_of_points(settings.points))
        staged_mix = mix if staged is mix.session else MixSources(staged, mix_spectra)
        search = PositionSearch(staged_mix, linked, outputs, settings, random)
        if placed := search.run(lambda done, cost: report(split + done * (1 - split), cost)):
            session = with_tracks(staged, placed)
    return session


def _with_loudness_held(
    mix: MixSources, result: Session, settings: AutomixSettings, outputs: Sequence[Output]
) -> tuple[Session, Floats, float]:
    """The result with trimmed faders, and the dB by which each source and the mix still moved."""
    if result == mix.session:
        return result, np.zeros(len(mix)), 0.0
    levels_db = partial(transfer_functions.loudness_db, mix)
    was_db = np.array([levels_db(starting_gains(mix, each)) for each in outputs])
    gains = (transfer_functions.gains_at(mix, result, each) for each in outputs)
    now_db = np.array([levels_db(each) for each in gains])
    trims_db = (was_db - now_db).mean(axis=0)
    if not settings.placing_amount:  # a fader that need not move is left alone
        trims_db -= np.clip(trims_db, -_PANNING_SLACK_DB, _PANNING_SLACK_DB)
    trims_db = trims_db.round(1) * [not settings.is_locked(i, "gain_db") for i in mix.indices]
    trimmed = {
        index: with_value(track, "gain_db", round(value_at(track, "gain_db", 0) + trim_db, 4))
        for index, trim_db in zip(mix.indices, trims_db.tolist(), strict=True)
        if trim_db and (track := result.tracks[index])
    }
    now_db += trims_db
    mix_db = 10 * np.log10((10 ** (now_db / 10)).sum() / (10 ** (was_db / 10)).sum())
    moves_db = np.abs(now_db - was_db).max(axis=0)
    return with_tracks(result, trimmed), moves_db, round(float(mix_db), 2)


def _masking(
    mix: MixSources, outputs: Sequence[Output], check_cancelled: Callable[[], None]
) -> dict[int, float]:
    by_output = [transfer_functions.masking(mix, output, check_cancelled) for output in outputs]
    metrics = np.mean(by_output, axis=0)
    return dict(zip(mix.indices, metrics.round(4).tolist(), strict=True))

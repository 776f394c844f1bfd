"""The calls that export masters and stems, and their report."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from cupola.dsp.levels import to_decibels
from cupola.dsp.loudness import integrated_lufs, range_lu
from cupola.exporting.job import carry_out
from cupola.exporting.plan import AdmPlan, ExportPlan, Span, plan_export
from cupola.exporting.presets import load_preset
from cupola.exporting.sinks import ExportResult
from cupola.exporting.stale_files import StaleFiles, find_stale_files, note_written
from cupola.exporting.warnings import plan_warnings, stale_file_warnings
from cupola.progress import Progress, unheeded
from cupola.render.sources.direct_outs import missing_output_warnings
from cupola.session.delivery import Bits, Delivery, FileFormat, Kind, Stems
from cupola.session.model import Session
from cupola.spatial.decoders.decoding import Method
from cupola.spatial.layouts.layout import Layout

if TYPE_CHECKING:
    from cupola.exporting.adm.master import AdmReport


_UNNOTICED_DB = 0.05


@dataclass(frozen=True, kw_only=True)
class ExportReport:
    """What was written for one target. `peak_db` is the highest sample in any of the files.

    The loudness and the true peak are the master's, after the `gain_db` of any normalising.
    They are None for ADM, and the loudness is if the master is too short or too quiet to have one.
    `leftovers` are the stems and mono files of an earlier export that are still among these.
    """

    files: tuple[Path, ...]
    channels: int
    sample_rate: int
    frames: int
    peak_db: float
    true_peak_db: float | None = None
    loudness_lufs: float | None = None
    loudness_range_lu: float | None = None
    gain_db: float = 0.0
    warnings: tuple[str, ...]
    leftovers: tuple[Path, ...] = ()


def export(
    session: Session,
    path: str | os.PathLike[str],
    *,
    to: Kind = "ambix",
    stems: bool | Stems = False,
    rooms_apart: bool = False,
    order: int | None = None,
    layout: str | os.PathLike[str] | Layout | None = None,
    decoder: Method | None = None,
    hrtf: str | os.PathLike[str] | None = None,
    virtual_speakers: bool = False,
    head_locked: bool = False,
    mono_files: bool = False,
    wav_order: bool = False,
    format: FileFormat | None = None,
    bits: Bits | None = None,
    sample_rate: int | None = None,
    loudness_lufs: float | None = None,
    true_peak_db: float | None = None,
    span: Span = None,
    progress: Progress | None = None,
) -> ExportReport:
    """Render the master to `path`, or with `stems` a file per track or group into that folder.

    The options are the fields of a `Delivery`. Files appear only once all are complete.
    """
    delivery = Delivery(
        to=to,
        master=not stems,
        stems=stems if isinstance(stems, str) else "track" if stems else None,
        rooms_apart=rooms_apart,
        order=order,
        layout=layout if isinstance(layout, Layout) else os.fspath(layout or "") or None,
        decoder=decoder,
        hrtf=os.fspath(hrtf) if hrtf else None,
        virtual_speakers=bool(virtual_speakers),
        head_locked=head_locked,
        mono_files=mono_files,
        wav_order=wav_order,
        format=format,
        bits=bits,
        sample_rate=sample_rate,
        loudness_lufs=loudness_lufs,
        true_peak_db=true_peak_db,
    )
    return export_all(session, path, [delivery], span=span, progress=progress)[0]


def export_all(
    session: Session,
    path: str | os.PathLike[str],
    targets: Sequence[Delivery] | str,
    *,
    span: Span = None,
    progress: Progress | None = None,
) -> tuple[ExportReport, ...]:
    """Render several targets, or those of the preset of that name, in one job.

    Each adds its name to `path`, or goes into it if it is a folder's. There is a report for each.
    """
    deliveries = load_preset(targets) if isinstance(targets, str) else list(targets)
    return export_planned(plan_export(session, Path(path), deliveries, span), progress)


def export_planned(
    plans: Sequence[ExportPlan | AdmPlan], progress: Progress | None = None
) -> tuple[ExportReport, ...]:
    """Carry out the plans, and give a report for each."""
    expected = [plan_warnings(plan) for plan in plans]
    results = carry_out(plans, progress or unheeded)
    written = [path for plan in plans for path in plan.paths]
    reports = []
    for plan, result, known in zip(plans, results, expected, strict=True):
        done = (
            _report(result) if isinstance(result, ExportResult) else _adm_report(result, plan.paths)
        )
        old = _stale_files(plan, written) if isinstance(plan, ExportPlan) else StaleFiles()
        warnings = *known.mix, *stale_file_warnings(old), *known.flaws_beyond(done.warnings)
        reports.append(replace(done, warnings=warnings + done.warnings, leftovers=old.leftovers))
    return tuple(reports)


def without_leftovers(report: ExportReport, removed: Sequence[Path]) -> ExportReport:
    """The report as it reads once these are gone."""
    rest = tuple(file for file in report.leftovers if file not in removed)
    told = list(stale_file_warnings(StaleFiles(report.leftovers)))
    others = (warning for warning in report.warnings if warning not in told)
    warnings = *stale_file_warnings(StaleFiles(rest)), *others
    return replace(report, warnings=warnings, leftovers=rest)


def levels_text(report: ExportReport) -> str:
    """The figures that there are, in a line."""
    figures = (
        ("{:.1f} LUFS", report.loudness_lufs),
        ("range {:.1f} LU", report.loudness_range_lu),
        ("true peak {:+.1f} dBTP", report.true_peak_db),
        ("peak {:+.1f} dBFS", report.peak_db),
        ("normalised by {:+.1f} dB", report.gain_db or None),
    )
    return ", ".join(form.format(value) for form, value in figures if value is not None)


def all_warnings(reports: Sequence[ExportReport]) -> list[str]:
    """The reports' warnings, each once. One that is not about every target says which."""
    return list(
        dict.fromkeys(
            warning
            if all(warning in other.warnings for other in reports)
            else f"{report.files[0].name}: {warning}"
            for report in reports
            for warning in report.warnings
        )
    )


def _stale_files(plan: ExportPlan, written: Sequence[Path]) -> StaleFiles:
    """Note a target's stems and mono files for later exports, and find what else is among them."""
    is_mono = plan.delivery.mono_files
    stems = [file.path for files in plan.stems.values() for file in files]
    monos = [file.path for file in plan.master] if is_mono else []
    folders = [path.parents[is_mono] for path in stems[:1]] + [path.parent for path in monos[:1]]
    note_written([*stems, *monos])
    return find_stale_files(folders, written, plan.session)


def _adm_report(done: "AdmReport", paths: Sequence[Path]) -> ExportReport:
    return ExportReport(
        files=tuple(paths),
        channels=done.channels,
        sample_rate=done.sample_rate,
        frames=done.frames,
        peak_db=done.peak_db,
        warnings=done.warnings,
    )


def _report(outcome: ExportResult) -> ExportReport:
    plan, steps = outcome.plan, outcome.steps * outcome.gain**2
    loudness = integrated_lufs(steps)
    problems = dict.fromkeys(plan.arrangement.problems) | outcome.problems
    return ExportReport(
        files=tuple(plan.paths),
        channels=plan.output.channels,
        sample_rate=plan.session.sample_rate,
        frames=plan.files[0].encoding.frames,
        peak_db=to_decibels(max(outcome.peaks.values())),
        true_peak_db=to_decibels(outcome.true_peak * outcome.gain),
        loudness_lufs=loudness,
        loudness_range_lu=range_lu(steps),
        gain_db=outcome.gain_db,
        warnings=(
            *(f"{problem}. It is left out." for problem in problems),
            *outcome.flaws,
            *missing_output_warnings(plan.session),
            *plan.output.notes,
            *plan.notes,
            *_level_warnings(outcome),
            *_normalising_warnings(plan.delivery.loudness_lufs, loudness),
        ),
    )


def _level_warnings(outcome: ExportResult) -> Iterator[str]:
    stem, peak = max(outcome.peaks.items(), key=lambda item: item[1])
    bits = outcome.plan.files[0].encoding.bits
    level = f"The peak{f' of “{stem}”' if stem else ''} is {to_decibels(peak):+.1f} dBFS"
    true_peak_db = to_decibels(outcome.true_peak * outcome.gain)
    if peak > 1 and outcome.plan.delivery.format == "mp4":
        yield f"{level}, so the video's sound will clip. Turn it down, or normalise it."
    elif peak > 1 and bits == 32:
        yield (
            f"{level}. The float file holds it undistorted, "
            "but it will clip on a player unless it is turned down."
        )
    elif peak > 1:
        yield f"{level}, so the {bits}-bit file is clipped. Turn it down, or normalise it."
    elif true_peak_db > _UNNOTICED_DB:
        yield f"The master's true peak is {true_peak_db:+.1f} dBTP, so it may clip on a player."
    elif not peak:
        yield "The export is silent. Are the tracks muted?"


def _normalising_warnings(wanted: float | None, reached: float | None) -> Iterator[str]:
    if wanted is None:
        return
    if reached is None:
        yield "The mix is too short or too quiet to have a loudness, so none was set."
    elif (short := wanted - reached) > _UNNOTICED_DB:
        yield f"The true peak keeps the loudness {short:.1f} LU short of {wanted:g} LUFS."

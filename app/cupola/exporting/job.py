"""Carrying out an export's plans, on all cores, and rendering nothing twice.

Targets at one rate share a render of the mix, and a render of each stem. Stems wait for the mix
only if they need what it finds out: the gains of the master's dynamics, or of normalising.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from threadpoolctl import threadpool_limits

from cupola.dsp.zero_phase import FftGrid
from cupola.errors import FileError
from cupola.exporting.file_names import Stem, stems_of
from cupola.exporting.plan import AdmPlan, ExportPlan
from cupola.exporting.sinks import (
    ExportResult,
    FileWriters,
    MasterSink,
    Sink,
    Spool,
    StemSink,
    chunk_frames,
)
from cupola.exporting.warnings import check_left_out
from cupola.files.disk.batch import Batch
from cupola.progress import Progress
from cupola.render.inserts.master import MasterDesign
from cupola.render.offline import Render
from cupola.render.pipeline import Advance, Task, cores, run_together
from cupola.render.playlist.arrangement import Arrangement, arrange
from cupola.render.playlist.clip_reader import OpenFiles
from cupola.render.sources.virtual_sources import working_rows

if TYPE_CHECKING:
    from cupola.exporting.adm.master import AdmReport

_MIX_BLOCKS = 3584, 28_672  # threads gain on long calls, but a block of many sources fills memory
_MIX_SAMPLES = 2**22
_SHORTEST_BLOCK = 2048
_STEM_BLOCK = 8192  # a stem is little work per block, and threads gain only on long calls
_MOST_THREADS = 16
_PACKING = {"FLAC": 4, "mp4": 12}  # better than is usual, so that no export that fits is refused


class _Work(NamedTuple):
    """A `task` that advances by shares of itself. `cost` is its weight in the progress bar."""

    task: Task
    cost: float
    is_second: bool = False


def carry_out(
    plans: Sequence[ExportPlan | AdmPlan], progress: Progress
) -> list["ExportResult | AdmReport"]:
    """Render and write the plans. Files appear only once all are complete."""
    # These products are too small to gain from BLAS threads, which would only fight playback.
    with Batch(p for plan in plans for p in plan.paths) as batch, threadpool_limits(1):
        batch.check_space({path: size for plan in plans for path, size in _sizes(plan).items()})
        results = {plan: _new_result(plan, batch) for plan in plans if isinstance(plan, ExportPlan)}
        written: dict[AdmPlan, AdmReport] = {}
        works = [work for alike in _alike(list(results.values())) for work in _works(alike)]
        works += [
            _Work(
                partial(_write_adm, plan, batch.temporary_file(plan.path), written),
                plan.least_size * 4,
            )
            for plan in plans
            if isinstance(plan, AdmPlan)
        ]
        _run(works, progress)
        batch.publish()
    return [results[plan] if isinstance(plan, ExportPlan) else written[plan] for plan in plans]


def _spools_gains(plan: ExportPlan) -> bool:
    return bool(plan.stems) and MasterDesign(plan.session.master, plan.session.sample_rate).is_on


def _spools_master(plan: ExportPlan) -> bool:
    return bool(plan.master) and plan.delivery.is_normalised


def _sizes(plan: ExportPlan | AdmPlan) -> dict[Path, int]:
    if isinstance(plan, AdmPlan):
        return {plan.path: plan.least_size}
    sizes = {
        path: encoding.size // _PACKING.get(encoding.container, 1) + (video.size() if video else 0)
        for path, _, encoding, video in plan.files
    }
    scratch_rows = _spools_gains(plan) + _spools_master(plan) * plan.output.channels
    sizes[plan.files[0].path] += 4 * scratch_rows * len(plan.span)
    return sizes


def _new_result(plan: ExportPlan, batch: Batch) -> ExportResult:
    first = plan.files[0].path
    return ExportResult(
        plan,
        {path: batch.temporary_file(path) for path in plan.paths},
        Spool(batch.scratch(first), first, 1) if _spools_gains(plan) else None,
        Spool(batch.scratch(first), first, plan.output.channels) if _spools_master(plan) else None,
    )


def _alike(results: list[ExportResult]) -> list[list[ExportResult]]:
    """Groups of targets whose sessions differ only in what their outputs have taken up."""
    groups: dict[object, list[ExportResult]] = {}
    for result in results:
        session = result.plan.session
        has_direct_outs = any(track.panner == "direct" for track in session.tracks)
        key = session.sample_rate, has_direct_outs and session.layout
        groups.setdefault(key, []).append(result)
    return list(groups.values())


def _works(alike: list[ExportResult]) -> Iterator[_Work]:
    session = alike[0].plan.session
    sinks = [(result, partial(MasterSink, result)) for result in alike]
    mix = partial(_render, Stem(session), alike[0].plan.arrangement, sinks, _mix_block(alike), True)
    yield _Work(mix, _cost(alike, len(session.tracks)))
    for result in alike:
        if result.spool:
            task = partial(_write_spooled, result, result.spool)
            yield _Work(task, _cost([result], 0) / 2, True)
    splits: dict[object, list[ExportResult]] = {}
    for result in alike:
        delivery = result.plan.delivery
        splits.setdefault((delivery.stems, delivery.rooms_apart), []).append(result)
    for targets in splits.values():
        waits = any(result.gain_spool or result.plan.delivery.is_normalised for result in targets)
        for name, part in stems_of(session, targets[0].plan.delivery).items():
            own = [(result, partial(StemSink, result, name)) for result in targets]
            stem = partial(_render, part, None, own, _STEM_BLOCK, False)
            yield _Work(stem, _cost(targets, len(part.session.tracks)), waits)


def _mix_block(alike: list[ExportResult]) -> int:
    session, grid = alike[0].plan.session, FftGrid(alike[0].plan.session.sample_rate)
    parts = alike[0].plan.arrangement.parts
    rows = sum(result.plan.output.bus_channels for result in alike)
    for part in parts:
        track, points = session.tracks[part.track], len(session.listening_points)
        rows += part.channels * working_rows(track, part.channels, points, grid)
    shortest, longest = _MIX_BLOCKS
    return min(_MIX_SAMPLES // rows // shortest * shortest, longest) or _SHORTEST_BLOCK


def _cost(results: list[ExportResult], tracks: int) -> float:
    return sum(len(o.plan.span) * (o.plan.output.bus_channels + tracks) for o in results)


def _run(works: list[_Work], progress: Progress) -> None:
    total, done = sum(work.cost for work in works), 0.0

    def advance(cost: float) -> None:
        nonlocal done
        done += cost
        progress(min(done / total, 1.0))

    def weighted(work: _Work, tell: Advance) -> None:
        work.task(lambda share: tell(share * work.cost))

    threads = min(cores(), _MOST_THREADS)
    for is_second in (False, True):
        tasks = [partial(weighted, work) for work in works if work.is_second == is_second]
        run_together(tasks, threads, advance)
    progress(1.0)


def _render(
    part: Stem,
    arrangement: Arrangement | None,
    sinks: Sequence[tuple[ExportResult, Callable[[ExitStack], Sink]]],
    block: int,
    in_parallel: bool,
    advance: Advance,
) -> None:
    outputs = [(result.plan.output, result.plan.span) for result, _ in sinks]
    session, only_rooms = part
    arrangement = arrangement or arrange(session, session.sample_rate)
    check_left_out(session, arrangement)
    render = Render(session, arrangement, outputs, block, only_rooms)
    with ExitStack() as stack:
        begun = [begin(stack) for _, begin in sinks]
        files = stack.enter_context(closing(OpenFiles(session.sample_rate)))
        for blocks in stack.enter_context(closing(render.blocks(files, in_parallel))):
            for sink, rendered in zip(begun, blocks, strict=True):
                sink.add(rendered)
            advance(1 / len(render.starts))
        for sink, (result, _) in zip(begun, sinks, strict=True):
            sink.finish()
            result.problems.update(dict.fromkeys(files.problems.values()))
            result.flaws.update(dict.fromkeys(files.flaws))


def _write_spooled(result: ExportResult, spool: Spool, advance: Advance) -> None:
    frames = len(result.plan.span)
    with ExitStack() as stack:
        files = FileWriters(result, None, stack)
        for start, end in pairwise([*range(0, frames, chunk_frames(spool.channels)), frames]):
            files.write(spool.read(start, end - start))
            advance((end - start) / frames)


def _write_adm(
    plan: AdmPlan, temporary: Path, written: dict[AdmPlan, "AdmReport"], advance: Advance
) -> None:
    from cupola.exporting.adm.master import (
        export_adm,  # its XML would slow every other export's start
    )

    told = 0.0

    def progress(done: float) -> None:
        nonlocal told
        advance(done - told)
        told = done

    bits = plan.delivery.bits or 24
    try:
        written[plan] = export_adm(
            plan.session, temporary, span=plan.seconds, bits=bits, progress=progress
        )
    except FileError as error:
        raise FileError(
            plan.path if error.path == temporary else error.path, error.cause
        ) from error

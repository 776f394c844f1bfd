"""The targets that `export`'s options ask for, and their reports in print."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from msgspec.structs import replace

from cupola.cli.venue import in_venue
from cupola.errors import CupolaError
from cupola.exporting.exporter import ExportReport, levels_text
from cupola.exporting.file_names import destinations
from cupola.exporting.presets import load_preset
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.layouts.layout_file import is_preset, layout_path
from cupola.phrases import counted
from cupola.session.delivery import AMBISONIC_KINDS, FILE_FORMATS, MAX_FUMA_ORDER, Delivery
from cupola.session.model import Session

_OPTIONS = (
    "order", "layout", "decoder", "hrtf", "virtual_speakers", "head_locked", "mono_files",
    "wav_order", "format", "bits", "sample_rate", "loudness_lufs", "true_peak_db", "rooms_apart",
)  # fmt: skip
_NOT_SAVED = (
    "weights", "vertical_order", "dimensions", "dual_band", "near_field", "align", "bass",
    "columns", "units", "angles", "azimuth", "axes", "ear_height",
)  # fmt: skip


def chosen_targets(options: Namespace) -> list[Delivery]:
    """The targets of `--to` or of the preset, each with the other options on top."""
    if options.preset is not None and options.to:
        raise CupolaError("A preset has its own targets: leave out --to.")
    if options.with_master and not (options.stems or options.stems_by):
        raise CupolaError("--with-master goes with --stems or --stems-by.")
    if options.rooms_apart and not (options.stems or options.stems_by or options.preset):
        raise CupolaError("--rooms-apart goes with --stems or --stems-by.")
    if options.preset is not None:
        bases = list(load_preset(options.preset))
    else:
        bases = [Delivery(to=kind) for kind in dict.fromkeys(options.to or ["ambix"])]
    given = _given(options)
    # With several targets, an option is for those that can use it, if there are any.
    usable = {key: [b for b in bases if _suits(key, given[key], b)] or bases for key in given}
    return [replace(b, **{key: given[key] for key in given if b in usable[key]}) for b in bases]


def _given(options: Namespace) -> dict[str, object]:
    values = {name: getattr(options, name) for name in _OPTIONS}
    values["hrtf"] = options.hrtf and str(options.hrtf)
    values["sample_rate"] = options.sample_rate and round(options.sample_rate)
    given = {
        key: value for key, value in values.items() if value is not None and value is not False
    }
    if options.stems or options.stems_by:
        given |= {"stems": options.stems_by or "track", "master": options.with_master}
    return given


def _suits(option: str, value: object, delivery: Delivery) -> bool:
    match option:
        case "head_locked":
            return delivery.to in AMBISONIC_KINDS
        case "rooms_apart":
            return delivery.to != "adm"
        case "wav_order":
            return delivery.to == "speakers"
        case "virtual_speakers" | "hrtf":
            return delivery.to == "binaural"
        case "order" if delivery.to == "fuma":
            return value in range(MAX_FUMA_ORDER + 1)
        case "bits" if value == 32:
            return delivery.to != "adm"
        case "stems" | "master" | "mono_files" | "format" | "loudness_lufs" | "true_peak_db":
            return delivery.to != "adm"
    return True


def in_venues(
    session: Session, targets: Sequence[Delivery], options: Namespace
) -> tuple[Session, list[Delivery], list[str]]:
    """The session and the targets with the options for speakers on top, and warnings."""
    read = [options.session, layout_path(session.layout), *(layout_path(t.layout) for t in targets)]
    read += [Path(target.hrtf) for target in targets if target.hrtf]
    places = destinations(options.output, targets)
    masters = [place.master for place, t in zip(places, targets, strict=True) if t.master]
    protect_inputs(masters, read, "a file that this export reads")
    has_speakers = any(target.uses_speakers for target in targets)
    placed, warnings, decoding = [], [], session.decoding
    for target in targets:
        own = {key: getattr(target, key) for key in ("to", "layout", "decoder", "virtual_speakers")}
        if not target.uses_speakers:
            own["decoder"] = options.decoder
        venue, notes = in_venue(session, Namespace(**vars(options) | own))
        placed.append(replace(target, layout=venue.layout))
        if target.uses_speakers:
            decoding = replace(venue.decoding, method=decoding.method)
        if target.uses_speakers or not has_speakers:
            warnings += notes
    return replace(session, decoding=decoding), placed, list(dict.fromkeys(warnings))


def to_save(targets: Sequence[Delivery], options: Namespace) -> tuple[list[Delivery], list[str]]:
    """The targets as they will work from any folder, and a warning of what is left out."""
    saved = []
    for target, place in zip(targets, destinations(options.output, targets), strict=True):
        layout = target.layout
        if isinstance(layout, str) and not is_preset(layout):
            layout = str(Path(layout).absolute())
        named = next((name for name in FILE_FORMATS if place.suffix == f".{name}"), None)
        hrtf = target.hrtf and str(Path(target.hrtf).absolute())
        saved.append(replace(target, layout=layout, hrtf=hrtf, format=named))
    if any(getattr(options, name) is not None for name in _NOT_SAVED):
        return saved, ["Of the options for speakers, a preset keeps --layout and --decoder alone."]
    return saved, []


def as_object(reports: Sequence[ExportReport], warnings: Sequence[str]) -> dict[str, object]:
    """The first target's figures, with the files and the warnings of all, and then each."""
    files = [file for report in reports for file in report.files]
    each = [asdict(report) for report in reports]
    return each[0] | {"files": files, "warnings": warnings, "targets": each}


def as_text(reports: Sequence[ExportReport], output: Path) -> str:
    return "\n".join(
        f"{output if len(reports) == 1 else done.files[0]}: {counted(len(done.files), 'file')}, "
        f"{done.channels} channels, {done.frames / done.sample_rate:.1f} s at "
        f"{done.sample_rate} Hz\n  {levels_text(done)}"
        for done in reports
    )

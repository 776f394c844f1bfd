"""An export in words, before it starts and once it is done. Nothing here designs or renders."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from cupola.exporting.exporter import ExportReport, all_warnings, levels_text
from cupola.exporting.file_names import Destination, stems_of
from cupola.files.disk.batch import size_text
from cupola.phrases import abridged, counted, with_minus
from cupola.session.delivery import AMBISONIC_KINDS, MP4_BITS_PER_S, Delivery
from cupola.session.model import Session
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.layouts.layout import Layout
from cupola.ui.export.form import is_integer_pcm
from cupola.ui.widgets.quantity import clock

_NAMES = {"ambix": "AmbiX", "n3d": "N3D", "fuma": "FuMa", "adm": "ADM"}
_MOST_WARNINGS = 4
_MOST_LISTED = 12


class Estimate(NamedTuple):
    """A target's size. `channels` is per file, and 0 for ADM, where it follows from the clips."""

    files: int
    channels: int
    bytes_per_s: int


def title(session: Session, delivery: Delivery, layout: Layout | None) -> str:
    name = _NAMES.get(delivery.to, delivery.to.capitalize())
    if delivery.to in AMBISONIC_KINDS:
        name += f", order {delivery.order_in(session)}"
    elif delivery.uses_speakers and layout:
        name += f", {layout.name}"
    if not delivery.stems:
        return f"Video: {name}" if delivery.is_video else name
    return f"{name}, with stems" if delivery.master else f"{name}, stems"


def estimate(session: Session, delivery: Delivery, layout: Layout | None) -> Estimate:
    channels = 2
    if delivery.to in AMBISONIC_KINDS:
        channels = channel_count(delivery.order_in(session)) + 2 * delivery.head_locked
    elif delivery.to == "speakers":
        channels = layout.outputs if layout else 0
    elif delivery.to == "adm":
        channels = 0
    mixes = delivery.master + len(stems_of(session, delivery))
    bits = delivery.bits or (24 if is_integer_pcm(delivery) else 32)
    size = mixes * channels * (delivery.sample_rate or session.sample_rate) * bits // 8
    if delivery.format == "mp4":
        return Estimate(1, channels, MP4_BITS_PER_S[channels] // 8)
    if delivery.mono_files:
        return Estimate(mixes * channels, 1, size)
    if delivery.to == "fuma" and delivery.head_locked:
        return Estimate(2 * mixes, 0, size)
    return Estimate(mixes, channels, size)


def size_line(estimates: Sequence[Estimate], seconds: float) -> str:
    files = sum(each.files for each in estimates)
    widths = {each.channels for each in estimates}
    line = counted(files, "file")
    if len(widths) == 1 and (channels := widths.pop()):
        line += f" of {counted(channels, 'channel')}"
    line += f", {clock(seconds, 1)} long"
    rates = [each.bytes_per_s for each in estimates]
    if not any(rates):
        return line
    return f"{line}: {'' if all(rates) else 'over '}{size_text(seconds * sum(rates))}"


def progress_text(done: float, elapsed_s: float) -> str:
    """The share that is done, and the time left once there is enough to judge it by."""
    if done < 0.03 or elapsed_s < 3:
        return f"Exporting: {done:.0%}"
    left_s = elapsed_s * (1 - done) / done
    left = f"{left_s / 60:.0f} min" if left_s > 90 else f"{5 * (left_s // 5 + 1):.0f} s"
    return f"Exporting: {done:.0%}, about {left} left"


def names_text(places: Sequence[Destination], deliveries: Sequence[Delivery]) -> str:
    """What is written, unless that is just the file that is named."""
    names = []
    for place, delivery in zip(places, deliveries, strict=True):
        if delivery.master:
            names.append(f"{place.master.stem}/" if delivery.mono_files else place.master.name)
        if delivery.stems:
            names.append(f"{place.stems.name}/")
    return (
        "" if names == [places[0].master.name] else "Writes " + ", ".join(f"“{n}”" for n in names)
    )


def outcome_text(reports: Sequence[ExportReport]) -> str:
    files = [file for report in reports for file in report.files]
    written = f"Wrote {len(files)} files" if len(files) > 1 else f"Wrote {files[0].name}"
    levels = [(report.files[0].name, with_minus(levels_text(report))) for report in reports]
    if len(reports) == 1:
        return f"{written}: {levels[0][1]}."
    return "\n".join([f"{written}.", *(f"{name}: {text}" for name, text in levels)])


def warnings_text(reports: Sequence[ExportReport]) -> str:
    return abridged(all_warnings(reports), _MOST_WARNINGS)


def warnings_tip(reports: Sequence[ExportReport]) -> str:
    """The warnings that the dialog has no room for."""
    rest = abridged(all_warnings(reports)[_MOST_WARNINGS:], _MOST_LISTED)
    return "".join(f"<p>{html.escape(line)}</p>" for line in rest.splitlines())


def removal_question(leftovers: Sequence[Path]) -> str:
    names = abridged([f"{file.parent.name}/{file.name}" for file in leftovers], _MOST_LISTED)
    files = counted(len(leftovers), "file")
    return f"Delete {files} that an earlier export left? This cannot be undone.\n\n{names}"


def removal_text(leftovers: Sequence[Path], removed: Sequence[Path]) -> str:
    text = f"Removed {counted(len(removed), 'old file')}."
    if len(removed) < len(leftovers):
        text += " The rest have changed since, or are played by the session."
    return text

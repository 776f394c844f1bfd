"""The layout and the decoding that the options ask for, and a layout's report in print."""

import textwrap
from argparse import Namespace
from dataclasses import asdict

from msgspec.structs import replace

from cupola.analysis.layout_report import LayoutReport
from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import NO_ANSWERS, open_layout
from cupola.files.layouts.reading import Answers
from cupola.phrases import printable
from cupola.session.model import Session
from cupola.spatial.coordinates import wrapped
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.decoders.methods import DESCRIPTIONS, chosen_method, ignored_options
from cupola.spatial.layouts.layout import Layout, Speaker

_DECODING_OPTIONS = {
    "method": "decoder",
    "weights": "weights",
    "vertical_order": "vertical_order",
    "dimensions": "dimensions",
    "dual_band_hz": "dual_band",
    "near_field": "near_field",
}
_WIDTH = 79


def chosen_venue(
    options: Namespace, layout: str | Layout, decoding: Decoding
) -> tuple[Layout, Decoding, list[str]]:
    """The layout and the decoding with the options on top, and warnings."""
    reading = open_layout(layout, _answers(options))
    venue, warnings = reading.layout, [f"{layout}: {note}" for note in reading.notes]
    if options.align is not None:
        venue = replace(venue, align=options.align)
    if options.bass is not None:
        venue = replace(venue, bass_hz=options.bass or None)
    if options.bass and not venue.subwoofers:
        warnings.append("--bass does nothing, as the layout has no subwoofer.")
    given = _decoding_choices(options)
    decoding = replace(decoding, **given)
    decoding = replace(decoding, dual_band_hz=decoding.dual_band_hz or None)
    method = chosen_method(venue, decoding.method)
    warnings += [
        f"--{_DECODING_OPTIONS[field].replace('_', '-')} makes no difference to {method} here."
        for field in sorted(ignored_options(venue, decoding))
        if field in given
    ]
    return venue, decoding, warnings


def in_venue(session: Session, options: Namespace) -> tuple[Session, list[str]]:
    """The session as `export` and `play` are to render it, and warnings."""
    if options.virtual_speakers and options.to != "binaural":
        raise CupolaError("--virtual-speakers is for headphones: add --to binaural.")
    session = replace(session, layout=options.layout or session.layout)
    if options.to == "speakers" or options.virtual_speakers:
        layout, decoding, warnings = chosen_venue(options, session.layout, session.decoding)
        return replace(session, layout=layout, decoding=decoding), warnings
    if options.layout or _answers(options) != NO_ANSWERS:  # direct outs still take their places
        session = replace(session, layout=open_layout(session.layout, _answers(options)).layout)
    if _decoding_choices(options) or options.align or options.bass:
        return session, [f"The options for speakers make no difference to --to {options.to}."]
    return session, []


def _answers(options: Namespace) -> Answers:
    return Answers(**{field: getattr(options, field) for field in Answers.__struct_fields__})


def _decoding_choices(options: Namespace) -> dict[str, object]:
    values = {field: getattr(options, name) for field, name in _DECODING_OPTIONS.items()}
    return {field: value for field, value in values.items() if value is not None}


def as_object(report: LayoutReport) -> dict[str, object]:
    def listed(speakers: tuple[Speaker, ...]) -> list[dict[str, object]]:
        return [
            {
                "channel": s.channel,
                "azimuth": round(wrapped(s.azimuth), 9),
                "elevation": s.elevation,
                "distance": s.distance,
                "name": s.name,
            }
            for s in speakers
        ]

    layout = report.layout
    return {
        "name": layout.name,
        "outputs": layout.outputs,
        "speakers": listed(layout.speakers),
        "subwoofers": listed(layout.subwoofers),
        "direct": listed(layout.with_role("direct")),
        "imaginary": listed(layout.with_role("imaginary")),
        "estimated": layout.estimated,
        "order": report.order,
        "decoder": report.decoder,
        "useful_order": report.useful_order,
        "coverage": report.coverage,
        "figures": asdict(report.figures),
        "advice": [asdict(advice) for advice in report.advice],
    }


def as_text(report: LayoutReport) -> str:
    layout, figures = report.layout, report.figures
    lines = [printable(layout.name), "", "Output  Azimuth  Elevation  Distance"]
    for s in sorted(layout.members, key=lambda speaker: (not speaker.channel, speaker.channel)):
        remark = " ".join(filter(None, [printable(s.name), f"({s.role})" * (s.role != "main")]))
        place = f"{wrapped(s.azimuth):7.1f}° {s.elevation:9.1f}° {s.distance:7.2f} m"
        lines.append(f"{s.channel or '':>6} {place}  {remark}".rstrip())
    covered = f"over the {report.coverage:.0%} of the sphere that is covered"
    lines += [
        "",
        f"{DESCRIPTIONS[report.decoder][0]} at order {report.order}, "
        f"{covered if report.coverage > 0.01 else 'along the line of the speakers'}:",
        f"  Direction error  {figures.mean_error_deg:.1f}° mean, {figures.max_error_deg:.1f}° max",
        f"  Loudness range   {figures.loudness_range_db:.1f} dB",
        f"  |rE|             {figures.mean_re:.2f} mean, {figures.min_re:.2f} min",
        f"  Source width     {figures.mean_width_deg:.0f}° mean",
        "",
    ]
    for advice in report.advice:
        mark = "! " if advice.is_warning else "- "
        text = advice.text.replace("−", "-")  # as in the table; some code pages have no minus
        lines += textwrap.wrap(text, _WIDTH, initial_indent=mark, subsequent_indent="  ")
    return "\n".join(lines)

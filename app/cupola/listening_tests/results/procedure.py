"""How a test was run, so that its report can be understood without the test's file."""

from cupola.listening_tests.answers import Sitting
from cupola.listening_tests.descriptions import SESSIONS_OWN, layout_name, why_unused
from cupola.listening_tests.design import Design, System
from cupola.listening_tests.results.panel import Panel, distinct
from cupola.listening_tests.results.report import NOTHING, Part, Section, Table, figure
from cupola.phrases import counted, listed
from cupola.spatial.decoders.methods import DESCRIPTIONS, WEIGHT_NAMES


def procedure_sections(panel: Panel) -> list[Section]:
    """What was played, with the latest sitting's levels. A CSV file tells none of this."""
    if not (panel.design and panel.sittings):
        return []
    design, sittings = panel.design, sorted(panel.sittings, key=lambda each: each.began)
    headings = "System", "Layout", "Decoder", "Weights", "Order"
    levels = [
        (
            each.stimulus,
            each.system,
            figure(each.loudness_lufs, 1),
            figure(each.gain_db, 1),
            figure(each.loudness_lufs + each.gain_db, 1),
            figure(each.iacc),
        )
        for each in sittings[-1].conditions
    ]
    columns = "Stimulus", "System", "As it came (LUFS)", "Gain (dB)", "Matched (LUFS)", "IACC"
    parts: list[Part] = [
        _procedure_text(design, sittings),
        Table(headings, [_set_up(system) for system in design.systems], len(headings)),
        Table(columns, levels, 2),
    ]
    return [Section("What was played", parts)]


def _procedure_text(design: Design, sittings: list[Sitting]) -> str:
    days = distinct(each.began[:10] for each in sittings if each.began)
    when = f", from {days[0]} to {days[-1]}" if days[1:] else "".join(f", on {d}" for d in days)
    monitors = listed(distinct(each.monitor for each in sittings))
    asked = f" The question was “{design.question}”" if design.kind == "ab" else ""
    return (
        f"Heard on {monitors}{when}. Each page came {counted(design.repeats, 'time')}, in each "
        f"listener's own order (seed {design.seed}){', after practice' * design.training}.{asked}"
    )


def _set_up(system: System) -> tuple[str, ...]:
    layout = layout_name(system.layout) if system.layout else SESSIONS_OWN
    if not (decoding := system.decoding):
        return system.name, layout, SESSIONS_OWN, NOTHING, NOTHING
    order = "Full" if decoding.order is None else str(decoding.order)
    return (
        system.name,
        layout,
        DESCRIPTIONS[decoding.method][0],
        NOTHING if why_unused(system, "weights") else WEIGHT_NAMES[decoding.weights],
        NOTHING if why_unused(system, "order") else order,
    )

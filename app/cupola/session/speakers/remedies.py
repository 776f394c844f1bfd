"""The edits that act on a piece of advice."""

from typing import NamedTuple

from msgspec.structs import replace

from cupola.session.edits import with_setting
from cupola.session.model import Session
from cupola.spatial.decoders.methods import TEXTBOOK, chosen_method
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import Topic


class Remedy(NamedTuple):
    """An edit that acts on advice: `text` names it, and `session` is its result."""

    text: str
    session: Session


def remedy(topic: Topic, session: Session, layout: Layout, useful_order: int) -> Remedy | None:
    """The one edit that would help, if there is one. `layout` is the session's, loaded."""
    method = chosen_method(layout, session.decoding.method)
    if topic in ("direction", "loudness", "unused") and method != "optimised":
        optimised = with_setting(session, "decoding.method", "optimised")
        return Remedy("Use the Optimised Decoder", optimised)
    if topic == "distance" and not layout.align:
        return Remedy("Align the Speakers", replace(session, layout=replace(layout, align=True)))
    if topic == "order" and len(layout.speakers) > 1:
        limit = session.decoding.order
        decoded = session.order if limit is None else min(session.order, limit)
        if decoded > useful_order and method in TEXTBOOK:
            limited = with_setting(session, "decoding.order", useful_order)
            return Remedy(f"Decode at Order {useful_order}", limited)
        if decoded < useful_order and method != "blumlein":
            raised = replace(session, order=max(session.order, useful_order))
            limit = useful_order if raised.order > useful_order else None
            return Remedy(
                f"Use Order {useful_order}", with_setting(raised, "decoding.order", limit)
            )
    return None

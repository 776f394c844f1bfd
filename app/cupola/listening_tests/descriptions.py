"""A system's set-up, in words."""

from pathlib import Path
from typing import Literal

from cupola.files.layouts.layout_file import is_preset
from cupola.files.layouts.presets import preset
from cupola.listening_tests.design import System
from cupola.spatial.decoders.methods import why_ignored
from cupola.spatial.layouts.layout import Layout

SESSIONS_OWN = "The session's"


def layout_name(layout: str | Layout) -> str:
    if isinstance(layout, Layout):
        return layout.name
    return preset(layout).layout.name if is_preset(layout) else Path(layout).stem


def why_unused(system: System, option: Literal["weights", "order"]) -> str | None:
    """Why an option makes no difference, or None if it does. No layout affects these two."""
    if not system.decoding:
        return "This is as the session has it. Choose a decoder to set it."
    return why_ignored(preset("stereo").layout, system.decoding, option)

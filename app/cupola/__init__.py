"""Cupola, a workstation for mixing spatial audio.

The names in `__all__` are the public API, which docs/reference/python.md describes. Every module
and package below this one is private, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cupola.analysis.layout_report import LayoutReport, report_layout
    from cupola.analysis.room_report import RoomReport, analyse_room
    from cupola.automix.run import AutomixReport, automix_session
    from cupola.automix.settings import AutomixSettings
    from cupola.errors import CupolaError
    from cupola.exporting.exporter import ExportReport, export, export_all
    from cupola.files.importing.importer import new_session
    from cupola.files.layouts.layout_file import open_layout, save_layout
    from cupola.files.layouts.reading import AmbiguousLayoutError, Answers
    from cupola.files.sessions.collecting import collect_session
    from cupola.files.sessions.saving import save_session
    from cupola.files.sessions.session_file import open_session
    from cupola.listening_tests.results.analysis import analyse_results
    from cupola.live.play import PlayReport, play
    from cupola.microphones.array_conversion import ArrayReport, convert_array
    from cupola.microphones.beam_extraction import BeamReport, extract_beam
    from cupola.microphones.localisation import LocateReport, locate
    from cupola.picture.sync.matching import NoMatchError, SyncReport, sync
    from cupola.picture.tracking.run import TrackingReport, track_video
    from cupola.room.model import ReflectionEdit, Shaping
    from cupola.session.delivery import Delivery
    from cupola.session.model import (
        Automation,
        Clip,
        Group,
        Marker,
        Position,
        RoomBus,
        Session,
        Tempo,
        Track,
    )
    from cupola.session.parts.cartesian import CartesianBlock, ExcludedZone
    from cupola.session.parts.imaging import Bed, Directivity, PatternBand, SpectralPan, Zone
    from cupola.session.parts.picture import SeenObject, Video
    from cupola.session.parts.processing import Compressor, EqBand, Equaliser, Master
    from cupola.session.video.object_paths import follower
    from cupola.spatial.decoders.decoding import Decoding
    from cupola.spatial.layouts.layout import Layout, Speaker
    from cupola.spatial.microphones.microphone import Microphone
    from cupola.upmix.conversion import UpmixReport, upmix_stereo
    from cupola.upmix.settings import Upmixing

__all__ = [
    "AmbiguousLayoutError",
    "Answers",
    "ArrayReport",
    "Automation",
    "AutomixReport",
    "AutomixSettings",
    "BeamReport",
    "Bed",
    "CartesianBlock",
    "Clip",
    "Compressor",
    "CupolaError",
    "Decoding",
    "Delivery",
    "Directivity",
    "EqBand",
    "Equaliser",
    "ExcludedZone",
    "ExportReport",
    "Group",
    "Layout",
    "LayoutReport",
    "LocateReport",
    "Marker",
    "Master",
    "Microphone",
    "NoMatchError",
    "PatternBand",
    "PlayReport",
    "Position",
    "ReflectionEdit",
    "RoomBus",
    "RoomReport",
    "SeenObject",
    "Session",
    "Shaping",
    "Speaker",
    "SpectralPan",
    "SyncReport",
    "Tempo",
    "Track",
    "TrackingReport",
    "UpmixReport",
    "Upmixing",
    "Video",
    "Zone",
    "analyse_results",
    "analyse_room",
    "automix_session",
    "collect_session",
    "convert_array",
    "export",
    "export_all",
    "extract_beam",
    "follower",
    "locate",
    "new_session",
    "open_layout",
    "open_session",
    "play",
    "report_layout",
    "save_layout",
    "save_session",
    "sync",
    "track_video",
    "upmix_stereo",
]

# Lightest first. They load on first use, so that `cupola --help` does not wait for scipy.
_HOMES = (
    "errors",
    "spatial.layouts.layout",
    "spatial.decoders.decoding",
    "spatial.microphones.microphone",
    "room.model",
    "session.parts.cartesian",
    "session.parts.imaging",
    "session.parts.processing",
    "session.parts.picture",
    "session.model",
    "session.delivery",
    "session.video.object_paths",
    "upmix.settings",
    "files.layouts.reading",
    "files.layouts.layout_file",
    "files.sessions.session_file",
    "files.sessions.saving",
    "files.sessions.collecting",
    "analysis.layout_report",
    "files.importing.importer",
    "analysis.room_report",
    "microphones.array_conversion",
    "microphones.localisation",
    "microphones.beam_extraction",
    "exporting.exporter",
    "upmix.conversion",
    "picture.sync.matching",
    "picture.tracking.run",
    "live.play",
    "automix.run",
    "listening_tests.results.analysis",
)


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"cupola.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module 'cupola' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""What belongs to this user and this computer rather than to a session."""

import json
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from cupola.errors import FileError
from cupola.files.disk.atomic import set_aside, write_atomically
from cupola.files.disk.folders import settings_folder
from cupola.files.text.reading import convert, read_json
from cupola.spatial.layouts.layout import MAX_OUTPUTS

FORMAT = 1

_Channel = Annotated[int, Meta(ge=0, le=MAX_OUTPUTS)]
_Port = Annotated[int, Meta(ge=1, le=65_535)]


class Monitor(Struct, frozen=True, kw_only=True):
    """How the mix is heard. With no `device` or `hrtf`, the defaults are used.

    `patches` has, by a layout's name, the device's channel for each output that is not on the
    channel of its own number. Channel 0 is no connection.
    """

    target: Literal["binaural", "speakers"] = "binaural"
    level_db: Annotated[float, Meta(ge=-144, le=12)] = 0.0
    device: str | None = None
    buffer_ms: Annotated[float, Meta(ge=1, le=1000)] = 20.0
    hrtf: str | None = None
    virtual_speakers: bool = False
    headphone_eq: str | None = None
    headphone_eq_inverse: bool = False
    headphone_channels: tuple[_Channel, _Channel] = (1, 2)
    patches: dict[str, dict[int, _Channel]] = {}

    @property
    def hears_virtual_speakers(self) -> bool:
        return self.virtual_speakers and self.target == "binaural"


class Osc(Struct, frozen=True, kw_only=True):
    """Remote control. Unless it is `open_to_network`, only this computer is heard.

    `radius_m` is what a distance of 1 stands for. The flips and `inverse` are for head trackers.
    """

    enabled: bool = False
    port: _Port = 4001
    reply_port: _Port = 4002
    open_to_network: bool = False
    radius_m: Annotated[float, Meta(ge=0.1, le=100)] = 1.0
    flip_yaw: bool = False
    flip_pitch: bool = False
    flip_roll: bool = False
    inverse: bool = False


class Settings(Struct, frozen=True, kw_only=True):
    """The saved settings. `window` holds the window's size and dividers, in Qt's own encoding."""

    format: int = FORMAT
    monitor: Monitor = Monitor()
    osc: Osc = Osc()
    automation_follows: bool = True
    recent: tuple[str, ...] = ()
    window: dict[str, bytes] = {}


def load_settings() -> Settings:
    """The saved settings. A damaged file is set aside, so that saving does not destroy it."""
    path = _path()
    if not path.exists():
        return Settings()
    try:
        return convert(path, read_json(path), Settings)
    except FileError as error:
        raise FileError(path, set_aside(path, error)) from error


def save_settings(settings: Settings) -> None:
    # Unlike msgspec, json can write a file name that is not valid Unicode.
    write_atomically(
        _path(), json.dumps(msgspec.to_builtins(settings, str_keys=True), indent=2).encode()
    )


def _path() -> Path:
    return settings_folder() / "settings.json"

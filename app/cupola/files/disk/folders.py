"""Cupola's own folders on this computer. `CUPOLA_HOME` moves them all under one folder."""

import os
from pathlib import Path

import platformdirs

_PLATFORM = platformdirs.PlatformDirs("cupola", appauthor=False)


def settings_folder() -> Path:
    return _moved("settings") or _PLATFORM.user_config_path


def cache_folder() -> Path:
    """The folder for what can be made again, such as waveform peaks."""
    return _moved("cache") or _PLATFORM.user_cache_path


def data_folder() -> Path:
    """The folder for what a user's session may refer to, such as the demo's audio."""
    return _moved("data") or _PLATFORM.user_data_path


def recovery_folder() -> Path:
    return data_folder() / "recovery"


def log_folder() -> Path:
    return _moved("log") or _PLATFORM.user_log_path


def _moved(name: str) -> Path | None:
    home = os.environ.get("CUPOLA_HOME")
    return Path(home).absolute() / name if home else None

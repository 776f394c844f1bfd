"""Where the audio goes that Cupola makes for a session: an upmix, a beam, a converted array."""

import os
from pathlib import Path

from cupola.files.disk.file_names import numbered_names, safe_name
from cupola.files.disk.folders import data_folder

_FOLDER = "Made audio"

named_here: set[Path] = set()
"""The paths that this process has given out, which no older session can refer to."""


def made_folder(session_file: Path | None) -> Path:
    """The folder for made audio: beside the session, so that the two move together.

    A session with no file yet, or in a place that cannot be written, uses Cupola's data folder,
    until it is saved. The folder itself comes to be when a file is written into it.
    """
    if session_file is not None:
        folder = session_file.absolute().parent / _FOLDER
        home = folder if os.path.lexists(folder) else folder.parent
        if (home.is_dir() and os.access(home, os.W_OK)) or not os.path.lexists(home):
            return folder
    return data_folder() / _FOLDER


def made_path(session_file: Path | None, name: str) -> Path:
    """A free path for `name`.wav, numbered if need be. Undo leaves a file, as redo needs it."""
    folder = made_folder(session_file)
    paths = (folder / each for each in numbered_names(safe_name(name), ".wav"))
    path = next(path for path in paths if not os.path.lexists(path))
    if session_file is None:
        named_here.add(path)
    return path

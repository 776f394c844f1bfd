"""Opening a file with FFmpeg, so that nothing but that file is ever read."""

import io
from pathlib import Path

import av
from av.container import InputContainer

from cupola.files.disk.descriptors import reopening

# Only containers that hold their own media: a playlist or a script could name any file or address.
_CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpeg,mpegts,mxf,"
    "ogg,tta,w64,wav,wv"
)


def open_container(
    path: Path, kind: str | None = None, options: dict[str, str] | None = None
) -> InputContainer:
    """Open a file, or raise FFmpeg's own error. `kind` overrules its guess at the format."""
    options = (options or {}) | {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    raw = reopening(path)
    file = io.BufferedReader(raw) if raw else f"file:{path.absolute()}"
    return av.open(file, "r", kind, container_options=options, metadata_errors="ignore")

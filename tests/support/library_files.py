"""Small sound libraries, with tags written byte by byte as their specifications lay them out."""

import struct

from cupola.files.library.folders import add_folders
from cupola.picture.library.scanning import scan
from cupola.picture.library.searching import search


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def bext(description, encoding="utf-8"):
    """EBU Tech 3285: 256 bytes of description lead 602."""
    return chunk(
        b"bext", description.encode(encoding).ljust(256, b"\0") + b"Maker".ljust(346, b"\0")
    )


def wav(path, *chunks, frames=80):
    """Mono at 8 kHz, with the chunks after the audio."""
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 16_000, 2, 16))
    path.parent.mkdir(parents=True, exist_ok=True)
    audio = chunk(b"data", b"\0\1" * frames)
    path.write_bytes(chunk(b"RIFF", b"WAVE" + layout + audio + b"".join(chunks)))
    return path


def indexed(folder, *names):
    for name in names:
        wav(folder / f"{name}.wav")
    add_folders([folder])
    return scan()


def found(text, limit=200):
    return [sound.file.stem for sound in search(text, limit)]

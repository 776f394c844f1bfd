"""Files that declare their channels in each format's way, and where their sound is then heard.

The headers are built here from the formats' descriptions, with none of Cupola's own writing.
"""

import struct
import uuid

import numpy as np
import soundfile

import cupola
from cupola.files.importing.importer import import_files
from support.signals import RATE, ambix_gains, read

SECONDS = 0.25
PCM = uuid.UUID("00000001-0000-0010-8000-00aa00389b71").bytes_le
B_FORMAT = uuid.UUID("00000001-0721-11d3-8644-c8c1ca000000").bytes_le
LFE = "LFE"
SOURCES = (60, 20), (-120, -10)


def hertz(channel):
    return 400 + 200 * channel


def tones(channels):
    """A tone for each channel, at an amplitude of 0.1."""
    times = np.arange(round(SECONDS * RATE)) / RATE
    return 0.1 * np.sin(2 * np.pi * hertz(np.arange(channels))[:, None] * times)


def ambix(order=1):
    """The first two tones, from the two `SOURCES`."""
    return ambix_gains(order, *np.transpose(SOURCES)) @ tones(2)


def fuma():
    w, y, z, x = ambix()
    return np.array([w / 2**0.5, x, y, z])


def n3d(order=1):
    orders = np.sqrt(np.arange((order + 1) ** 2)).astype(int)
    return np.sqrt(2 * orders + 1)[:, None] * ambix(order)


def a_format(corners=("FLU", "FRD", "BLD", "BRU")):
    """Four cardioids at one point."""
    w, y, z, x = ambix()
    signs = np.array([[1 if way in corner else -1 for way in "FLU"] for corner in corners])
    return 0.5 * w + 0.5 * (signs / 3**0.5) @ np.array([x, y, z])


def with_pair(field):
    """The third and fourth tones follow, as head-locked stereo."""
    return np.vstack([field, tones(4)[2:]])


def track_list(names, key="NAME"):
    tracks = "".join(
        f"<TRACK><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX><{key}>{name}</{key}></TRACK>"
        for number, name in reversed(list(enumerate(names, 1)))
    )
    return f"<BWFXML><TRACK_LIST>{tracks}</TRACK_LIST></BWFXML>".encode()


def wav(path, samples, mask=None, guid=PCM, **chunks):
    """The `chunks` come before the format, as a recorder's often do."""
    channels = len(samples)
    form = struct.pack("<HHIIHH", 1, channels, RATE, 2 * channels * RATE, 2 * channels, 16)
    if mask is not None:
        form = b"\xfe\xff" + form[2:] + struct.pack("<HHI", 22, 16, mask) + guid
    named = {name.encode(): chunk for name, chunk in chunks.items()}
    named |= {b"fmt ": form, b"data": _pcm(samples, "<")}
    if path.suffix == ".w64":
        tail = bytes.fromhex("f3acd3118cd100c04f8edb8a")
        body = b"wave" + tail
        for name, chunk in named.items():
            body += (
                name + tail + struct.pack("<Q", 24 + len(chunk)) + chunk + bytes(-len(chunk) % 8)
            )
        riff = b"riff" + bytes.fromhex("2e91cf11a5d628db04c10000")
        path.write_bytes(riff + struct.pack("<Q", 24 + len(body)) + body)
        return path
    body = b"".join(n + struct.pack("<I", len(c)) + c + bytes(len(c) % 2) for n, c in named.items())
    if path.suffix == ".rf64":
        sizes = struct.pack("<IQQQI", 28, 40 + len(body), len(named[b"data"]), samples.shape[1], 0)
        path.write_bytes(b"RF64\xff\xff\xff\xffWAVEds64" + sizes + body)
    else:
        path.write_bytes(b"RIFF" + struct.pack("<I", 4 + len(body)) + b"WAVE" + body)
    return path


def caf(path, samples, **chunks):
    channels = len(samples)
    description = struct.pack(">d4sIIIII", RATE, b"lpcm", 0, 2 * channels, 1, channels, 16)
    named = {"desc": description, **chunks, "data": bytes(4) + _pcm(samples, ">")}
    body = b"".join(n.encode() + struct.pack(">q", len(c)) + c for n, c in named.items())
    path.write_bytes(b"caff\0\1\0\0" + body)
    return path


def layout_tag(kind, channels):
    return struct.pack(">III", kind << 16 | channels, 0, 0)


def adaptor(matrix, order=">"):
    name = uuid.UUID("1ad318c3-00e5-5576-be2d-0dca2460bc89").bytes
    return name + struct.pack(f"{order}II", *matrix.shape) + matrix.astype(f"{order}f4").tobytes()


def with_sa3d(path, order, channel_map):
    """Adds the box to the last sample description of a file whose index comes last."""
    kind = 0x80 if len(channel_map) > (order + 1) ** 2 else 0
    count = len(channel_map)
    body = struct.pack(f">BBIBBI{count}I", 0, kind, order, 0, 0, count, *channel_map)
    box, content = struct.pack(">I4s", 8 + len(body), b"SA3D") + body, bytearray(path.read_bytes())
    parents = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd")
    starts = [content.rindex(name) - 4 for name in parents]
    starts.append(starts[-1] + 16)
    end = starts[-1] + struct.unpack_from(">I", content, starts[-1])[0]
    for start in starts:
        struct.pack_into(
            ">I", content, start, struct.unpack_from(">I", content, start)[0] + len(box)
        )
    path.write_bytes(content[:end] + box + content[end:])
    return path


def plain(path, samples, **options):
    soundfile.write(path, samples.T, RATE, **options)
    return path


def imported(*files):
    return import_files(cupola.Session(), files)


def heard(session, folder, count):
    """For each tone: its direction, LFE if it has none, "left" or "right" if it is head-locked,
    or None if it is silent. And its level in dB."""
    out = cupola.export(session, folder / "heard.wav", order=1, head_locked=True).files[0]
    samples = read(out)[:, 2400:9600]
    waves = np.exp(-2j * np.pi * np.outer(np.arange(7200), hertz(np.arange(count))) / RATE)
    places, levels = [], []
    for w, y, z, x, left, right in (samples @ waves / 360).T:
        level = max(abs(w), abs(left), abs(right))
        y, z, x = (np.array([y, z, x]) / (w or 1)).real
        azimuth, elevation = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        if level < 0.05 or abs(w) < level:
            places.append(None if level < 0.05 else "left" if abs(left) > abs(right) else "right")
        elif np.linalg.norm([x, y, z]) < 0.1:
            places.append(LFE)
        else:
            azimuth = 0 if elevation > 89 else 180 - (180 - round(azimuth)) % 360
            places.append((azimuth, round(elevation)) if round(elevation) else azimuth)
        levels.append(20 * np.log10(level + 1e-9))
    return places, np.array(levels)


def _pcm(samples, order):
    return np.round(samples.T * 32767).astype(f"{order}i2").tobytes()

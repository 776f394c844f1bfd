"""ADM files that are put together by hand, and a session with every kind of track."""

import struct

import numpy as np
from msgspec.structs import replace

import cupola
from support.signals import RATE, noise, track, write


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def chunks_of(path):
    content, at, found = path.read_bytes(), 12, {}
    while at < len(content):
        name, size = struct.unpack_from("<4sI", content, at)
        found[name] = content[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    return found


def chna(formats, pack="AP_00031001"):
    """Channel n is ATU_n, and carries the nth track format."""
    entries = (
        struct.pack("<H38s", n, f"ATU_{n:08x}AT_{key}_01{pack}".encode())
        for n, key in enumerate(formats, 1)
    )
    return struct.pack("<HH", len(formats), len(formats)) + b"".join(entries)


def wave(path, samples, table, xml=None, rate=RATE):
    """A float WAV, with the metadata after the audio. `xml` as text is wrapped as ADM."""
    if isinstance(xml, str):
        xml = f'<a xmlns="urn:x"><audioFormatExtended>{xml}</audioFormatExtended></a>'.encode()
    channels = len(samples)
    layout = struct.pack("<HHIIHH", 3, channels, rate, 4 * channels * rate, 4 * channels, 32)
    parts = {b"fmt ": layout, b"data": samples.T.tobytes(), b"chna": table, b"axml": xml}
    body = b"".join(chunk(name, content) for name, content in parts.items() if content is not None)
    path.write_bytes(chunk(b"RIFF", b"WAVE" + body))
    return path


def block(start=None, duration=None, more="", **place):
    times = "" if start is None else f' rtime="{clock(start)}" duration="{clock(duration)}"'
    position = "".join(f'<position coordinate="{k}">{v}</position>' for k, v in place.items())
    return f"<audioBlockFormat{times}>{position}{more}</audioBlockFormat>"


def clock(seconds):
    return f"00:00:{seconds:08.5f}"


def channel(key, *blocks, name="", more=""):
    return (
        f'<audioChannelFormat audioChannelFormatID="AC_{key}" audioChannelFormatName="{name}" '
        f'typeLabel="{key[:4]}">{"".join(blocks)}{more}</audioChannelFormat>'
    )


def audio_object(key, uids=(), children=(), name="", attributes="", more=""):
    links = [f"<audioTrackUIDRef>ATU_{n:08x}</audioTrackUIDRef>" for n in uids]
    links += [f"<audioObjectIDRef>AO_{child}</audioObjectIDRef>" for child in children]
    return (
        f'<audioObject audioObjectID="AO_{key}" audioObjectName="{name or key}" {attributes}>'
        f"{''.join(links)}{more}</audioObject>"
    )


def programme(key, name, *objects):
    links = "".join(f"<audioObjectIDRef>AO_{each}</audioObjectIDRef>" for each in objects)
    return (
        f'<audioProgramme audioProgrammeID="APR_{key}" audioProgrammeName="{name}">'
        f"<audioContentIDRef>ACO_{key}</audioContentIDRef></audioProgramme>"
        f'<audioContent audioContentID="ACO_{key}">{links}</audioContent>'
    )


def kinds(folder, seconds=0.3):
    """A track of each kind that ADM holds exactly, or to within its thinning."""

    def audio(channels, suffix="wav"):
        path = folder / f"{channels} channels.wav"
        write(path, noise(seconds, channels, seed=channels, amplitude=0.01))
        return path.replace(path.with_suffix(f".{suffix}"))

    def lanes(**points):
        timed = {k: tuple((t * seconds, *rest) for t, *rest in v) for k, v in points.items()}
        return cupola.Automation(**timed)

    mono, stereo, surround = audio(1), audio(2), audio(6)
    flying = lanes(azimuth=[(0, 170), (1, 900)], elevation=[(0, -20, 0.5), (0.6, 90), (1, 10)])
    zones = (cupola.Zone(azimuth=30, gain_db=-9),)
    tracks = {
        "point": track(mono, 40, 20, gain_db=-3),
        "vbap": track(mono, -100, 10, panner="vbap"),
        "flying": track(mono, automation=flying),
        "pair overhead": track(stereo, width=80, automation=flying),
        "processed": track(
            stereo,
            distance=20,
            doppler=True,
            eq=cupola.Equaliser(high_pass_hz=300),
            compressor=cupola.Compressor(threshold_db=-50),
            directivity=cupola.Directivity(yaw=120),
            automation=lanes(distance=[(0, 2), (1, 6)], gain_db=[(0, -10), (1, 6)]),
        ),
        "spread": track(mono, 60, automation=lanes(spread=[(0, 0), (1, 300)])),
        "through the head": track(
            mono,
            automation=lanes(distance=[(0, 1), (0.5, 0), (1, 1)], azimuth=[(0.5, 20), (0.5, 200)]),
        ),
        "swung": track(mono, 10, spectral_pan=cupola.SpectralPan()),
        "head-locked": track(stereo, panner="head_locked"),
        "head-locked mono": track(mono, panner="head_locked"),
        "direct": track(stereo, panner="direct", output=5),
        "direct twice": track(stereo, panner="direct", output=12),
        "direct to the sub": track(mono, panner="direct", output=4),
        "sending": track(mono, lfe_db=-3),
        "5.1": track(surround, panner="vbap"),
        "quad": track(audio(4), bed=cupola.Bed(format="quad")),
        "22.2": track(audio(24), panner="vbap"),
        "9.1.4": track(audio(14), panner="vbap"),
        "turned bed": track(surround, 17, 9, bed=cupola.Bed(mirror=("left_right",), zones=zones)),
        "turning bed": track(surround, automation=lanes(azimuth=[(0, 0), (1, 90)])),
        "ambix": track(audio(9), 30, automation=lanes(elevation=[(0, 0), (1, 50)])),
        "fuma": track(audio(11, "amb")),
        "order 7": track(audio(64)),
    }
    return {name: replace(each, name=name) for name, each in tracks.items()}


def everything(folder):
    master = cupola.Master(gain_db=-2, ceiling_db=-20)
    tracks = tuple(kinds(folder).values())
    return cupola.Session(order=7, layout="7.1.4", master=master, tracks=tracks)


def steady(channels, seconds):
    return np.ones((channels, round(seconds * RATE)), np.float32)

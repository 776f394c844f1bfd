"""Opus files of any mapping family, put together from the packets of FFmpeg's encoder."""

import struct
from fractions import Fraction

import av
import numpy as np

from cupola.files.containers.ogg import _checksum, first_packet

RATE = 48_000
_PACKET_FRAMES = 960
_PACKETS_A_PAGE = 5


def tones(channels, frames):
    """(channels, frames): each channel has a pitch of its own."""
    hertz = 200 + 53 * np.arange(channels)[:, None]
    return (0.2 * np.sin(2 * np.pi * hertz * np.arange(frames) / RATE)).astype(np.float32)


def write_opus(path, coded, family, matrix=None, mapping=None, gain_db=0.0):
    """Each row of `coded` is a stream. The container is that of the suffix."""
    count, frames = coded.shape
    encoder = av.CodecContext.create("libopus", "w")
    encoder.sample_rate, encoder.format, encoder.layout = RATE, "flt", f"{count} channels"
    encoder.bit_rate, encoder.time_base = 96_000 * count, Fraction(1, RATE)
    encoder.options = {"mapping_family": "255", "compression_level": "0"}
    frame = av.AudioFrame.from_ndarray(coded.T.reshape(1, -1).copy(), "flt", encoder.layout)
    frame.rate, frame.pts = RATE, 0
    packets = [bytes(packet) for packet in [*encoder.encode(frame), *encoder.encode(None)]]
    (delay,) = struct.unpack_from("<H", encoder.extradata, 10)
    if matrix is None:
        table = bytes(mapping or range(count))
        channels = len(table)
    else:
        table = np.round(matrix.T * 2**15).clip(max=2**15 - 1).astype("<i2").tobytes()
        channels = len(matrix)
    fields = 1, channels, delay, RATE, round(256 * gain_db), family, count, 0
    header = b"OpusHead" + struct.pack("<BBHIhBBB", *fields) + table
    ogg = path.with_suffix(".opus")
    ogg.write_bytes(_pages(header, packets, delay + frames))
    return path if path == ogg else _remuxed(ogg, path)


def _pages(header, packets, end):
    pages = [_page(0, 2, 0, [header]), _page(1, 0, 0, [b"OpusTags" + bytes(8)])]
    step = _PACKETS_A_PAGE if max(map(len, packets)) < 12_000 else 1
    for at in range(0, len(packets), step):
        granule = min((at + step) * _PACKET_FRAMES, end)
        flags = 4 * (at + step >= len(packets))
        pages.append(_page(len(pages), flags, granule, packets[at : at + step]))
    return b"".join(pages)


def _page(number, flags, granule, packets):
    lacing = b"".join(b"\xff" * (len(each) // 255) + bytes([len(each) % 255]) for each in packets)
    start = struct.pack("<4sBBqII", b"OggS", 0, flags, granule, 1, number)
    rest = bytes([len(lacing)]) + lacing + b"".join(packets)
    return start + struct.pack("<I", _checksum(start + bytes(4) + rest)) + rest


def with_whole_header(mp4, ogg):
    """FFmpeg's dOps box has room for a byte a channel. This puts the whole matrix into it."""
    table = first_packet(ogg.read_bytes())[19:]
    content = bytearray(mp4.read_bytes())
    index = content.rindex(b"moov")  # it comes last, so no sample moves
    box = content.index(b"dOps", index) - 4
    (size,) = struct.unpack_from(">I", content, box)
    content[box + 19 : box + size] = table
    for kind in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"Opus", b"dOps"):
        at = content.index(kind, index) - 4
        (old,) = struct.unpack_from(">I", content, at)
        struct.pack_into(">I", content, at, old + 19 + len(table) - size)
    mp4.write_bytes(content)
    return mp4


def _remuxed(source, target):
    with av.open(source) as old, av.open(target, "w") as new:
        stream = new.add_stream_from_template(old.streams.audio[0], opaque=True)
        for packet in old.demux(audio=0):
            if packet.size:
                packet.stream = stream
                new.mux(packet)
    return target

"""Videos with spherical tags, spelt out byte by byte from the specifications."""

import struct

import av
import numpy as np

from support.counted_video import write

FULL = bytes(4)
LEFT_EYE, RIGHT_EYE, MARK = (200, 40, 40), (40, 40, 200), (255, 255, 255)
_PARENTS = b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1"
_V1_UUID = bytes.fromhex("ffcc8263f8554a938814587a02521fdd")


def box(kind, *parts):
    body = b"".join(parts)
    return struct.pack(">I4s", 8 + len(body), kind) + body


def st3d(mode):
    return box(b"st3d", FULL, bytes([mode]))


def bounds(top=0, bottom=0, left=0, right=0):
    return FULL + struct.pack(">4I", *(int(share * 2**32) for share in (top, bottom, left, right)))


def sv3d(kind=b"equi", body=FULL + bytes(16), yaw=0):
    pose = box(b"prhd", FULL, struct.pack(">3i", yaw << 16, 0, 0))
    return box(b"sv3d", box(b"svhd", FULL, b"test\0"), box(b"proj", pose, box(kind, body)))


def vexu(projection, packing, eyes=3):
    return box(
        b"vexu",
        box(b"eyes", box(b"stri", FULL, bytes([eyes]))),
        box(b"proj", box(b"prji", FULL, projection)),
        box(b"pack", box(b"pkin", FULL, packing)),
    )


def v1(**more):
    keys = {"Spherical": "true", "Stitched": "true", "ProjectionType": "equirectangular"} | more
    elements = "".join(f"<GSpherical:{k}>\n {v}\n</GSpherical:{k}>" for k, v in keys.items())
    return f"<rdf:SphericalVideo>{elements}</rdf:SphericalVideo>"


def eyes(packing, size=(64, 64), at=(0.25, 0.25)):
    """Paints a red left eye with a white mark `at` shares of it, and a blue right eye."""
    (width, height), (x, y) = size, np.multiply(at, size).astype(int)
    left, right = (np.full((height, width, 3), each, np.uint8) for each in (LEFT_EYE, RIGHT_EYE))
    left[y - 2 : y + 2, x - 2 : x + 2] = MARK
    pair = [right, left] if packing in ("right_left", "bottom_top") else [left, right]
    frame = left if packing == "mono" else np.concatenate(pair, int("left" in packing))
    return lambda _: frame


def mp4(path, boxes=b"", xml=None, paint=None, count=3):
    """With `boxes` at the end of its sample entry, and Spherical V1's `xml` in its track."""
    content = bytearray(write(path, count, paint=paint or eyes("left_right")).read_bytes())
    starts = [content.rindex(b"moov") - 4]
    for kind in _PARENTS[1:]:
        starts.append(content.index(kind, starts[-1]) - 4)
    for parents, new in (
        (starts, boxes),
        (starts[:2], xml and box(b"uuid", _V1_UUID, xml.encode())),
    ):
        end = parents[-1] + int.from_bytes(content[parents[-1] :][:4])
        content[end:end] = new or b""
        for start in parents:
            size = int.from_bytes(content[start : start + 4]) + len(new or b"")
            content[start : start + 4] = size.to_bytes(4)
    path.write_bytes(content)
    return path


def element(name, *parts):
    body = b"".join(parts)
    return bytes.fromhex(name) + (1 << 56 | len(body)).to_bytes(8) + body


def matroska(path, mode=None, kind=None, private=None):
    """Two Motion JPEG frames of 128 by 64, with a StereoMode and a Projection."""
    codec = av.CodecContext.create("mjpeg", "w")
    codec.width, codec.height, codec.pix_fmt, codec.framerate = 128, 64, "yuvj420p", 25
    (packet,) = codec.encode(av.VideoFrame.from_ndarray(eyes("left_right")(0), "rgb24"))
    video = [element("B0", b"\x80"), element("BA", b"\x40")]
    video += [element("54B0", b"\x40" if mode in (1, 11) else b"\x80"), element("54BA", b"\x40")]
    if mode is not None:
        video.append(element("53B8", bytes([mode])))
    if kind is not None:
        data = element("7672", private) if private else b""
        video.append(element("7670", element("7671", bytes([kind])), data))
    numbers = (element(name, b"\1") for name in ("D7", "73C5", "83"))
    rate = element("23E383", (40_000_000).to_bytes(4))
    track = element("AE", *numbers, rate, element("86", b"V_MJPEG"), element("E0", *video))
    blocks = (element("A3", struct.pack(">BhB", 0x81, ms, 0x80), bytes(packet)) for ms in (0, 40))
    path.write_bytes(
        element("1A45DFA3", element("4282", b"matroska"))
        + bytes.fromhex("18538067 FF")  # a segment of unknown size, as a live recording has
        + element("1549A966", element("2AD7B1", (10**6).to_bytes(3)))
        + element("1654AE6B", track)
        + element("1F43B675", element("E7", b"\0"), *blocks)
    )
    return path

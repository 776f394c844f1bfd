"""Names, audio and settings that nobody should use, and somebody will."""

import numpy as np

import cupola
from cupola.session.automation.curves import LIMITS
from support.signals import noise, write

NAMES = [
    "../x", "CON", "con", "twin", "twin", "<h1>big</h1><img src=x>", "R&B &amp; %1 {0} [*]",
    "\u202eשלום مرحبا", "語り 🎻", "lone \ud800 \udce9", "two\nlines\r\n\tand\0 \x1b[2J",
    " ", "." * 1000,
]  # fmt: skip


def odd_audio(folder):
    """A folder with one good file among bad ones."""
    folder.mkdir()
    whole = write(folder / "good.wav", noise(0.2)).read_bytes()
    (folder / "no bytes.wav").touch()
    (folder / "half a header.wav").write_bytes(whole[:20])
    (folder / "truncated.wav").write_bytes(whole[: len(whole) // 2 + 1])
    write(folder / "no frames.wav", noise(0))
    for name, values in (("nan", [np.nan, np.inf, -np.inf]), ("huge", [3e38, -3e38, 1e-44])):
        samples = noise(0.2, 2)
        samples[:, 100:103] = values
        write(folder / f"{name}.wav", samples)
    return folder


def oddly_named(file):
    clips = (cupola.Clip(file=file),)
    speakers = (cupola.Speaker(n + 1, 27 * n, n % 2 * 30, name=s) for n, s in enumerate(NAMES))
    return cupola.Session(
        order=1,
        layout=cupola.Layout(NAMES[5] + NAMES[9], tuple(speakers)),
        tracks=tuple(cupola.Track(name=name, group=name, clips=clips) for name in NAMES),
        groups=tuple(cupola.Group(name=name) for name in dict.fromkeys(NAMES)),
        markers=tuple(cupola.Marker(time=n / 100, name=name) for n, name in enumerate(NAMES)),
    )


def extreme_track(file, chance):
    """Every number is at one end of its range or the other, and every lane leaps between them."""

    def either(*values):
        return chance.choice(values)

    def lane(low, high):
        times = sorted(either(0, 0.01, 0.01, 0.02, 0.03, 86_400) for _ in range(6))
        return tuple((time, either(low, high), either(-1, 1)) for time in times)

    shapes = "bell", "low_shelf", "high_shelf", "high_pass", "low_pass"
    band = cupola.EqBand(
        shape=either(*shapes), hz=either(10, 24_000), gain_db=24, q=either(0.1, 20)
    )
    return cupola.Track(
        clips=(cupola.Clip(file=file, gain_db=40, fade_in=either(0, 1e-9, 86_400)),),
        panner=either("ambisonic", "ambisonic", "vbap"),
        doppler=either(True, False),
        eq=cupola.Equaliser(high_pass_hz=either(None, 10, 24_000), bands=(band,) * 8),
        compressor=either(
            None, cupola.Compressor(threshold_db=-80, ratio=100, knee_db=0, makeup_db=24)
        ),
        directivity=cupola.Directivity(
            model=either("template", "array", "bands"),
            elements=16,
            length=either(0.01, 4),
            facing=either("listener", "free", "path"),
        ),
        spectral_pan=cupola.SpectralPan(lobes=16, width=360, bass_hz=either(20, 2000)),
        bed=cupola.Bed(roll=180, zones=(cupola.Zone(width=360, gain_db=12),) * 8),
        automation=cupola.Automation(**{name: lane(*ends) for name, ends in LIMITS.items()}),
    )

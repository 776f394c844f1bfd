"""Runs files that are easily misread through the command line, and prints a table of the results.

    python benchmarks/cases.py FOLDER [CASE...]

FOLDER has a folder for each case. Most files hold a tone for each channel: 400 Hz, and 200 Hz more
for each next one. The exports are measured here, with none of Cupola's code. Directions are
azimuth/elevation in degrees. Numbers agree if they are within the case's tolerance.
"""

# The table is easier to read with a line for each row.
# ruff: noqa: E501

import json
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

NUMBER = r"-?\d+(?:\.\d+)?"
HERTZ = 400 + 200 * np.arange(16)
WITH_LFE_HERTZ = np.array([300, 500, 700, 60, *range(1100, 3800, 200)])
FIELD = "60/20 -120/-10 at 0.0 dB"
SEVEN_ONE = "30 -30 0 LFE 135 -135 90 -90"
FIVE_ONE = "30 -30 0 LFE 110 -110"


def cupola(*arguments):
    command = [sys.executable, "-m", "cupola", *arguments, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise ValueError(f"exit {done.returncode}: {done.stderr.strip()}")
    return json.loads(done.stdout)


def new(pattern):
    return cupola("new", "new.cupola", *sorted(Path().glob(pattern)))


def render(source, *options):
    """The export of a session or of audio files: (channels, frames), its rate and its warnings."""
    session = source if source.endswith(".cupola") else new(source)["session"]
    report = cupola("export", session, *options, "-o", "out.wav")
    samples, rate = soundfile.read("out.wav", always_2d=True)
    return samples.T, rate, " ".join(report["warnings"])


def tones(samples, rate, count, hertz=HERTZ):
    """Complex amplitudes (count, channels), over the middle half."""
    middle = samples[:, samples.shape[1] // 4 : -samples.shape[1] // 4]
    window = np.hanning(middle.shape[1])
    cycles = np.outer(hertz[:count], np.arange(len(window))) / rate
    return 2 * (np.exp(-2j * np.pi * cycles) * window) @ middle.T / window.sum()


def place(w, y, z, x, left, right):
    if max(abs(w), abs(left), abs(right)) < 1e-3:
        return "none"
    if max(abs(left), abs(right)) > abs(w):
        return "left" if abs(left) > abs(right) else "right"
    y, z, x = (np.array([y, z, x]) / w).real
    if np.linalg.norm([x, y, z]) < 0.1:
        return "LFE"
    azimuth, elevation = (round(a) for a in np.degrees(np.arctan2([y, z], [x, np.hypot(x, y)])))
    return f"{180 - (180 - azimuth) % 360}" + f"/{elevation}" * bool(elevation)


def places(source, count):
    samples, rate, _ = render(source, "--order", "1", "--head-locked")
    return " ".join(place(*tone) for tone in tones(samples, rate, count))


def field(source, count=2):
    """Where the tones are, and the first one's level against the 0.1 that it was made with."""
    samples, rate, _ = render(source, "--order", "1", "--head-locked")
    heard = tones(samples, rate, count)
    level = round(20 * np.log10(abs(heard[0, 0]) / 0.1), 1) + 0
    return " ".join(place(*tone) for tone in heard) + f" at {level} dB"


def without_x(source):
    """AAC took X for an LFE and filtered it away, so only W, Y, Z and the pair can be right."""
    heard = tones(*render(source, "--order", "1", "--head-locked")[:2], 4)
    ratios = " ".join(f"{ratio:.2f}" for ratio in (heard[:2, 1:3] / heard[:2, :1]).real.flat)
    return f"Y/W, Z/W {ratios}; {place(*heard[2])} {place(*heard[3])}"


def outputs(source, count):
    """The output of 5.1 or 7.1 on which each tone is loudest."""
    samples, rate, _ = render(source, "--to", "speakers", "--layout", f"{count - 1}.1")
    heard = tones(samples, rate, count, WITH_LFE_HERTZ)
    return "outputs " + " ".join(str(row + 1) for row in abs(heard).argmax(axis=1))


def gains(source):
    energies = np.square(render(source, "--to", "speakers", "--layout", "7.1.4")[0]).sum(axis=1)
    shares = enumerate(np.sqrt(energies / energies.sum()), 1)
    return ", ".join(f"output {n} at {gain:.2f}" for n, gain in shares if gain > 0.05)


def atmos(source):
    """The bed's floor, and five objects at speakers: their outputs, and the most on any other."""
    samples, rate, _ = render(source, "--to", "speakers", "--layout", "7.1.4")
    heard = abs(tones(samples, rate, 15, WITH_LFE_HERTZ))[np.r_[:8, 10:15]]
    loudest = " ".join(str(row + 1) for row in heard.argmax(axis=1))
    return f"outputs {loudest}; others at {np.sort(heard)[:, -2].max() / 0.1:.2f}"


def span(source):
    samples, rate, _ = render(source, "--order", "1")
    first, last = np.flatnonzero(abs(samples[0]) > 1e-3)[[0, -1]] / rate
    return f"{first:.2f} to {last:.2f} s"


def pitch(source):
    samples, rate, _ = render(source)
    spectrum = abs(np.fft.rfft(samples[0, rate : 2 * rate] * np.hanning(rate), 20 * rate))
    return f"{spectrum.argmax() / 20:.1f} Hz"


def ears(sofa):
    samples, _, warnings = render("s.cupola", "--to", "binaural", "--hrtf", sofa)
    left, right = 10 * np.log10(np.square(samples).sum(axis=1))
    return "warns: mirrored" if "mirror" in warnings else f"left ear {left - right:.1f} dB louder"


def tracks(source):
    return ", ".join(new(source)["tracks"])


def speakers(source):
    return " ".join(f"{each['azimuth']:.0f}" for each in cupola("layout", source)["speakers"])


def onto_itself(source):
    before = Path(source).read_bytes()
    try:
        cupola("layout", source, "-o", source)
    except ValueError as error:
        return f"{str(error)[:6]}, {'intact' if Path(source).read_bytes() == before else 'changed'}"
    return "overwritten"


def video_tags(source):
    cupola("export", new(source)["session"], "-o", "out.mov")
    boxes = rb"st3d.{5}|equi.{20}"
    old, ours = (re.findall(boxes, Path(name).read_bytes(), re.S) for name in (source, "out.mov"))
    return "st3d and bounds kept" if len(old) == 2 and old == ours else f"{old} became {ours}"


def one_bed(source):
    samples = render(source, "--order", "3")[0]
    parts = np.vstack([soundfile.read(part)[0].T for part in sorted(Path().glob(source))])
    alike = sum(
        np.corrcoef(a[: len(b)], b)[0, 1] > 0.999 for a, b in zip(samples, parts, strict=True)
    )
    return f"{alike} channels in place"


def stale(source):
    for session in ("v1.cupola", source):
        report = cupola("export", session, "--to", "stereo", "--stems", "-o", "out")
    return "warns of " + ", ".join(re.findall(r"\d\d [A-Z]\w+", " ".join(report["warnings"])))


def untouched(source):
    stereo = render(source, "--to", "stereo")[0]
    difference = render(source, "--to", "speakers", "--layout", "stereo")[0] - stereo
    return f"differs by {abs(difference).max():.4f}"


def cut_short(source):
    samples, _, warnings = render(source)
    return f"{'plays' if samples.any() else 'silent'}, {'warns' if 'cut short' in warnings else ''}"


def at(right, measure=places):
    """The right result, and a measure of as many tones as that has."""
    return right, partial(measure, count=len(right.removeprefix("outputs").split()))


# The folder, its files, the right result, how ours is measured, and any tolerance but 0.
CASES = [
    ("adm-cartesian-on-7.1.4", "rear.wav", "output 7 at 1.00", gains, 0.05),
    ("adm-cartesian-on-7.1.4", "atmos_shaped.wav", "outputs 1 2 3 4 5 6 7 8 1 5 7 9 11; others at 0.00", atmos, 0.05),
    ("adm-starttime", "old.wav", "0.20 to 0.25 s", span),
    ("ambix-extended-caf", "matrix.caf extra_channels.caf", FIELD, field),
    ("b-format-guid-in-wav", "field.wav", FIELD, field),
    ("caf-layout-tag-ignored", "film.caf", *at("30 0 -30 110 -110 LFE")),
    ("caf-layout-tag-ignored", "b.caf hoa.caf", FIELD, field),
    ("container-order", "bed_7.1_mask63F.wav bed_7.1.caf bed_7.1_flac.mka bed_7.1_fmt_after_5k_ixml.wav", *at("outputs 1 2 3 4 7 8 5 6", outputs)),
    ("container-order", "bed_5.1_flac.oga bed_5.1_from_webm.opus", *at("outputs 1 2 3 4 5 6", outputs)),
    ("doppler", "s.cupola", "1095.8 Hz", pitch, 0.2),
    ("head-locked-as-5.1", "own_export.wav", "60/20 none left right at 0.0 dB", partial(field, count=4)),
    ("head-locked-as-5.1", "family2.opus", "60/20 -120/-10 left right at 0.0 dB", partial(field, count=4), 1),
    ("head-locked-as-5.1", "youtube.mp4", "Y/W, Z/W 0.81 0.34 -0.85 -0.17; left right", without_x, 0.03),
    ("later-audio-streams-dropped", "stereo_then_ambisonic.mov", FIELD, field, 1),
    ("later-audio-streams-dropped", "four_mono.mxf", ", ".join(f"four_mono {n}" for n in "1234"), tracks),
    ("layout-formats-refused", "ssr.asd icst.xml", "45 -45 135 -135", speakers),
    ("layout-onto-itself", "venue.csv", "exit 2, intact", onto_itself),
    ("mask-in-other-containers", "7.1.w64 7.1.wv", *at(SEVEN_ONE)),
    ("mask-in-other-containers", "5.1.2.flac", *at(f"{FIVE_ONE} 30/30 -30/30")),
    ("opus-family-3", "third_order.opus", FIELD, field, 1),
    ("poly-take", "recorder_poly6.wav", "Mix, Boom, Lav1, Lav2, Lav3", tracks),
    ("recorder-metadata-ignored", "200101_001.WAV 200101_003.WAV", FIELD, field),
    ("sa3d-channel-map", "map.mov", FIELD, field),
    ("side-by-side-video-relabelled", "half_sphere.mov", "st3d and bounds kept", video_tags),
    ("sofa-listener-pose", "listener_moved.sofa listener_turned.sofa head_turns.sofa", "left ear 11.3 dB louder", ears, 0.5),
    ("sofa-mirrored", "old_conversion.sofa", "warns: mirrored", ears),
    ("sofa-several-distances", "near_first.sofa far_first.sofa", "left ear 11.3 dB louder", ears, 0.5),
    ("split-hoa-names", "3oa_example_*.wav", "16 channels in place", one_bed),
    ("split-mono-names", "Mix.*.wav", *at(FIVE_ONE)),
    ("stale-stems", "v2.cupola", "warns of 02 Bass, 03 Voice", stale),
    ("stereo-layout", "s.cupola", "differs by 0.0000", untouched),
    ("truncated", "wav.cupola flac.cupola length.cupola", "plays, warns", cut_short),
    ("wav-mask-as-ambisonics", "Atmos_7.0.2.wav", *at("30 -30 0 135 -135 90 -90 90/40 -90/40")),
    ("wav-mask-as-ambisonics", "Quad.wav", *at("45 -45 135 -135")),
    ("wav-mask-misread", "Atmos_7.1.2.wav", *at(f"{SEVEN_ONE} 90/40 -90/40")),
    ("wav-mask-misread", "6.0_Surround_EX.wav", *at("30 -30 0 110 -110 180")),
    ("wav-mask-scattered", "7.0.wav", *at("30 -30 0 135 -135 90 -90")),
]  # fmt: skip


def agree(right, ours, tolerance=0):
    if re.sub(NUMBER, "#", right) != re.sub(NUMBER, "#", ours):
        return False
    numbers = (np.array(re.findall(NUMBER, text), float) for text in (right, ours))
    return np.allclose(*numbers, rtol=0, atol=tolerance)


def main(folder, *chosen):
    print("| Case | Right | Ours | Agree |\n|---|---|---|---|")
    verdicts = []
    for case, sources, right, measure, *tolerance in CASES:
        for source in sources.split() if case in chosen or not chosen else ():
            with tempfile.TemporaryDirectory() as scratch:
                for file in Path(folder, case).iterdir():
                    shutil.copyfile(file, Path(scratch, file.name))
                with chdir(scratch):
                    try:
                        ours = measure(source)
                    except ValueError as error:
                        ours = str(error)
            verdicts.append(agree(right, ours, *tolerance))
            verdict = "yes" if verdicts[-1] else "NO"
            print(f"| {case}/{source} | {right} | {ours} | {verdict} |", flush=True)
    print(f"\n{sum(verdicts)} of {len(verdicts)} agree.")
    return not all(verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

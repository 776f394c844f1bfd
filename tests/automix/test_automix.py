import json

import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from cupola.automix import mpeg, transfer_functions
from cupola.cli.main import main
from cupola.dsp.loudness import StepMeter, integrated_lufs
from cupola.session.automation.curves import Curves
from cupola.session.panning.orientation import Orientations
from cupola.spatial.coordinates import to_vectors
from support.signals import RATE, blocks_of, noise, power_db, track, write


def automixed(session, method, **options):
    return cupola.automix_session(session, cupola.AutomixSettings(method=method, **options))


def stems(session, target):
    alone = (replace(session, tracks=(each,)) for each in session.tracks)
    return np.array([np.hstack(list(blocks_of(each, target, 8192))) for each in alone])


def masking(rendered, original):
    """The MPEG metric of whole stems (tracks, outputs, frames)."""
    own, dry = (
        mpeg.lines(
            each[..., : 92 * 1024].reshape(*each.shape[:2], -1, 1024)[:, :, ::8].swapaxes(1, 2)
        )
        for each in (rendered, original)
    )
    pairs = zip(own, dry, strict=True)
    return sum(mpeg.masked_bands(o, own.sum(axis=0) - o, d, RATE / 1024).mean() for o, d in pairs)


def loudness(rendered):
    steps = (StepMeter(np.ones(len(stem), np.float32), RATE).process(stem) for stem in rendered)
    return np.array([integrated_lufs(np.array(each)) for each in steps])


def within(signals, low, high):
    hertz = np.fft.rfftfreq(signals.shape[-1], 1 / RATE)
    return (np.abs(np.fft.rfft(signals)[..., (hertz >= low) & (hertz < high)]) ** 2).sum(axis=-1)


def placed(session, angles):
    places = (cupola.Position(azimuth=float(a), elevation=float(e)) for a, e in angles)
    tracks = (replace(t, position=p) for t, p in zip(session.tracks, places, strict=True))
    return replace(session, tracks=tuple(tracks))


@pytest.fixture(scope="module")
def panned(band):
    return {method: automixed(band, method) for method in ("instant", "spectral")}


@pytest.mark.parametrize("method", ["instant", "spectral"])
def test_panning_unmasks_and_keeps_balance_bass_loudness_and_the_mono_sum(band, panned, method):
    report = panned[method]
    before, after = stems(band, "stereo"), stems(report.session, "stereo")
    assert masking(after, before) < 0.9 * masking(before, before)
    assert report.masking_after == pytest.approx(masking(after, before), rel=0.15)
    mix = after.sum(axis=0)
    spans = (500, 1000), (1000, 2000), (2000, 3000), (5000, 10_000), (10_000, 20_000)
    for sides in (np.sqrt(within(mix, 0, RATE)), *(within(mix, *span) for span in spans)):
        assert 0.45 < np.arctan2(*sides) * 2 / np.pi < 0.55
    assert abs(np.diff(10 * np.log10(within(mix, 0, 150)))[0]) < 0.1
    assert loudness(after) == pytest.approx(loudness(before), abs=1)
    for low in 1000 * 2 ** (np.arange(-8, 12) / 3):
        was, now = (
            within(each[:4].sum(axis=1), low, low * 2 ** (1 / 3)) for each in (before, after)
        )
        assert (10 * np.log10(now / was) > -3.5).all()
    assert report.warnings == ()


def test_instant_opposes_the_most_alike_and_leaves_what_resembles_nothing(band, panned):
    guitar, organ, *_, bass = panned["instant"].session.tracks
    assert (guitar.spectral_pan.phase - organ.spectral_pan.phase) % 360 == 180
    assert bass == band.tracks[-1]


def test_the_swarm_beats_instant(band, panned):
    before = stems(band, "stereo")
    instant, spectral = (masking(stems(r.session, "stereo"), before) for r in panned.values())
    assert spectral < instant
    assert all(4.8 <= t.spectral_pan.lobes <= 7.2 for t in panned["spectral"].session.tracks[:4])


def test_a_seed_repeats_a_result(band, panned):
    assert automixed(band, "spectral").session == panned["spectral"].session
    assert automixed(band, "spectral", seed=1).session != panned["spectral"].session


def test_the_lead_is_favoured(band, panned):
    favoured = automixed(band, "spectral", lead=1).track_masking[1][1]
    assert favoured <= panned["spectral"].track_masking[1][1]
    source = automixed(band, "directivity", lead=2, to="speakers").session.tracks[2]
    assert abs(source.position.azimuth) <= 15


@pytest.mark.parametrize("target", ["binaural", "speakers"])
def test_directivity_beats_a_ring_and_holds_loudness_and_treble(band, target):
    result = automixed(band, "directivity", to=target).session
    before, after = stems(band, target), stems(result, target)
    ring = stems(placed(band, [(72 * n, 0) for n in range(5)]), target)
    assert masking(after, before) < masking(ring, before) < masking(before, before)
    assert loudness(after) == pytest.approx(loudness(before), abs=0.5)
    omni = replace(result, tracks=tuple(replace(t, directivity=None) for t in result.tracks))
    for low in (4000, 8000):
        treble = (within(stems(s, "ambix")[:4, 0], low, low * 2) for s in (result, omni))
        assert (10 * np.log10(np.divide(*treble)) > -6).all()


def test_locks_groups_the_selection_and_the_stage_are_obeyed(band):
    start = placed(band, [(10, 0), (-10, 5), (33, 0), (0, 0), (0, 0)])
    result = automixed(
        start, "directivity", to="speakers", blend=0.5, tracks=(0, 1, 2, 3), groups=((0, 1),),
        locks=((2, "azimuth"), (2, "gain_db"), (2, "lobes"), (3, "all")),
        azimuth=(150, -100), elevation=(10, 40),
    ).session  # fmt: skip
    guitar, organ, source, *others = result.tracks
    assert tuple(others) == start.tracks[3:]
    assert (source.position.azimuth, source.gain_db, source.spectral_pan.lobes) == (33, 0, 6)
    assert (guitar.position.azimuth - organ.position.azimuth) % 360 == 20
    assert organ.position.elevation - guitar.position.elevation == 5
    assert (guitar.spectral_pan.phase, guitar.spectral_pan.depth) == (organ.spectral_pan.phase, 0.5)
    assert all(150 <= t.position.azimuth % 360 <= 260 for t in (guitar, organ))
    assert all(10 <= t.position.elevation <= 40 for t in (guitar, organ, source))


def test_the_amount_goes_part_of_the_way(band):
    whole, half, none = (
        automixed(band, "directivity", to="binaural", amount=a) for a in (1, 0.5, 0)
    )
    assert none.session == band
    for far, near in zip(whole.session.tracks, half.session.tracks, strict=True):
        assert abs(near.position.azimuth) == pytest.approx(abs(far.position.azimuth) / 2)


def test_instant_follows_the_music(relay):
    result = automixed(relay, "instant", over_time=True).session
    early, late = Curves(result.tracks, ["phase"]).at(np.array([2.0, 14.0]))[0]
    assert (early[0] - early[2]) % 360 == pytest.approx(180)
    assert (late[1] - late[3]) % 360 == pytest.approx(180)
    assert not np.allclose(early, late)


def test_movement_keeps_to_the_speed_limit(relay):
    far = replace(
        relay, tracks=tuple(replace(t, position=cupola.Position(distance=2)) for t in relay.tracks)
    )
    report = automixed(far, "directivity", to="speakers", over_time=True)
    seconds = np.arange(0, 16, 0.05)
    azimuth, elevation, distance = Curves(
        report.session.tracks, ["azimuth", "elevation", "distance"]
    ).at(seconds)
    centres = to_vectors(azimuth, elevation) * distance[..., None]
    fronts = centres + 0.25 * Orientations(report.session.tracks).axes(seconds)
    speeds = np.linalg.norm(np.diff([centres, fronts], axis=1), axis=-1) / 0.05
    assert 0.05 < speeds.max() <= 0.77
    assert report.masking_after < report.masking_before


def test_listening_points_are_an_output(band):
    report = automixed(band, "directivity", to="speakers", points=4)
    assert [p.azimuth for p in report.session.listening_points] == [45, 135, -135, -45]
    assert all(each.through_points for each in report.session.tracks)
    before, after = stems(band, "speakers"), stems(report.session, "speakers")
    assert masking(after, before) < 0.8 * masking(before, before)
    assert loudness(after) == pytest.approx(loudness(before), abs=0.5)


@pytest.mark.parametrize("method", ["instant", "spectral", "directivity"])
def test_too_few_tracks_change_nothing_and_say_so(band, tmp_path, method):
    silent = track(write(tmp_path / "silent.wav", np.zeros((2, 500), np.float32)))
    for tracks, words in [
        ((), "No track is heard"),
        ((silent, cupola.Track()), "No track is heard"),
        ((band.tracks[0], silent, replace(band.tracks[1], mute=True)), "Only one track is heard"),
    ]:
        report = automixed(session := replace(band, tracks=tracks), method, over_time=True)
        assert (report.session, report.changed) == (session, ())
        assert words in report.warnings[0]


@pytest.mark.parametrize("method", ["instant", "directivity"])
def test_every_kind_of_track_is_handled(band, tmp_path, method):
    guitar, organ, source, pad, _ = band.tracks
    path = cupola.Automation(azimuth=((0, 0), (2, 90)), gain_db=((0, -6), (2, 0)))
    odd = (
        track(write(tmp_path / "bed.wav", noise(1, 4)), name="Bed"),
        replace(pad, panner="head_locked"),
        track(tmp_path / "gone.wav", name="Gone"),
        track(write(tmp_path / "silent.wav", np.zeros((1, 9), np.float32)), name="Silent"),
    )
    usual = (
        replace(guitar, automation=path),
        replace(organ, clips=organ.clips + pad.clips, spread=40, panner="vbap"),
        replace(source, directivity=cupola.Directivity(model="bands")),
        track(write(tmp_path / "click.wav", noise(0.01, amplitude=0.9), 44_100)),
    )
    report = automixed(replace(band, tracks=odd + usual), method, to="speakers")
    assert report.session.tracks[:4] == odd
    assert report.session.tracks[4].automation.azimuth == path.azimuth
    assert report.session.tracks[6].directivity.model == "bands"
    assert report.masking_after < report.masking_before
    said = " ".join(report.warnings)
    assert all(word in said for word in ("gone.wav", "“Silent”", "“Bed” and “Pad”"))
    assert np.isfinite(power_db(np.hstack(list(blocks_of(report.session, "stereo", 8192)))))


def test_progress_rises_and_can_cancel(band):
    seen = []
    cupola.automix_session(band, cupola.AutomixSettings(method="instant"), progress=seen.append)
    assert np.diff(seen).min() > -1e-9
    assert seen[-1] == pytest.approx(1)

    def cancel(_):
        raise KeyError

    with pytest.raises(KeyError):
        cupola.automix_session(band, progress=cancel)


def test_the_command_writes_a_session_and_reports(band, tmp_path, capsys):
    cupola.save_session(band, source := tmp_path / "in.cupola")
    (tmp_path / "elsewhere").mkdir()
    output = tmp_path / "elsewhere/out.cupola"
    options = ["--method", "instant", "--lock", "organ", "--lock", "3", "phase", "--points", "4"]
    assert main(["automix", str(source), "-o", str(output), "--json", *options]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["masking_after"] < printed["masking_before"]
    assert [each["changed"] for each in printed["tracks"]] == [True, False, True, True, False]
    assert printed["warnings"][0] == "--points makes no difference here."
    expected = automixed(band, "instant", locks=((1, "all"), (2, "phase"))).session
    assert cupola.open_session(output) == expected


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--lead", "Tuba"], 'has no track "Tuba"'),
        (["--lock", "1", "colour"], '"colour" is not one of'),
        (["--amount", "2"], "amount"),
        (["--blend", "nan"], "blend"),
        (["--seed", "-1"], "seed"),
        (["--method", "directivity", "--layout", "nowhere"], "nowhere"),
        (["-o", "out.wav"], "ends in .cupola"),
    ],
)
def test_bad_options_are_explained(band, tmp_path, capsys, options, words):
    cupola.save_session(band, source := tmp_path / "in.cupola")
    assert main(["automix", str(source), "-o", str(tmp_path / "out.cupola"), *options]) == 2
    assert words in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["in.cupola"]


def test_panning_a_mix_that_is_already_spread_says_that_placing_may_do_more(band):
    def advice(session):
        return [line for line in automixed(session, "instant").warnings if "Placing" in line]

    assert advice(placed(band, [(90, 0), (-90, 0), (85, 0), (-85, 0), (0, 0)]))
    assert not advice(band)


@pytest.mark.parametrize("method", ["instant", "directivity"])
def test_the_starting_gains_are_asked_for_once(band, method, monkeypatch):
    asked, gains_at = [], transfer_functions.gains_at
    monkeypatch.setattr(
        transfer_functions, "gains_at", lambda *a: asked.append(a[1:]) or gains_at(*a)
    )
    assert automixed(band, method).changed
    targets = [output.target for session, output in asked if session == band]
    assert len(targets) == len(set(targets)) > 0

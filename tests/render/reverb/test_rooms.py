"""Rooms as send buses, heard through exports."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.signal import fftconvolve

import cupola
from cupola import Automation, Compressor, Delivery, Directivity, Equaliser, Master, Session
from cupola.cli.main import main
from cupola.files.rooms.room_import import open_room
from cupola.room.model import METHODS, Shaping
from cupola.room.synthesis import rebuild
from cupola.session.model import RoomBus
from cupola.spatial.ambisonics.transforms import rotation_matrix
from support.paths import SAMPLES
from support.signals import (
    RATE,
    ambix_gains,
    blocks_of,
    error_db,
    noise,
    power_db,
    read,
    track,
    write,
)

STUDIO = RoomBus(name="Studio", preset="studio")
SAVED = SAMPLES / "room-format-1-rsao.room"
ONSET = 1000


@pytest.fixture
def click(tmp_path):
    return write(tmp_path / "click.wav", np.eye(1, 2 * ONSET, ONSET, dtype=np.float32))


@pytest.fixture
def hiss(tmp_path):
    return write(tmp_path / "hiss.wav", noise(0.4))


def mix(*tracks, rooms=(STUDIO,), order=2, **values):
    return Session(tracks=tracks, rooms=rooms, order=order, **values)


def heard(session, to="ambix", block=2048):
    return np.hstack(list(blocks_of(session, to, block)))


def room_alone(session, to="ambix"):
    wet, dry = heard(session, to), heard(replace(session, rooms=(), tracks=unnamed(session)), to)
    wet[:, : dry.shape[1]] -= dry
    return wet


def unnamed(session):
    return tuple(replace(each, room=None) for each in session.tracks)


def level_db(signals, low=177, high=5657):
    """For pink noise in that band."""
    hertz = np.fft.rfftfreq(signals.shape[-1], 1 / RATE)
    band = (hertz >= low) & (hertz <= high)
    powers = (np.abs(np.fft.rfft(np.atleast_2d(signals))) ** 2).sum(axis=0)
    return 10 * np.log10(np.average(powers[band], weights=1 / hertz[band]))


def shoebox(folder, room_gain=1.0):
    """A measured response: a direct sound, one reflection 40° to its left, and a faint tail."""
    field = noise(0.3, 4) * 0.02 * 10 ** (-np.arange(round(0.3 * RATE)) / RATE * 12)
    field[:, :2400] = 0
    field[:, 1200] += 0.5 * ambix_gains(1, 40, 0)
    field *= room_gain
    field[:, 480] = ambix_gains(1, 0, 0)
    path = write(folder / f"response {room_gain}.wav", field.astype(np.float32))
    return RoomBus(file=path, convention="sn3d", method="convolution")


@pytest.mark.parametrize("azimuth", [0, 75, -160])
def test_the_early_part_turns_with_the_source_and_the_late_part_stays(click, azimuth):
    _, early, late = rebuild(open_room("studio"), 3, RATE)
    expected = late.astype(float)
    expected[:, : early.shape[1]] += (
        rotation_matrix(3, np.array(float(azimuth)), np.array(0.0)) @ early
    )
    room = room_alone(mix(track(click, azimuth, 20), order=3))[:, ONSET : ONSET + late.shape[1]]
    assert error_db(room, expected * (room[0] @ expected[0]) / (expected[0] @ expected[0])) < -100


def test_a_reflection_keeps_its_angle_to_the_source_and_the_direct_sound_is_single(tmp_path, click):
    field = heard(mix(track(click, 100), rooms=(shoebox(tmp_path),), order=1))
    assert field[:, ONSET] == pytest.approx(ambix_gains(1, 100, 0), abs=1e-3)
    reflection = field[:, ONSET + 720]
    assert reflection / reflection[0] == pytest.approx(ambix_gains(1, 140, 0), abs=0.02)


@pytest.mark.parametrize("place", [{"elevation": 90}, {"distance": 0}, {"spread": 360}])
def test_a_source_with_no_azimuth_turns_nothing(click, place):
    front, side = (room_alone(mix(track(click, azimuth, **place))) for azimuth in (0, 120))
    assert error_db(side, front) < -90


def test_each_channel_of_a_pair_turns_the_room_its_own_way(tmp_path, hiss):
    right = write(tmp_path / "right.wav", np.vstack([0 * read(hiss), read(hiss)]))
    pair, point = mix(track(right, 10, width=100)), mix(track(hiss, -40))
    assert error_db(room_alone(pair), room_alone(point)) < -100


@pytest.mark.parametrize("method", METHODS)
def test_a_new_room_is_10_db_down_under_every_method(click, method):
    room = room_alone(mix(track(click), rooms=(replace(STUDIO, method=method),), order=1))
    assert level_db(room[0]) == pytest.approx(-10, abs=0.1)


@pytest.mark.parametrize("room_gain", [0.2, 1.5])
def test_its_level_is_the_same_from_however_far_it_was_measured(tmp_path, click, room_gain):
    room = room_alone(mix(track(click), rooms=(shoebox(tmp_path, room_gain),), order=1))
    assert level_db(room[0]) == pytest.approx(-10, abs=0.1)


@pytest.mark.parametrize(
    ("to", "layout", "panner"),
    [("stereo", "stereo", "ambisonic"), ("binaural", "stereo", "ambisonic")]
    + [("speakers", name, p) for name in ("5.1", "dome-24") for p in ("ambisonic", "vbap")],
)
def test_the_balance_holds_on_every_target(click, to, layout, panner):
    session = mix(track(click, 30, panner=panner), layout=layout, order=3)
    room, direct = room_alone(session, to), heard(replace(session, rooms=()), to)
    assert level_db(room) - level_db(direct) == pytest.approx(-10, abs=2)
    if len(room) == 2:
        late = room[:, ONSET + RATE // 10 :]
        assert abs(power_db(late[0]) - power_db(late[1])) < 1.5
        assert -0.1 < np.corrcoef(late)[0, 1] < 0.5


def test_the_send_follows_the_faders_and_not_the_distance(hiss):
    plain = room_alone(mix(track(hiss)))
    far = track(hiss, distance=8, air=False, gain_db=-3, room_db=-4, group="All")
    session = mix(
        far,
        rooms=(replace(STUDIO, gain_db=2),),
        groups=(cupola.Group(name="All", gain_db=-1),),
        master=Master(gain_db=-14),
    )
    assert error_db(room_alone(session), plain / 10) < -100


def test_the_send_can_be_automated(hiss):
    lane = Automation(room_db=((0.2, -144), (0.201, 0)))
    room = room_alone(mix(track(hiss, room_db=-144, automation=lane)))
    assert np.abs(room[:, : round(0.19 * RATE)]).max() < 1e-7 < 1e-2 < np.abs(room).max()


@pytest.mark.parametrize(
    ("pattern", "amount", "power"),
    [("cardioid", 1, 1 / 3), ("dipole", 1, 1 / 3), ("beam", 1, 1 / 11), ("dipole", 0.5, 1 / 3)],
)
@pytest.mark.parametrize("yaw", [0, 180])
def test_a_source_feeds_the_room_by_the_power_that_it_radiates(hiss, pattern, amount, power, yaw):
    bands = (cupola.PatternBand(hz=1000, pattern=pattern),)
    model = Directivity(model="bands", bands=bands, amount=amount, yaw=yaw)
    plain, directed = (room_alone(mix(track(hiss, directivity=d), order=1)) for d in (None, model))
    assert error_db(directed, plain * power**0.5) < -80


def test_a_sharper_source_is_drier_in_the_treble(click):
    def room(sharpness, **values):
        model = Directivity(sharpness=sharpness)
        return room_alone(mix(track(click, directivity=model, **values), order=1))[0]

    # Tom's template at 10 kHz, over the sphere.
    sines = np.sqrt(1 - np.linspace(-1, 1, 2001)[1:-1] ** 2) * np.pi**2 / 4 * 10_000 / 22_050
    power = np.mean((np.sin(6.1 * sines) / (6.1 * np.sin(sines))) ** 2)
    omni, sharp = room(1), room(6.1)
    change_db = level_db(sharp, 9800, 10_200) - level_db(omni, 9800, 10_200)
    assert change_db == pytest.approx(10 * np.log10(power), abs=0.2)
    assert level_db(sharp, 100, 300) == pytest.approx(level_db(omni, 100, 300), abs=0.2)
    assert error_db(room(1, automation=Automation(sharpness=((0, 6.1), (9, 6.1)))), sharp) < -100


@pytest.mark.parametrize(
    ("channels", "values"),
    [(4, {}), (6, {}), (1, {"panner": "head_locked"}), (1, {"panner": "direct"})],
)
def test_beds_and_direct_tracks_send_only_to_a_room_that_they_name(tmp_path, channels, values):
    samples = noise(0.1, channels)
    source = track(write(tmp_path / "a.wav", samples), 70, **values)
    assert np.array_equal(heard(mix(source)), heard(mix(source, rooms=())))
    sent = np.delete(samples, 3, axis=0) if channels == 6 else samples[:1]  # all but the LFE, or W
    point = track(write(tmp_path / "b.wav", sent.sum(axis=0, keepdims=True)))
    assert error_db(room_alone(mix(replace(source, room="Studio"))), room_alone(mix(point))) < -100


@pytest.fixture
def band(tmp_path, hiss):
    lanes = Automation(
        azimuth=((0, 0), (0.4, 300)), room_db=((0, -9), (0.4, 3)), amount=((0, 0), (1, 1))
    )
    pair = write(tmp_path / "pair.wav", noise(0.3, 2, seed=1))
    booth = replace(STUDIO, name="Booth", shaping=Shaping(pre_delay_ms=30, decay=0.5))
    return mix(
        track(hiss, automation=lanes, directivity=Directivity(), eq=Equaliser(high_pass_hz=300)),
        track(
            pair, 50, 30, 3, panner="vbap", room="Booth", compressor=Compressor(threshold_db=-40)
        ),
        track(pair, panner="head_locked", room="Studio"),
        track(hiss, mute=True),
        rooms=(STUDIO, booth),
        layout="5.1",
        master=Master(compressor=Compressor(threshold_db=-30), ceiling_db=-20),
    )


def test_an_export_nulls_against_live_blocks(tmp_path, band):
    report = cupola.export(band, tmp_path / "a.wav")
    assert error_db(read(report.files[0]), heard(band, block=256)) < -100


def test_the_file_keeps_the_whole_tail(tmp_path, hiss):
    room = room_alone(mix(track(write(tmp_path / "one.wav", np.ones((1, 1), np.float32)))))
    expected = fftconvolve(room[0], read(hiss)[0])
    expected[: read(hiss).shape[1]] += read(hiss)[0]
    master = read(cupola.export(mix(track(hiss)), tmp_path / "a.wav").files[0])
    assert error_db(master[0], expected) < -100
    assert np.abs(master[:, -100:]).max() < 1e-6


@pytest.mark.parametrize("apart", [False, True])
def test_stems_sum_to_the_master(tmp_path, band, apart):
    kinds = [{"to": "ambix"}, {"to": "n3d"}, {"to": "fuma", "order": 1}]
    kinds += [{"to": to} for to in ("binaural", "speakers", "stereo")]
    targets = [Delivery(stems="track", rooms_apart=apart, **kind) for kind in kinds]
    targets.append(Delivery(stems="track", rooms_apart=not apart))
    for target, report in zip(targets, cupola.export_all(band, tmp_path, targets), strict=True):
        master, *stems = map(read, report.files)
        assert error_db(np.sum(stems, axis=0), master) < -100
        names = [file.stem for file in report.files[5:]]
        assert names == (["05 Studio", "06 Booth"] if target.rooms_apart else [])
        assert (np.abs(stems[0][:, RATE // 2 :]).max() < 1e-7) == target.rooms_apart


def test_a_range_has_the_tail_of_what_came_before(tmp_path, click):
    hall = RoomBus(preset="church", shaping=Shaping(decay=1.5))
    session = mix(track(click), rooms=(hall,), order=1)
    whole = read(cupola.export(session, tmp_path / "a.wav").files[0])
    part = read(cupola.export(session, tmp_path / "b.wav", span=(4, 4.5)).files[0])
    assert error_db(part, whole[:, 4 * RATE : round(4.5 * RATE)]) < -80


def test_the_master_compressor_hears_the_room(hiss):
    loud = mix(track(hiss, gain_db=-20, room_db=30))
    squeezed = replace(loud, master=Master(compressor=Compressor(threshold_db=-25, ratio=10)))
    assert power_db(heard(squeezed)) < power_db(heard(loud)) - 3


def test_adm_carries_each_room_as_a_bed(tmp_path, hiss):
    session = mix(track(hiss, 60))
    report = cupola.export(session, tmp_path / "a.wav", to="adm")
    assert error_db(read(report.files[0])[1:], room_alone(session)) < -100
    again = cupola.new_session(report.files)
    assert [each.name for each in again.tracks] == ["hiss", "Studio"]
    assert error_db(heard(replace(again, order=2)), heard(session)) < -90


@pytest.mark.parametrize("to", ["ambix", "adm"])
@pytest.mark.parametrize("content", [None, b"no room"])
def test_a_missing_or_broken_room_is_reported_and_the_mix_is_dry(tmp_path, hiss, content, to):
    if content:
        (tmp_path / "nave.room").write_bytes(content)
    session = mix(track(hiss), rooms=(RoomBus(name="Nave", file=tmp_path / "nave.room"),))
    report = cupola.export(session, tmp_path / "a.wav", to=to)
    assert any("nave.room" in warning and "“Nave”" in warning for warning in report.warnings)
    assert error_db(read(report.files[0])[:1], read(hiss)) < -100


def test_an_export_does_not_overwrite_a_room(tmp_path, hiss):
    room = shoebox(tmp_path)
    with pytest.raises(cupola.CupolaError, match="this session plays"):
        cupola.export(mix(track(hiss), rooms=(room,)), room.file)


def test_from_new_to_stems_on_the_command_line(tmp_path, hiss, capsys):
    def run(*arguments):
        assert not main([*map(str, arguments), "--json"])
        return json.loads(capsys.readouterr().out)

    room, path = shutil.copy(SAVED, tmp_path / "Nave.room"), tmp_path / "a.cupola"
    made = run("new", path, room, hiss)
    assert (made["tracks"], made["rooms"]) == (["hiss"], ["Nave"])
    assert json.loads(path.read_text())["rooms"][0]["file"] == "Nave.room"
    (tmp_path / "far/away").mkdir(parents=True)
    room.rename(tmp_path / "far/away/Nave.room")
    assert run("relink", path)["missing"] == [str(room)]
    assert not run("relink", path, tmp_path / "far")["missing"]
    path = run("collect", path, "-o", tmp_path / "all")["session"]
    assert cupola.open_session(path).rooms[0].file == tmp_path / "all/rooms/Nave.room"
    done = run("export", path, "--order", 1, "--stems", "--rooms-apart", "-o", tmp_path / "stems")
    assert [Path(file).name for file in done["files"]] == ["01 hiss.wav", "02 Nave.wav"]
    assert read(done["files"][1]).any()
    assert not done["warnings"]


def test_collecting_takes_every_part_of_a_split_response(tmp_path, hiss):
    field = read(shoebox(tmp_path).file)
    first = write(tmp_path / "nave_01-02ch.wav", field[:2])
    write(tmp_path / "nave_03-04ch.wav", field[2:])
    session = mix(track(hiss), rooms=(RoomBus(file=first, method="convolution"),), order=1)
    collected = cupola.open_session(cupola.collect_session(session, tmp_path / "all"))
    assert np.abs(room_alone(collected)).max() > 0.01


def test_a_room_too_large_for_memory_is_refused(tmp_path, click):
    room = RoomBus(preset="church", shaping=Shaping(decay=4))
    session = Session(order=10, sample_rate=96_000, rooms=(room,), tracks=(track(click),))
    with pytest.raises(cupola.CupolaError, match="limit at this order and sample rate is 9 s"):
        cupola.export(session, tmp_path / "large.wav")

"""Any sequence of edits undoes to the start, and survives saving and opening."""

import tempfile
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import cupola
from cupola import Clip, Compressor, EqBand, Session, Track
from cupola.session import edits, markers
from cupola.session.automation import curves, lanes, trajectories, waypoints
from cupola.session.automation.generators import FlyBy, Orbit, Spiral, Wander, generated
from cupola.session.automation.write import AutomationPass
from cupola.session.beds import bed_edits
from cupola.session.clips import clip_edits
from cupola.session.history import History
from cupola.session.mixing import groups, strip_edits
from cupola.session.panning import directivity_edits, spectral_pan_edits
from cupola.session.panning.directivity_presets import PRESETS, with_preset


def file_s(_clip):
    return 20.0


class Pick:
    """Draws an edit's arguments."""

    def __init__(self, data, session):
        self.draw = data.draw
        self.track = self.one(range(len(session.tracks)))
        self.tracks = sorted({self.track, self.one(range(len(session.tracks)))})
        self.clips = clip_edits.clip_keys(session, self.tracks)[: self.one([1, 3])]
        self.parameter = self.one(curves.ALL_PARAMETERS)
        self.time, self.amount = self.draw(st.floats(0, 30)), self.draw(st.floats(-400, 400))
        self.name = self.draw(st.text(min_size=1, max_size=4))

    def one(self, options):
        return self.draw(st.sampled_from(list(options)))


def recorded(track, p):
    take = AutomationPass(track, p.parameter, p.time)
    take.add(p.time + 0.5, p.amount)
    return curves.with_lane(track, p.parameter, take.ended(p.time + 1))


def on_a_point(change):
    def edit(track, p):
        points = curves.lane(track, p.parameter)
        return change(track, p, p.one(range(len(points)))) if points else track

    return edit


def on_a_waypoint(change):
    def edit(track, p):
        times = waypoints.waypoint_times(track).tolist()
        return change(track, waypoints.waypoint_at(track, p.one(times)), p) if times else track

    return edit


TRACK_EDITS = [
    lambda t, p: replace(t, name=p.name, mute=not t.mute, height=p.one([30, 90])),
    lambda t, p: replace(t, panner=p.one(["vbap", "head_locked", "direct"]), doppler=True),
    lambda t, p: curves.with_value(t, p.parameter, p.amount, p.time),
    lambda t, p: curves.with_bypass(t, p.parameter, p.amount > 0),
    lambda t, p: curves.without_lane(t, p.parameter, p.time),
    recorded,
    lambda t, p: lanes.add_point(t, p.parameter, p.time, p.amount)[0],
    lambda t, p: lanes.draw_stroke(t, p.parameter, p.time + np.arange(3.0), np.ones(3)),
    on_a_point(lambda t, p, i: lanes.move_points(t, p.parameter, [i], p.time - 15, p.amount)),
    on_a_point(lambda t, p, i: lanes.bend_segment(t, p.parameter, i, p.amount / 400)),
    on_a_point(lambda t, p, i: lanes.remove_points(t, p.parameter, [i])),
    on_a_waypoint(lambda t, point, p: waypoints.moved_waypoint(t, point, {"distance": p.amount})),
    on_a_waypoint(lambda t, point, p: waypoints.retimed_waypoint(t, point, p.time)),
    on_a_waypoint(lambda t, point, p: waypoints.without_waypoint(t, point)),
    lambda t, p: trajectories.without_trajectory(t, p.time),
    lambda t, p: replace(t, eq=strip_edits.add_band(t.eq, EqBand(hz=100 + p.time))),
    lambda t, p: replace(t, compressor=strip_edits.switched(t.compressor, p.amount > 0)),
    lambda t, p: with_preset(t, p.one(PRESETS)),
    lambda t, p: directivity_edits.with_model(t, p.one(["template", "array", "bands", None])),
    lambda t, p: directivity_edits.with_facing(t, p.one(["free", "path", "listener"]), p.time),
    lambda t, p: spectral_pan_edits.with_spectral_model(t, p.one(["sinusoid", "curve", None])),
    lambda t, p: replace(t, bed=bed_edits.with_zone(t.bed, p.amount, p.time)),
    lambda t, p: replace(t, bed=bed_edits.with_mirror(t.bed, "up_down", p.amount > 0)),
]
CLIP_EDITS = [
    lambda s, p: clip_edits.split_clips(s, p.clips, p.time, file_s)[0],
    lambda s, p: clip_edits.move_clips(s, p.clips, p.time - 10, p.one([-1, 0, 1]), file_s)[0],
    lambda s, p: clip_edits.duplicate_clips(s, p.clips, None, 0, file_s)[0],
    lambda s, p: clip_edits.paste_clips(
        s, clip_edits.copy_clips(s, p.clips, file_s), p.time, 1, file_s
    )[0],
    lambda s, p: clip_edits.remove_clips(s, p.clips, file_s),
    *(
        lambda s, p, change=change: clip_edits.change_clips(
            s, p.clips, lambda c: change(c, p), file_s
        )
        for change in (
            lambda c, p: clip_edits.trimmed_start(c, p.time, 20),
            lambda c, p: clip_edits.trimmed_end(c, p.time, 20),
            lambda c, p: clip_edits.slipped(c, p.time, 20),
            lambda c, p: clip_edits.faded(c, "fade_in", p.time, 20),
            lambda c, p: clip_edits.amplified(c, p.amount),
        )
    ),
]
EDITS = [
    *(
        lambda s, p, edit=edit: edits.change_tracks(s, p.tracks, lambda t: edit(t, p))
        for edit in TRACK_EDITS
    ),
    *(lambda s, p, edit=edit: edit(s, p) if p.clips else s for edit in CLIP_EDITS),
    lambda s, p: edits.add_tracks(edits.remove_tracks(s, p.tracks), [Track()]),
    lambda s, p: edits.move_tracks(s, p.tracks, 0)[0],
    lambda s, p: edits.duplicate_tracks(s, p.tracks)[0],
    lambda s, p: groups.grouped(s, p.tracks, p.one([p.name, "Band", None])),
    lambda s, p: groups.set_group(s, "Band", name=p.name, gain_db=-p.time),
    lambda s, p: markers.add_marker(s, p.time),
    lambda s, p: strip_edits.set_master(s, ceiling_db=-p.time, compressor=Compressor()),
    lambda s, p: generated(
        s, p.tracks, p.one([Orbit, Spiral, FlyBy, Wander])(), trajectories.span_from(p.time, 3)
    ),
]


@settings(max_examples=60)
@given(st.lists(st.sampled_from(EDITS), min_size=8, max_size=25), st.data())
def test_any_edits_undo_to_the_start_and_survive_saving(steps, data):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        tracks = (Track(clips=(Clip(file=folder / f"{n}.wav", start=3.0 * n),)) for n in range(3))
        history = History(edits.add_tracks(Session(), tracks))
        seen = [history.session]
        for edit in steps:
            history.record("Edit", edit(history.session, Pick(data, history.session)))
            if history.session != seen[-1]:
                seen.append(history.session)
        cupola.save_session(history.session, folder / "mix.cupola")
        assert cupola.open_session(folder / "mix.cupola") == seen[-1]
    for earlier in seen[-2::-1]:
        history.undo()
        assert history.session == earlier
    assert history.undo_label is None
    for later in seen[1:]:
        history.redo()
        assert history.session == later

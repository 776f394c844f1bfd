from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola import Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.mixing import strip_edits
from cupola.session.parts.processing import MAX_EQ_BANDS, Compressor, EqBand, Equaliser, working

BANDS = st.builds(EqBand, hz=st.floats(20, 20_000), gain_db=st.floats(-24, 24))


@given(st.lists(BANDS, max_size=12), st.integers(0, 11))
def test_band_edits_touch_one_band_and_keep_within_the_limit(bands, index):
    eq = Equaliser()
    for band in bands:
        eq = strip_edits.add_band(eq, band)
    assert list(eq.bands) == bands[:MAX_EQ_BANDS]
    changed = strip_edits.set_band(eq, index, q=5.0)
    assert [band.q == 5 for band in changed.bands] == [i == index for i in range(len(eq.bands))]
    assert strip_edits.remove_band(changed, index) == strip_edits.remove_band(eq, index)
    checked(Session(tracks=(Track(eq=changed),)))


def test_a_compressor_keeps_its_settings_while_it_is_off():
    off = strip_edits.switched(Compressor(ratio=8), False)
    assert working(off) is None
    assert strip_edits.switched(off, True) == Compressor(ratio=8)
    assert strip_edits.switched(None, False) is None


def test_a_pasted_strip_leaves_the_rest_of_the_track():
    source = Track(name="A", gain_db=-3, eq=Equaliser(high_pass_hz=90), compressor=Compressor())
    assert strip_edits.with_strip_of(Track(name="B"), source) == replace(
        source, name="B", gain_db=0
    )


def test_headroom_is_for_many_stems_under_an_untouched_master():
    few, many = (Session(tracks=(Track(),) * count) for count in (3, 4))
    assert strip_edits.with_headroom(few) == few
    assert strip_edits.with_headroom(many).master.gain_db == -9
    chosen = strip_edits.set_master(many, gain_db=-2.0)
    assert strip_edits.with_headroom(chosen) == chosen

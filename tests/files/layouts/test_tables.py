import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.errors import FileError
from cupola.files.layouts.layout_file import load_layout, parse_layout
from cupola.files.layouts.reading import AmbiguousLayoutError, Answers


def places(text, **answers):
    layout = parse_layout(text, Answers(**answers)).layout
    return np.array([(s.channel, s.azimuth, s.elevation, s.distance) for s in layout.speakers])


# 2.5 m to the left, and 3.048 m away in front and 30° up.
PAIR = [(1, 90, 0, 2.5), (2, 0, 30, 3.048)]


@pytest.mark.parametrize(
    "text",
    [
        "azimuth,elevation,distance\n90,0,2.5\n0,30,3.048",
        "Az\tEl\tR\n90°\t0°\t2,5 m\n0°\t30°\t10 ft\n",
        "sep=;\nKanal;Azimut;Elevation;Abstand [cm]\n1;90;0;250\n2;0;30;304,8",
        'ch,az,el,dist\nCh 1,90,0,"2,5"\nCh 2,0,30,"3,048"',
        "#,az,el,r\n#1,90,0,2.5\n#2,0,30,3.048",
        "# az el r\n90 0 2.5\n# 45 0 2\n0  30\t3.048",
        "# az, el, r\n90, 0, 2.5\n0, 30, 3.048",
        "LS x [m] y [m] z [m]\n1 0 2,5 0\n2 2,639645 0 1,524",
        "Azimuth plan,2024\n\n,az,el,radius\n,deg,deg,mm\nA,90,0,2500\nB,0,30,3048\nTotal,90,30,0",
        "az;el;Distance in mm\n90;0;2.500\n0;30;3.048",
        'az,el,r (mm)\n90,0,"2,500"\n0,30,3 048',
        "All lengths in cm\naz,el,r\n90,0,250\n0,30,304.8",
        "Azimuth (clockwise),Elevation,Radius\n−90,0,2.5\n0,30,3.048",
        "# azimuth is positive to the right\naz,el,r\n-90,0,2.5\n0,30,3.048",
        "Numbered clockwise\naz,el,r\n90,0,2.5\n0,30,3.048",
        "az (rad),colatitude (rad),r\n1.570796,1.570796,2.5\n0,1.047198,3.048",
        "x (right),y (front),z\n-2.5,0,0\n0,2.639645,1.524",
        "# x = right, y = front\nx,y,z\n-2.5,0,0\n0,2.639645,1.524",
        "Right (m),Front (m),Height (m)\n-2.5,0,0\n0,2.639645,1.524",
        "azimuth,distance,height\n90,2.5,0\n0,2.639645,1.524",
        "| az | el | r |\n|---|---|---|\n| 90 | 0 | 2.5 |\n| 0 | 30 | 3.048 |",
        "index,AzimuthDeg,elevation_deg,r\n0,90,0,2.5\n1,0,30,3.048",
        "Speaker name\tOut\tAz\tEl\tR\nBox 1\t1\t90\t0\t2.5\nSpare\t7\t\t\t\nB 2\t2\t0\t30\t3.048",
        "name,az,el,r,real\nA,90,0,2.5,T\nI,0,-90,1,F\nB,0,30,3.048,T",
    ],
)
def test_one_pair_in_many_hands(text):
    np.testing.assert_allclose(places(text), PAIR, atol=1e-4)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("90,0,2.5\n0,30,3.048", "--columns azimuth,elevation,distance"),
        (
            "1\tA\t90\t0\t2.5\n2\tB\t0\t30\t3.048",
            "--columns output,name,azimuth,elevation,distance",
        ),
        ("0 2.5 0\n2.639645 0 1.524", "--columns x,y,z"),
        ("az,el,r\n90,0,250\n0,30,304.8", "--units cm"),
        ("x,y,z\n0,2500,0\n2639.645,0,1524", "--units mm"),
        ("az,el,r\n1.570796,0,2.5\n0,0.523599,3.048", "--angles radians"),
    ],
)
def test_what_is_open_is_asked_with_a_good_guess(text, option):
    with pytest.raises(AmbiguousLayoutError, match=rf"{option} \(the best guess") as caught:
        parse_layout(text)
    assert all(question.guess in question.choices for question in caught.value.questions)
    speakers = parse_layout(text, caught.value.guess).layout.speakers
    found = [(s.channel, s.azimuth, s.elevation, s.distance) for s in speakers]
    np.testing.assert_allclose(found, PAIR, atol=1e-4)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("name,az\nL,-30\nR,30", "--clockwise"),
        ("name,x,y\nLeft,-1,2\nRight,1,2", "--axes right,front,up"),
        ("az,zenith\n30,90\n-30,120", "--columns azimuth,colatitude"),
        ("az,elevation\n30,90\n-30,120", "--columns azimuth,colatitude"),
    ],
)
def test_a_table_that_contradicts_our_conventions_is_asked_about(text, option):
    with pytest.raises(AmbiguousLayoutError, match=rf"{option} \(the best guess") as caught:
        parse_layout(text)
    left, right = parse_layout(text, caught.value.guess).layout.speakers
    assert left.azimuth == -right.azimuth > 0


def test_answers_overrule_the_file():
    text = "x [m],y [m],z [m]\n-250,0,120\n0,263.9645,272.4"
    found = places(text, units="cm", axes="right,front,up", ear_height=1.2)
    np.testing.assert_allclose(found, PAIR, atol=1e-4)


def test_what_was_assumed_is_noted():
    notes = " ".join(parse_layout("x,y,z\n2,1,1.4\n2,-1,1.4\nthe,end").notes)
    assert all(part in notes for part in ("metres", "y to the left", "ear height", "line 4"))


def test_roles_and_trims():
    text = "out,name,az,el,type,gain,delay (s)\n3,A,0,0,KH 120,0.1,0.002\n9,Sub 1,,,,1,\n"
    first, sub, solo = parse_layout(text + "4,B,9,0,direct out,1,").layout.members
    assert (first.channel, first.role, first.gain_db, first.delay_ms) == (3, "main", -20, 2)
    assert (sub.role, solo.role) == ("subwoofer", "direct")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("az,el\n", "no speakers"),
        ("az,el\n30,0\nNaN,0", 'line 3: azimuth is "NaN"'),
        ("az,el\n30,0\n#DIV/0!,0", 'line 3: azimuth is "#DIV/0!"'),
        ("az,el\n30,0\n40,", "line 3: the speaker has no elevation"),
        ("az,el\n30,5,10,5", "decimal commas"),
        ("az,el\n3000,0", "line 2: azimuth"),
        ("az,el\n30 m,0", "cannot be in m"),
        ("az,r\n30,-1", "negative"),
        ("ch,az\n2,30\n2,40", "line 3: output 2 is on line 2 too"),
        ("ch,az\n300,30", "300 is not an output"),
        ("x,y,z\n0,0,0", "where the listener is"),
        ("az,role\n30,boss", 'role is "boss"'),
        ("az\n" + "10\n" * 600, "600 speakers"),
        ("az\n" + "10\n" * 20_000, "lines"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_table_says_why(text, cause):
    with pytest.raises(FileError, match=cause):
        parse_layout(text)


@pytest.mark.parametrize(
    "answer", [{"columns": "x,what"}, {"columns": "x"}, {"units": "yd"}, {"axes": "up,up,left"}]
)
def test_a_bad_answer_is_named(answer):
    with pytest.raises(FileError, match=next(iter(answer))):
        places("x,y,z\n1,2,3", **answer)


HEADS = ["az", "el", "r", "x", "y", "z", "zenith", "ch", "name", "role", "gain", "acn 0", "#", ""]
CELLS = ["", "0", "1", "-30", "2,5", "1.234", "400", "1e99", "L", "R", "sub", '"', "mm", "5°", "#"]


@given(
    st.lists(st.sampled_from(HEADS), max_size=5),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=4),
    st.sampled_from(",;\t "),
)
def test_any_cells_give_a_layout_or_a_reason_and_a_guess_settles_all(heads, rows, mark):
    text = "\n".join(mark.join(row) for row in [heads, *rows])
    answers = Answers()
    for is_last in (False, True):
        try:
            assert not parse_layout(text, answers).layout.fault()
        except AmbiguousLayoutError as error:
            if is_last:
                raise
            answers = error.guess
        except FileError:
            return


def test_a_real_table_in_inches_with_and_without_excel(data):
    plain, excel = (
        load_layout(data / f"layouts/csv/ccrma_stage{end}.csv") for end in ("", "_via_excel")
    )
    assert plain.members == excel.members
    assert (len(plain.speakers), len(plain.members)) == (56, 57)
    assert plain.members[0].distance == pytest.approx(216 * 0.0254)


@pytest.mark.parametrize("heading", ["IsImaginary", "isImaginary", "is_imaginary", "ISIMAGINARY"])
def test_a_table_with_iems_own_keys(heading):
    rows = "30,0,1,false,1,1\n-30,0,1,false,2,0.5\n0,-90,1,true,3,0"
    layout = parse_layout(f"Azimuth,Elevation,Radius,{heading},Channel,Gain\n{rows}").layout
    assert [s.role for s in layout.members] == ["main", "main", "imaginary"]
    assert [s.gain_db for s in layout.speakers] == pytest.approx([0, -6.02], abs=0.01)

"""`cupola results`, on files as people bring them."""

import csv
import json
import os
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from cupola import extras
from cupola.cli.main import main
from cupola.listening_tests.design import ATTRIBUTES, KINDS
from support import listener_panels

PLAIN = "listener,system,score\nJosé,A,1.5\nJosé,B,4\nBo,A,2.125\nBo,B,7\nCy,A,3\nCy,B,5.25\n"
WIDE = (
    "Listener,Age,A,B,Mean,Remark\n"
    "José,31,1.5,4,2.75,tired\nBo,45,2.125,7,4.56,\nCy,28,3,5.25,4.13,\nMean,,2.2,5.4,,\n"
)
PEER = stats.ttest_rel([1.5, 2.125, 3], [4, 7, 5.25])


@pytest.fixture
def results(capsys):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    def run(path, *flags):
        assert main(["results", str(path), "--json", *map(str, flags)]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=refuse)

    return run


@pytest.fixture
def file(tmp_path):
    return tmp_path / "ratings.csv"


def noise(*shape):
    return np.random.default_rng(3).uniform(40, 55, shape)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode(),
        PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        re.sub(r"(\d)\.(\d+)", r'"\1,\2"', PLAIN).replace("\n", "\r").encode("utf-8-sig"),
        f"sep=,\nOur test, in May\n\n{PLAIN},,\nMean,,3.8\n# the end\n".encode(),
        PLAIN.replace("listener,system,score", " Subject ,CONDITION,Score (0-10)").encode(),
        PLAIN.replace("Bo,A", "listener,system,score\nBo,A").replace("Cy", "#3").encode(),
        WIDE.encode(),
        WIDE.replace(",", ";").replace(".", ",").replace("A;B", "Score (A);Score (B)").encode(),
        "Decoder,José,Bo,Cy\nA,1.5,2.125,3\nB,4,7,5.25\n".encode(),
        PLAIN.replace(
            "listener,system,score", "session_uuid,rating_stimulus,rating_score"
        ).encode(),
    ],
    ids=range(11),
)
def test_however_it_was_saved(results, file, content):
    file.write_bytes(content)
    found = results(file)
    assert list(found["anova"]) == ["system"]
    effect, f = found["anova"]["system"], PEER.statistic**2
    expected = f, PEER.pvalue, f / (f + 2)
    assert (effect["F"], effect["p"], effect["partial_eta_squared"]) == pytest.approx(expected)
    assert found["listeners"][0] == "José"
    assert not found["simulated"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("listener,system,score\n", "no answers under it"),
        ("listener,order,mark\nAnn,1,2\n", "no column named system or score"),
        ("listener,system,score,score\nAnn,A,1,2\n", "two columns are score"),
        (PLAIN + "Di,A,good\n", "line 8: score 'good' is not a number"),
        (PLAIN + "Di,A,inf\n", "line 8: score 'inf' is not a number"),
        (PLAIN + "Di,A,4,5\n", "line 8 has more cells"),
        (PLAIN + ",A,4\n", "line 8 names no listener"),
        ("listener,a,b,chosen\nAnn,P,Q,R\n", "line 2: a and b must name two systems"),
        ("listener,set,mark\nAnn,1,2\nAnn,2,4\nAnn,3,1\n", "no column named system or score"),
        ("listener,A,B\nAnn,1,2\nBo,2,3\nCy,3,good\n", "line 4: score 'good' is not a number"),
        ("PK\x03\x04", "save it as CSV"),
        (PLAIN + "".join(f"Di,{n},1\nEd,{n},2\n" for n in range(200)), "too many to compare"),
    ],
    ids=range(13),
)
def test_bad_input_names_the_file_and_the_cause(capsys, file, text, cause):
    file.write_text(text, encoding="utf-8")
    assert main(["results", str(file)]) == 2
    out, error = capsys.readouterr()
    assert not out
    assert str(file) in error
    assert cause in error


def test_a_slip_in_a_name_is_pointed_out(results, file):
    file.write_text(PLAIN.replace("Bo,B", "bo,B"), encoding="utf-8")
    assert '"Bo" and "bo" are counted apart' in results(file)["notes"][0]


def test_a_wide_table_says_how_it_was_read(results, file):
    file.write_text("listener,stimulus,Mono,5.0\nAnn,Jazz,1,\nAnn,Rain,2,6\n", encoding="utf-8")
    found = results(file)
    assert {name: each["mean"] for name, each in found["means"].items()} == {"Mono": 1.5, "5.0": 6}
    assert found["notes"][:2] == [
        "Cells that hold no score, on these lines, are passed over: 2.",
        "Each of these columns is read as a system: Mono and 5.0.",
    ]
    file.write_text("listener,system,size,realism\nAnn,A,1,2\nAnn,B,3,4\n", encoding="utf-8")
    assert results(file)["scales"]["realism"]["means"]["B"]["mean"] == 4


def test_one_misspelt_system_does_not_cost_the_whole_test(results, file):
    file.write_text(PLAIN + "Di,A,3\nDi,Bb,4\n", encoding="utf-8")
    found = results(file)
    assert found["anova"]["system"]["p"] == pytest.approx(PEER.pvalue)
    assert 'only one listener rated are left out: "Bb"' in found["notes"][0]


def test_wide_intervals_do_not_stretch_the_axis_past_the_scale(results, file):
    page = file.with_suffix(".html")
    found = results(listener_panels.ratings_csv(file, [[10, 30], [60, 90]]), "-o", page)
    assert found["means"]["S0"]["low"] == pytest.approx(35 - 25 * stats.t.ppf(0.975, 1))
    html = page.read_text(encoding="utf-8")
    assert {int(n) for n in re.findall(r">−?(\d+)</text>", html)} == set(range(0, 101, 20))
    assert "−282.7 to 352.7" in html


def test_the_report_of_a_test_says_what_was_played(capsys, tmp_path):
    assert (
        main(["results", str(listener_panels.answered_test(tmp_path / "t.cupola-test", "ab"))]) == 0
    )
    played = capsys.readouterr().out.split("What was played")[1]
    assert "Heard on headphones." in played
    assert re.search(r"Jazz +Dome +-26.0 +0.0 +-26.0 +0.10", played)


def test_iaccs_that_are_all_alike_are_pointed_out(capsys, file):
    rows = [(who, n, score, 0.95 + n / 100) for (who, n), score in np.ndenumerate(noise(3, 4))]
    assert (
        main(["results", str(listener_panels.write_csv(file, "listener,system,score,iacc", rows))])
        == 0
    )
    assert "r means little" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("listeners", [1, 5, 6])
def test_a_preference_of_a_few_is_not_claimed_for_everyone(results, file, listeners):
    rows = [(who, "P", "Q", "Q") for who in range(listeners)] * 8
    found = results(listener_panels.write_csv(file, "listener,a,b,chosen", rows))
    assert found["finding"].startswith("Q was chosen over P")
    assert ("not for other people" in "".join(found["notes"])) == (listeners < 6)


def test_screening_says_who_it_left_out_and_can_be_turned_off(results, file):
    scores = noise(5, 3, 1, 2)
    scores[4, :, 0, 1] = scores[4, :, 0, 0] + [21, -21, 21]
    scores[3, :, 0, 1] = scores[3, :, 0, 0] + 20
    listener_panels.ratings_csv(file, scores)
    screened, everyone = results(file), results(file, "--no-screening")
    assert screened["screening"]["excluded"] == ["L4"]
    assert "left out L4 (21.0)" in screened["notes"][0]
    assert "would leave out L4" in everyone["notes"][0]
    for found, kept in ((screened, scores[:4]), (everyone, scores)):
        averaged = results(listener_panels.ratings_csv(file, kept.mean(axis=(2, 3))))
        assert found["anova"]["system"]["F"] == pytest.approx(averaged["anova"]["system"]["F"])


def test_screening_never_takes_the_whole_panel(results, file):
    found = results(listener_panels.ratings_csv(file, noise(3, 2, 1, 2) + np.array([0, 40])))
    assert found["anova"]["system"]["listeners"] == 3
    assert "too few would remain" in found["notes"][0]


def test_a_missing_cell_costs_its_listener_the_anova_only(results, file):
    scores = noise(6, 3, 2)
    scores[5, 1, 0] = np.nan
    found = results(listener_panels.ratings_csv(file, scores))
    assert list(found["anova"]) == ["system", "stimulus", "system:stimulus"]
    assert found["anova"] == results(listener_panels.ratings_csv(file, scores[:5]))["anova"]
    assert found["means"]["S1"]["n"] == 6
    assert "L5 (no S1 with T0)" in found["notes"][0]


def test_listeners_who_heard_different_stimuli_are_compared_one_way(results, file):
    scores = noise(6, 2, 2)
    own = np.concatenate([scores[:3, :, 1], scores[3:, :, 0]])
    scores[:3, :, 0] = scores[3:, :, 1] = np.nan
    found = results(listener_panels.ratings_csv(file, scores))
    assert found["anova"]["system"]["p"] == pytest.approx(stats.ttest_rel(*own.T).pvalue)
    assert "one-way" in found["notes"][0]


@pytest.mark.parametrize(
    ("scores", "said"),
    [
        ([[10, 20]], "Too few listeners"),
        ([[10, np.nan], [np.nan, 20]], "Too few listeners have every system"),
        ([[10], [20]], "only one system"),
        ([[0, 0], [0, 0]], "no variance"),
        ([[10, 20], [15, 25]], "no variance"),
    ],
)
def test_what_cannot_be_tested_still_has_means(results, file, scores, said):
    found = results(listener_panels.ratings_csv(file, scores), "-o", file.with_suffix(".html"))
    assert said in found["finding"]
    assert found["anova"] == {}
    assert found["means"]["S0"]["mean"] == np.nanmean(scores, axis=0)[0]


def test_an_effect_is_found_only_where_there_is_one(results, file):
    assert "No difference" in results(listener_panels.ratings_csv(file, noise(8, 3)))["finding"]
    planted = results(listener_panels.ratings_csv(file, noise(8, 3) + np.array([0, 20, 0])))
    assert re.match(r"The systems differ .* highest for S1", planted["finding"])
    assert [pair["p_bonferroni"] < 0.05 for pair in planted["pairs"]] == [True, False, True]


def test_powers_components_come_from_a_file_with_his_correlations(results, file):
    scores = listener_panels.with_correlations(listener_panels.powers_correlations(), 24).reshape(
        8, 3, 5
    )
    rows = [(who, system, ATTRIBUTES[n], s) for (who, system, n), s in np.ndenumerate(scores)]
    found = results(listener_panels.write_csv(file, "listener,system,scale,score", rows))
    assert found["pca"]["eigenvalues"][:3] == pytest.approx([1.910, 1.051, 0.808], abs=5e-4)
    assert found["anova"] == found["scales"][ATTRIBUTES[0]]["anova"]


def test_scores_are_correlated_with_iacc_with_and_without_mono(results, tmp_path):
    found = results(listener_panels.answered_test(tmp_path / "t.cupola-test", "rating"))
    assert "scales" not in found  # as the practice page would have made it
    points = np.array([(listener_panels.IACC[c["system"]], c["mean"]) for c in found["conditions"]])
    for name, some in (("all", points), ("without_mono", points[points[:, 0] < 1])):
        assert found["iacc"][name]["r"] == pytest.approx(np.corrcoef(some.T)[0, 1])


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_labelled_as_simulated_and_reads_back(results, capsys, tmp_path, kind):
    test = listener_panels.answered_test(tmp_path / "t.cupola-test", kind, listeners=3)
    table, page = tmp_path / "t.csv", tmp_path / "t.html"
    found = results(test, "-o", table, "-o", page)
    assert (found["kind"], found["simulated"]) == (kind, True)
    assert results(table) == found
    assert "Simulated listeners" in page.read_text(encoding="utf-8")
    assert main(["results", str(table)]) == 0
    assert "Simulated listeners" in capsys.readouterr().out


def test_a_test_that_no_one_has_taken(results, tmp_path):
    test = listener_panels.answered_test(tmp_path / "t.cupola-test", "rating", listeners=0)
    assert "No one has answered" in results(test)["finding"]


def test_votes(results, file):
    rows = [("Ann", "P", "Q", "Q" if n < 12 else "P", "Q") for n in range(16)]
    abx = results(listener_panels.write_csv(file, "listener,a,b,chosen,x", rows))
    assert abx["finding"] == "P and Q were told apart: 12 of 16 answers were right (p = 0.038)."
    ab = results(listener_panels.write_csv(file, "listener,a,b,chosen,remark", rows))
    assert ab["finding"] == "No preference was found: Q got 12 of 16 answers against P (p = 0.077)."


def test_errors_and_reversals(results, file):
    aims = [(30, 0, 150, 0), (0, 35, 0, -35), (90, 0, 100, 0), (175, 0, -175, 0)]
    header = "listener,system,target_azimuth,target_elevation,heard_azimuth,heard_elevation"
    found = results(
        listener_panels.write_csv(file, header, [("Ann", "Dome", *aim) for aim in aims])
    )
    assert found["systems"]["Dome"] == {
        "answers": 4,
        "error_deg": pytest.approx((120 + 70 + 10 + 10) / 4),
        "elevation_error_deg": 70 / 4,
        "front_back_reversals": 1,
        "front_back_trials": 3,
        "up_down_reversals": 1,
        "up_down_trials": 1,
    }


def test_the_game_tells_guesses_from_a_misaligned_location(results, file):
    rows = [(n, "Hall", 45 * n) for n in range(8)] + [(n, "Park", 303 + 2 * n) for n in range(8)]
    found = results(listener_panels.write_csv(file, "listener,location,error", rows))
    assert found["locations"]["Hall"]["rayleigh_p"] == pytest.approx(1)
    assert found["locations"]["Park"]["mean_deg"] == pytest.approx(-50)
    assert found["notes"] == [
        "At Park, the answers agree on -50°: check that its sound is aligned."
    ]


def test_names_stay_text(results, capsys, file, tmp_path):
    names = ["=1+1", "<script>a()</script>", '@"R&D", 2', "-x\x1b[2J"]
    rows = [
        (names[a], names[b], s, names[c]) for (a, b, c), s in np.ndenumerate(noise(4, 4, 2) - 60)
    ]
    listener_panels.write_csv(file, "listener,system,score,stimulus", rows)
    table, page = tmp_path / "out.csv", tmp_path / "out.html"
    found = results(file, "-o", table, "-o", page)
    assert list(found["means"]) == names
    assert results(table) == found | {"name": "out"}
    for row in csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()):
        assert not any(row[key].startswith(tuple("=+-@")) for key in ("listener", "system"))
        assert float(row["score"]) < 0
    html = page.read_text(encoding="utf-8")
    assert not re.search("<script|src=|href=|url\\(", html)
    body = ElementTree.fromstring(html[html.index("<body>") : html.index("</html>")])
    assert names[1] in [text.text for text in body.iter("{http://www.w3.org/2000/svg}text")]
    assert main(["results", str(file)]) == 0
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize("target", ["ratings.csv", "report.pdf"])
def test_a_wrong_target_writes_nothing(file, tmp_path, target):
    file.write_text(PLAIN, encoding="utf-8")
    outputs = ["-o", str(tmp_path / "good.html"), "-o", str(tmp_path / target)]
    assert main(["results", str(file), *outputs]) == 2
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text(encoding="utf-8") == PLAIN


def test_without_the_extra_it_gives_the_line_that_installs_it(capsys, monkeypatch, file):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    assert main(["results", str(listener_panels.ratings_csv(file, noise(3, 2)))]) == 2
    assert "pip install statsmodels" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is another error on Windows")
def test_a_reader_that_stops_early_gets_no_traceback(monkeypatch, file):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", buffering=1) as pipe:
        monkeypatch.setattr("sys.stdout", pipe)
        assert main(["results", str(listener_panels.ratings_csv(file, noise(3, 2)))]) == 0


def test_a_name_that_looks_like_a_number_is_shown_as_it_was_typed(results, file):
    names = "Voice -3 dB", "Voice -6 dB"
    rows = [f"{who},{name},{n + len(who)}" for who in ("A", "Bo") for n, name in enumerate(names)]
    file.write_text("\n".join(["listener,system,score", *rows]), encoding="utf-8")
    results(file, "-o", page := file.with_suffix(".html"))
    assert all(name in page.read_text(encoding="utf-8") for name in names)

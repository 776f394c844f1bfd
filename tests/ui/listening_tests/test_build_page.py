from PySide6.QtWidgets import QMenu

from cupola.listening_tests.design import Stimulus, System
from cupola.listening_tests.design_file import open_design
from support.gestures import choose, click, press, type_into
from support.listening_tests import open_test, session_file


def tick(box):
    click(box, (8, box.height() / 2))


def pick(chooser, wording):
    click(chooser)
    menu = chooser.findChild(QMenu)
    click(menu, menu.actionGeometry(next(a for a in menu.actions() if wording in a.text())))


def test_a_test_is_built_up_and_taken_apart(window, dialogs, tmp_path):
    path = open_test(window, tmp_path, "rating", (System(name="Dome"),))
    build = window.listen.view.build.view
    stimuli, systems, (first, second, *_) = build.stimuli, build.systems, build.form.scales
    for scale in (second, first, second):  # the last one stays
        tick(build.form.scales[scale])
    assert open_design(path).scales == (second,)
    assert build.form.scales[second].isChecked()

    other = session_file(tmp_path / "Chorus.cupola", loop=(0.1, 0.5))
    (broken := tmp_path / "broken.cupola").write_text("{")
    dialogs.will_answer(broken, "Ok", other, other)
    pick(stimuli.add, "File")
    pick(stimuli.add, "File")
    assert open_design(path).stimuli[1:] == (
        Stimulus(name="Chorus", session=other, start=0.1, end=0.5),
    )
    click(systems.add)
    pick(build.versions.cells[1]["System"], "File")
    (table := tmp_path / "four.csv").write_text("az,el\n45,0\n-45,0\n135,0\n-135,0\n")
    dialogs.will_answer(broken, "Ok", table)
    for wording, layout in (("A file", None), ("A file", str(table)), ("Quad", "quad")):
        choose(systems.cells[1]["Layout"], wording)
        assert open_design(path).systems[1].layout == layout
    assert systems.cells[1]["Layout"].currentText().startswith("Quad")
    whole = open_design(path)
    assert whole.systems[1].versions == {"Chorus": other}

    click(stimuli.cells[1][""])
    assert open_design(path).systems[1].versions == {}
    click(systems.cells[0][""])
    assert [each.name for each in open_design(path).systems] == ["System"]
    click(systems.cells[0][""])
    click(stimuli.cells[0][""])
    bare = open_design(path)
    assert (bare.stimuli, bare.systems, build.run.isEnabled()) == ((), (), False)
    press(*["Ctrl+Z"] * 4)
    assert open_design(path) == whole
    press(*["Ctrl+Shift+Z"] * 4)
    assert open_design(path) == bare

    choose(build.form.kind, "Localisation")
    click(stimuli.add_noise)
    type_into(stimuli.cells[0]["Azimuth"], "250")
    type_into(stimuli.cells[0]["Elevation"], "30")
    target = open_design(path).stimuli[0].target
    assert (target.azimuth % 360, target.elevation) == (250, 30)

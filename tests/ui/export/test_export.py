import threading

import pytest
import soundfile
from PySide6.QtWidgets import QInputDialog, QToolButton

from cupola import export as export_directly
from cupola.exporting.presets import load_presets
from cupola.ui.export import dialog as export
from cupola.ui.export import summary
from support import signals
from support.gestures import choose, click, press, settle, type_into, type_text


@pytest.fixture
def dialog(mix, tmp_path):
    press("Ctrl+E")
    (tmp_path / "out").mkdir()
    mix.export_dialog.path.setText(str(tmp_path / "out" / "mix.wav"))
    return mix.export_dialog


@pytest.fixture
def held(monkeypatch):
    """The export waits, past its middle, until this is set."""
    released, real = threading.Event(), export.export_planned

    def slowed(plans, progress):
        def report(done):
            progress(done)
            if done > 0.5:
                released.wait(30)

        return real(plans, report)

    monkeypatch.setattr(export, "export_planned", slowed)
    yield released
    released.set()


def outcome(dialog, qtbot):
    qtbot.waitUntil(dialog.outcome.isVisible, timeout=30_000)
    settle()
    return dialog.outcome.text()


def tick(box):
    click(box, (8, box.height() / 2))


def test_a_master_with_stems_that_sum_to_it(dialog, qtbot, tmp_path):
    choose(dialog.form.order, "2")
    tick(dialog.form.stems)
    assert dialog.summary.text().startswith("4 files of 9 channels")
    click(dialog.start_button)
    assert outcome(dialog, qtbot).startswith("Wrote 4 files")
    master = signals.read(tmp_path / "out" / "mix.wav")
    stems = sum(map(signals.read, (tmp_path / "out" / "mix stems").iterdir()))
    assert master.shape == (9, 4 * signals.RATE)
    assert signals.error_db(stems, master) < -100


@pytest.mark.parametrize(("target", "channels"), [("Binaural", 2), ("Speaker", 24), ("Stereo", 2)])
def test_the_other_formats(dialog, qtbot, tmp_path, target, channels):
    choose(dialog.form.target, target)
    click(dialog.start_button)
    assert outcome(dialog, qtbot).startswith("Wrote mix.wav")
    assert len(signals.read(tmp_path / "out" / "mix.wav")) == channels


def test_an_edited_layout_with_another_decoder_and_through_virtual_speakers(mix, qtbot, tmp_path):
    mix.studio.speakers.adopt("quad")
    mix.studio.speakers.set("Mute", [1], mute=True)
    session, dialog = mix.studio.document.session, mix.export_dialog
    press("Ctrl+E")
    for target, is_virtual in (("speakers", False), ("binaural", True)):
        dialog.path.setText(str(tmp_path / f"{target}.wav"))
        choose(dialog.form.target, target.capitalize()[:7])
        if is_virtual:
            assert not dialog.form.decoder.isVisible()
            tick(dialog.form.virtual)
        choose(dialog.form.decoder, "Sampling")
        assert dialog.form.speakers.currentText() == "Quad (edited)"
        assert dialog.caution.text().startswith("Speaker mute: output 2")
        click(dialog.start_button)
        assert outcome(dialog, qtbot).startswith("Wrote")
        expected = tmp_path / "expected.wav"
        export_directly(
            session, expected, to=target, decoder="sampling", virtual_speakers=is_virtual
        )
        assert (signals.read(tmp_path / f"{target}.wav") == signals.read(expected)).all()


def test_progress_shows_and_cancel_leaves_nothing(dialog, held, qtbot, tmp_path):
    tick(dialog.form.stems)
    click(dialog.start_button)
    qtbot.waitUntil(lambda: dialog.bar.value() >= 500, timeout=30_000)
    assert dialog.bar.isVisible()
    assert dialog.close_button.text() == "Cancel"
    click(dialog.close_button)
    held.set()
    assert outcome(dialog, qtbot).startswith("Cancelled")
    assert not list((tmp_path / "out").iterdir())


def test_replacing_a_file_is_asked_first(dialog, dialogs, qtbot, tmp_path):
    (tmp_path / "out" / "mix.wav").write_text("precious")
    dialogs.will_answer("No")
    click(dialog.start_button)
    qtbot.waitUntil(dialog.bar.isHidden, timeout=30_000)
    assert (tmp_path / "out" / "mix.wav").read_text() == "precious"


def test_a_failure_names_the_file(dialog, qtbot, tmp_path):
    (tmp_path / "plain").touch()
    dialog.path.setText(str(tmp_path / "plain" / "mix.wav"))
    click(dialog.start_button)
    assert "plain" in outcome(dialog, qtbot)
    assert dialog.outcome.property("role") == "error"
    assert dialog.start_button.isEnabled()


def test_two_targets_over_a_typed_range(dialog, qtbot, tmp_path):
    form = dialog.form
    choose(form.target, "Ambisonics, FuMa")
    tick(form.head_locked)
    click(dialog.add)
    choose(form.target, "Stereo")
    choose(form.format, "FLAC")
    choose(form.bits, "16")
    choose(form.rate, "44.1")
    tick(form.to_loudness)
    type_into(form.loudness, "-16")
    type_into(dialog.start, "1")
    type_into(dialog.end, "0:02.5")
    assert "“mix fuma.amb”, “mix stereo.flac”" in dialog.summary.text()
    click(dialog.start_button)
    assert "mix stereo.flac: −16.0 LUFS" in outcome(dialog, qtbot)
    infos = {file.name: soundfile.info(file) for file in (tmp_path / "out").iterdir()}
    assert {name: (i.channels, i.subtype, i.frames) for name, i in infos.items()} == {
        "mix fuma.amb": (16, "FLOAT", 72_000),
        "mix fuma head-locked.wav": (2, "FLOAT", 72_000),
        "mix stereo.flac": (2, "PCM_16", 66_150),
    }


def test_the_file_type_and_the_name_follow_each_other(dialog, tmp_path):
    choose(dialog.form.format, "CAF")
    assert dialog.path.text().endswith("mix.caf")
    click(dialog.path)
    press("End", "Backspace", "Backspace", "Backspace")
    type_text("flac")
    assert (dialog.form.format.currentText(), dialog.form.bits.value) == ("FLAC", 24)


def test_adm_has_only_the_choices_that_it_can_keep(dialog, qtbot, tmp_path):
    tick(dialog.form.stems)
    choose(dialog.form.target, "ADM")
    assert not dialog.form.stems.isVisible()
    click(dialog.start_button)
    assert outcome(dialog, qtbot).startswith("Wrote mix.wav")
    assert soundfile.info(tmp_path / "out" / "mix.wav").subtype == "PCM_24"


def test_a_range_that_is_not_there_is_explained(dialog):
    choose(dialog.range, "The loop")
    assert dialog.caution.text().startswith("There is no loop")
    assert not dialog.start_button.isEnabled()


def test_a_preset_is_saved_chosen_and_deleted(dialog, dialogs, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("<b>Gig", True))
    click(dialog.add)
    click(dialog.presets.save)
    saved = load_presets()["<b>Gig"]
    assert [(target.to, target.order) for target in saved] == [("ambix", 5), ("binaural", 5)]
    click(dialog.remove)
    assert (dialog.targets.count(), dialog.presets.choice.value) == (1, None)
    choose(dialog.presets.choice, "<b>Gig")
    assert dialog.targets.count() == 2
    dialogs.will_answer("Yes")
    click(dialog.presets.delete)
    assert not load_presets()


def test_the_size_is_still_told_beside_adm(dialog):
    click(dialog.add)
    choose(dialog.form.target, "ADM")
    assert "long: over 28 MB" in dialog.summary.text()


def test_the_time_left_is_told(dialog, qtbot):
    assert summary.progress_text(0.01, 9) == "Exporting: 1%"
    assert summary.progress_text(0.25, 11) == "Exporting: 25%, about 35 s left"
    assert summary.progress_text(0.2, 60) == "Exporting: 20%, about 4 min left"
    click(dialog.start_button)
    assert " LUFS" in outcome(dialog, qtbot)
    assert not dialog.pace.isVisible()


def test_the_stems_of_an_earlier_export_can_be_removed(dialog, mix, dialogs, qtbot, tmp_path):
    folder = tmp_path / "out" / "mix stems"
    export_directly(mix.studio.document.session, folder, stems=True, order=1, format="caf")
    signals.write(folder / "09 Mine.wav", signals.noise(0.1))
    choose(dialog.form.order, "1")
    tick(dialog.form.stems)
    click(dialog.start_button)
    outcome(dialog, qtbot)
    assert "An earlier export left 3 files" in dialog.warnings.text()
    dialogs.will_answer("No")
    click(dialog.tidy)
    assert len(list(folder.glob("*.caf"))) == 3
    dialogs.will_answer("Yes")
    click(dialog.tidy)
    assert [file.suffix for file in folder.iterdir()] == [".wav"] * 4
    assert dialog.outcome.text().endswith("Removed 3 old files.")
    assert "An earlier export left" not in dialog.warnings.text()
    assert not dialog.tidy.isVisible()


@pytest.mark.parametrize("failing", ["work", "thread"])
def test_lack_of_memory_is_explained(dialog, qtbot, monkeypatch, failing):
    def fail(*_):
        raise MemoryError if failing == "work" else RuntimeError("can't start new thread")

    with monkeypatch.context() as patch:
        patch.setattr(
            *(export, "export_planned") if failing == "work" else (threading.Thread, "start"), fail
        )
        click(dialog.start_button)
        assert outcome(dialog, qtbot).startswith("Nothing was written. There is not enough memory")


def test_browsing_for_an_export_sets_its_file_type(mix, dialogs, tmp_path):
    press("Ctrl+E")
    dialog = mix.export_dialog
    browse = next(each for each in dialog.findChildren(QToolButton) if each.text() == "Browse…")
    dialogs.will_answer(tmp_path / "take.caf", "")
    for _ in ("chosen", "cancelled"):
        click(browse)
        assert dialog.path.text() == str(tmp_path / "take.caf")
        assert dialog.form.format.value == "caf"

"""New, open, save and add audio, with the questions that keep work from being lost."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from cupola.errors import CupolaError
from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.files.importing.audio_search import search_audio
from cupola.files.importing.importer import ImportResult, adm_bytes, import_files
from cupola.files.importing.joining import may_be_split
from cupola.files.layouts.layout_file import OPENED_SUFFIXES
from cupola.files.sessions.session_file import BACKUP_SUFFIX, SUFFIX, open_session
from cupola.session.clips.clip_edits import add_clips
from cupola.session.mixing.strip_edits import HEADROOM_DB, set_master, with_headroom
from cupola.session.model import Clip, Session
from cupola.ui.audio_settings.dialog import use_hrtf
from cupola.ui.commands.autosave import Autosave, FileWatch
from cupola.ui.commands.media_commands import MediaCommands
from cupola.ui.commands.recovery import Recovery
from cupola.ui.commands.saving import Saving
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.import_notes import ImportNotes
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.dialogs.prompts import Answer
from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.rooms.adding import RoomAdding
from cupola.ui.speakers.venue_files import VenueFiles
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.quantity import GAIN

_SESSIONS = prompts.file_filter("Cupola session", [SUFFIX])
_OPENED = prompts.file_filter("Cupola session or ADM master", [SUFFIX, ".wav", ".bw64"])
_SLOW_XML_BYTES = 100_000
_SLOW_TO_OPEN = ".m4a", ".mp4", ".aac"  # their ends are decoded, to find their true length
_FEW_FILES = 8
_HEADROOM = (
    f"The master fader is at {GAIN.text(HEADROOM_DB)}, to leave room for the sum of these stems. "
    "It is in the Mixer (Ctrl+M), and applies to exports too."
)


class FileCommands:
    """What the File menu does, and what a drop does."""

    def __init__(self, studio: Studio, shell: Shell) -> None:
        window, notices = shell.window(), shell.notices
        self._studio = studio
        self._document = studio.document
        self._window = window
        self._notices = notices
        self.venues = VenueFiles(studio, window, notices)
        self.saving = Saving(studio.document, window)
        self.saving.succeeded.connect(self._note_save)
        self.saving.failed.connect(self._show_failed_save)
        self.autosave = Autosave(studio.document, studio.parameters, notices)
        self._watch = FileWatch(studio.document, self.saving, window, notices, self._reopen)
        self.recovery = Recovery(
            studio, window, notices, self.autosave, self._watch, self.may_discard
        )
        self.media = MediaCommands(studio.document, window, notices, self._folder, self.open_path)
        self.rooms = RoomAdding(studio, window, notices, self._folder)
        self.import_notes = ImportNotes(studio.document, window, notices)
        self.open_test: Callable[[Path], None] = self.open_path
        self._demo: Session | None = None
        self._is_leaving = False
        self._document.refused.connect(self._show_refusal)
        studio.audition.changed.connect(lambda: notices.withdraw("refused"))
        self._document.replaced.connect(self._withdraw_notices)
        self._document.changed.connect(self._withdraw_headroom_notice)

    def offer(self) -> Offer:
        def has_media() -> bool:
            return self._document.has_media

        commands = [
            Command("new", "New", self.new, "Ctrl+N"),
            Command("open", "Open…", self.open, "Ctrl+O"),
            Command("demo", "Open the Demo", self.open_demo),
            None,
            Command("save", "Save", self.save, "Ctrl+S"),
            Command("save as", "Save As…", self.save_as, "Ctrl+Shift+S"),
            Command("recover", "Recover Work…", self.recovery.present),
            Command("relink", "Relink Missing Files…", self.media.relink, enabled=has_media),
            Command("collect", "Collect into a Folder…", self.media.collect, enabled=has_media),
            None,
            Command("add files", "Add Audio Files…", self.add_files, "Ctrl+I Ins"),
            Command("add folder", "Add a Folder of Stems…", self.add_folder, "Ctrl+Shift+I"),
            Command("quit", "Quit", self._window.close, "Ctrl+Q", after="audio"),
        ]
        return Offer("Files", {"File": commands}, close=self.close)

    def new(self) -> None:
        if self.may_discard():
            self._load(Session())

    def open(self) -> None:
        if path := prompts.choose_file(self._window, "Open Session", self._folder(), _OPENED):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        if path.suffix.lower() == BACKUP_SUFFIX:
            self.recovery.open_backup(path)
            return
        if not self.may_discard():
            return
        if path.suffix.lower() in AUDIO_SUFFIXES:
            self._add_audio([path], afresh=True)
            return
        try:
            session = open_session(path)
        except CupolaError as error:
            prompts.show_error(self._window, "The session could not be opened.", error)
            return
        self._load(session, path.absolute())
        self._studio.preferences.remember(path)
        self.media.relink_beside()
        self.recovery.announce()

    def open_demo(self) -> None:
        from cupola.demo.piece import demo_session

        if not self.may_discard():
            return
        with prompts.showing_errors(self._window, "The demo's audio could not be written."):
            self._load(demo_session(), title="Demo")
            self._demo = self._document.session

    def save(self) -> bool:
        """Save the session. Returns whether a save has begun."""
        self.saving.finish()
        path = self._document.path
        if path is None:
            return self.save_as()
        if self._document.is_changed_on_disk and os.path.lexists(path):
            text = f"{path.name} has been changed by another program, or in another window."
            answer = prompts.either(self._window, text, "Replace It", "Save As…", Answer.No)
            if answer != Answer.Yes:
                return answer == Answer.No and self.save_as()
        return self._save_to(path)

    def save_as(self) -> bool:
        suggested = self._folder() / f"{self._document.title}{SUFFIX}"
        path = prompts.choose_target(self._window, "Save Session", suggested, _SESSIONS)
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Whether the session may be closed, after offering to save it."""
        if self._is_leaving:
            return True
        if not self.saving.finish():
            return False
        if not self._document.is_modified:
            return True
        answer = prompts.ask(
            self._window,
            f"Save the changes to “{self._document.title}”?",
            Answer.Save | Answer.Discard | Answer.Cancel,
            Answer.Save,
        )
        if answer == Answer.Save:
            return self.save() and self.saving.finish() and not self._document.is_modified
        return answer == Answer.Discard

    def leave_unasked(self) -> None:
        """Close with no question, as the system demands. Unsaved work is offered next time."""
        self._is_leaving = True

    def close(self) -> None:
        self.saving.finish()
        self.autosave.close(is_discarded=not self._is_leaving)

    def add_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(
            self._window, "Add Audio Files", str(self._folder()), prompts.AUDIO_FILES
        )
        self._add_audio_and_rooms([Path(name) for name in names])

    def add_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Add a Folder of Stems"):
            self._add_audio([Path(name)])

    def receive(self, paths: Sequence[Path], row: int | None = None, seconds: float = 0.0) -> None:
        """Use each file for what it is. One audio file lands where it was dropped."""
        audio = []
        for path in sorted(paths, key=lambda path: path.suffix.lower() != SUFFIX):
            match "" if path.is_dir() else path.suffix.lower():
                case ".cupola" | ".cupola-bak":
                    self.open_path(path)
                case suffix if suffix in OPENED_SUFFIXES:
                    self.venues.open_path(path)
                case ".cupola-test":
                    self.open_test(path)
                case ".sofa":
                    use_hrtf(self._window, self._studio.preferences, path)
                case _:
                    audio.append(path)
        if len(paths) == len(audio) == 1 and audio[0].is_file():
            self._add_audio_and_rooms(audio, row, seconds)
        else:  # stems belong together, from the top
            self._add_audio_and_rooms(audio)

    def _add_audio_and_rooms(
        self, paths: list[Path], row: int | None = None, seconds: float = 0.0
    ) -> None:
        if (rooms := self.rooms.find_rooms(paths)) is not None:
            self._add_audio([path for path in paths if path not in rooms], row, seconds)
            self.rooms.add_as_main(rooms)  # last, as the stems may have replaced the demo

    def _add_audio(
        self, paths: list[Path], row: int | None = None, seconds: float = 0.0, afresh: bool = False
    ) -> None:
        document = self._document
        if not paths:
            return
        # Someone who brings their own stems does not want the demo playing under them.
        afresh |= document.session is self._demo and not document.path and row is None
        before = Session() if afresh else document.session
        try:
            found = search_audio(paths)
            imported = self._imported(before, found.files, seconds if before.tracks else 0.0)
        except CupolaError as error:
            prompts.show_error(self._window, "Nothing was added.", error)
            return
        if imported is None:
            return
        if afresh:
            self._load(before)
        after, files, notes = imported.session, found.files, (*imported.notes, *found.notes)
        is_one_clip = len(after.tracks) == len(before.tracks) + 1 and not imported.is_mixed
        is_one_clip = is_one_clip and after.tracks[-1].clips[0].file in files  # not a joined bed
        is_video = after.video != before.video
        if row is not None and row < len(before.tracks) and is_one_clip and not is_video:
            after, keys = add_clips(before, [(row, Clip(file=files[0], start=seconds))])
            self.import_notes.expect(notes)
            document.edit("Add clip", after)
            document.select(clips=keys)
            return
        if not before.tracks and not document.path:
            document.title = paths[0].stem if len(paths) == 1 else paths[0].absolute().parent.name
        if not before.tracks and not imported.is_mixed:
            after = with_headroom(after)
        self.import_notes.expect(notes, imported.guesses)
        document.edit("Add video" if is_video and len(files) == 1 else "Add tracks", after)
        document.select([len(before.tracks)])
        if after.master != before.master:
            self._notices.tell("headroom", _HEADROOM, [("Set to 0 dB", self._give_up_headroom)])

    def _imported(self, session: Session, files: list[Path], start: float) -> ImportResult | None:
        """The session with the files imported, or None if that is cancelled."""
        work = partial(import_files, session, files, start, session_file=self._document.path)
        if may_be_split(files):
            return wait_for(self._window, "Joining the parts of the recording…", work)
        if sum(map(adm_bytes, files)) > _SLOW_XML_BYTES:
            return wait_for(self._window, "Reading the objects and their movement…", work)
        if sum(file.suffix.lower() in _SLOW_TO_OPEN for file in files) > _FEW_FILES:
            return wait_for(self._window, f"Opening {len(files)} files…", work)
        return work()

    def _give_up_headroom(self) -> None:
        self._document.edit("Change master gain", set_master(self._document.session, gain_db=0.0))

    def _withdraw_headroom_notice(self) -> None:
        if self._document.session.master.gain_db != HEADROOM_DB:
            self._notices.withdraw("headroom")

    def _show_refusal(self, why: str) -> None:
        self._notices.withdraw("refused")
        self._notices.post("refused", why)

    def _withdraw_notices(self) -> None:
        for topic in ("refused", "overtaken"):
            self._notices.withdraw(topic)

    def _reopen(self) -> None:
        if self._document.path:
            self.open_path(self._document.path)

    def _load(self, session: Session, path: Path | None = None, title: str = "Untitled") -> None:
        self._studio.media.clear()
        self._document.load(session, path, title)

    def _save_to(self, path: Path) -> bool:
        self.saving.start(path)
        return True

    def _note_save(self, path: Path) -> None:
        if not self._document.is_modified:
            self.autosave.flush()  # or a kill would leave a copy of what is saved, to be offered
        self._notices.withdraw("overtaken")
        self._studio.preferences.remember(path)

    def _show_failed_save(self, cause: str) -> None:
        if not self._is_leaving:  # nobody is there to answer, and the work is offered next time
            prompts.show_error(self._window, "The session was not saved. Try Save As.", cause)

    def _folder(self) -> Path:
        recent = self._studio.preferences.settings.recent
        last = self._document.path or (Path(recent[0]) if recent else None)
        return last.parent if last else Path.home()

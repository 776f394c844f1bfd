"""The choice of what a bed's channels are, and a line on where the answer came from."""

from pathlib import Path

from msgspec.structs import replace

from cupola.files.channels.bed_formats import (
    bed_title,
    format_key,
    formats_for,
    layout_from_file,
    named_bed,
)
from cupola.files.importing.channel_tracks import SEPARATE, split_track
from cupola.files.layouts.layout_file import OPENED_SUFFIXES
from cupola.session.model import Track
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.layouts.layout import Layout
from cupola.ui import theme
from cupola.ui.dialogs import prompts
from cupola.ui.state.media import one_of_each
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, label
from cupola.ui.widgets.section import Section

_FROM_A_FILE = "file"
_LAYOUT_FILES = prompts.file_filter("Speaker layouts", OPENED_SUFFIXES)


class FormatRows:
    """The list of formats, and with `explains` the line under it. Both hide where no bed plays."""

    def __init__(self, studio: Studio, section: Section, explains: bool = False) -> None:
        self._document, self._media, self._section = studio.document, studio.media, section
        self.choice = Choice(on_choose=self._choose)
        section.add(self.choice, "Format", "What the channels of this track's files are")
        self.note = label(role="dim", wrap=True) if explains else None
        if self.note:
            section.add(self.note)

    def show(self, track: Track) -> None:
        misfit = self._media.misfit(track)
        has_bed = bool(self._counts(track) or misfit)
        self._section.show_row(self.choice, has_bed)
        if self.note:
            text, role = (misfit, "error") if misfit else self._explanation(track)
            self.note.setText(text)
            theme.set_role(self.note, role)
            self._section.show_row(self.note, has_bed)
        if not has_bed:
            return
        options, wanted = self._formats(track), track.bed.format
        if isinstance(wanted, Layout):
            options[wanted] = wanted.name or "Its own layout"
        else:
            options.setdefault(wanted := format_key(wanted), f"{wanted} (does not fit)")
        options |= {_FROM_A_FILE: "From a layout file…", SEPARATE: "Separate tracks"}
        self.choice.show_options(options.items(), wanted)

    def _counts(self, track: Track) -> list[int]:
        return sorted(count for count in self._media.channels(track) if count > 2)

    def _formats(self, track: Track) -> dict[str | Layout, str]:
        """The formats that fit any of the track's files, with their wording."""
        found = dict.fromkeys(bed_title(bed, n) for n, bed in self._media.beds(track, "auto"))
        options: dict[str | Layout, str] = {"auto": f"Auto: {'; '.join(found) or 'not known'}"}
        for count in self._counts(track):
            options |= {name: bed_title(named_bed(name), count) for name in formats_for(count)}
        return options

    def _explanation(self, track: Track) -> tuple[str, str]:
        """The line on how the format was found, and its role."""
        lines: dict[str, None] = {}
        is_doubtful = False
        for clip in one_of_each(track.clips):
            bed, info = self._media.bed(clip, track.bed.format), self._media.clip_info(clip)
            if not (isinstance(bed, BedFormat) and info):
                continue
            title = bed_title(bed, len(clip.channels) or info.channels)
            if track.bed.format != "auto" or clip.channels:
                why = "as chosen" if track.bed.format != "auto" else "by the channels that it picks"
                lines[f"Read as {title}, {why}."] = None
            elif identity := self._media.identity(clip):
                verb = "Guessed to be" if identity.is_guess or identity.are_separate else "Read as"
                basis = "" if identity.are_separate else f", by {identity.basis}"
                lines[f"{verb} {title}{basis}. {identity.doubt}".rstrip()] = None
                is_doubtful |= bool(identity.doubt)
        return " ".join(list(lines)[:3]), "warning" if is_doubtful else "dim"

    def _choose(self, choice: str | Layout) -> None:
        if not (track := self._document.track):
            return
        with prompts.showing_errors(self._section, "The format was not changed."):
            if choice == SEPARATE:
                index = self._document.selected_tracks[-1]
                self._document.edit("Separate channels", split_track(self._document.session, index))
            elif choice != _FROM_A_FILE:
                self._set(choice)
            elif layout := self._ask_for_layout(track):
                self._set(layout)
        self.show(self._document.track or track)

    def _ask_for_layout(self, track: Track) -> Layout | None:
        start = track.clips[0].file.parent if track.clips else Path.home()
        path = prompts.choose_file(self._section, "The Bed's Layout", start, _LAYOUT_FILES)
        return layout_from_file(path, max(self._counts(track), default=0)) if path else None

    def _set(self, wanted: str | Layout) -> None:
        """Set the format of the selected tracks that it fits. The others would fall silent."""

        def change(track: Track) -> Track:
            fits = wanted == "auto" or self._media.beds(track, wanted)
            return replace(track, bed=replace(track.bed, format=wanted)) if fits else track

        self._document.edit_selected("Change bed format", change)

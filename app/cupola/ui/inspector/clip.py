"""The selected clip: its file, its gain, its times and its fades."""

from functools import partial
from pathlib import Path

from msgspec.structs import replace

from cupola.session.clips import clip_edits as edits
from cupola.session.clips.channel_lists import channels_text, parse_channels
from cupola.session.model import Clip
from cupola.ui import theme
from cupola.ui.dialogs.prompts import AUDIO_FILES, choose_file
from cupola.ui.editors.selection import place_clips
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, button, label, plain_tip, row
from cupola.ui.widgets.number_field import NumberEntry, NumberField
from cupola.ui.widgets.quantity import GAIN, MOMENT, TIME
from cupola.ui.widgets.section import Section
from cupola.ui.widgets.text_entry import TextEntry

_TIMES = {"start": MOMENT, "length": MOMENT, "offset": MOMENT, "fade_in": TIME, "fade_out": TIME}
_SHAPES = ("power", "Equal power"), ("linear", "Linear")


class ClipSection(Section):
    """A section that shows the clip that was selected last, and edits all that are selected."""

    def __init__(self, studio: Studio) -> None:
        super().__init__("Clip")
        self._studio, self._document, self._media = studio, studio.document, studio.media
        self.file = label(wrap=True)
        self.file.setMinimumWidth(60)
        self.relink = button("", self._replace_file, "Use another file", "folder-open-outline")
        self.add(row(self.file, self.relink))
        self.stream = Choice(on_choose=self._set_stream)
        self.add(self.stream, "Stream", "Which of its file's audio streams it plays")
        self.channels = TextEntry()
        self.channels.setToolTip(
            "Those of the file that play, such as 3, or 1-6, or all. 0 is silent"
        )
        self.channels.entered.connect(self._set_channels)
        self.add(self.channels, "Channels", "Which of its file's channels it plays")
        self.gain = NumberField(GAIN, "Clip gain", self._set_gain)
        self.add(self.gain, "Gain", "It comes before the track's EQ and compressor")
        entries = self.entries = {key: NumberEntry(quantity) for key, quantity in _TIMES.items()}
        for key, entry in entries.items():
            entry.setAccessibleName(key.replace("_", " ").capitalize())
            entry.setToolTip(entry.accessibleName())
            entry.edited.connect(partial(self._set_time, key))
        self.add(entries["start"], "Start", "Where it begins on the timeline")
        self.add(entries["length"], "Length", "For how long it plays")
        self.add(entries["offset"], "Offset", "How far into its file it begins")
        self.shapes = {key: Choice(_SHAPES) for key in ("fade_in_shape", "fade_out_shape")}
        for key, name in (("fade_in", "Fade in"), ("fade_out", "Fade out")):
            curve = self.shapes[f"{key}_shape"]
            curve.setAccessibleName(f"{name} curve")
            curve.setToolTip("Linear suits a crossfade between copies of one sound")
            curve.chosen.connect(partial(self._set_shape, f"{key}_shape"))
            entries[key].setFixedWidth(64)
            self.add(row(entries[key], curve, spacing=4), name, "The fade's length and shape")

    def show_clip(self, clip: Clip) -> None:
        track = self._document.session.tracks[self._document.selected_clips[-1][0]]
        problem, count = self._media.fault(track, clip), len(self._document.selected_clips)
        self.heading.setText("Clip" if count == 1 else f"{count} clips")
        self.file.setText(f"{clip.file.name}\n{problem or self._media.describe(track, clip)}")
        self.file.setToolTip(plain_tip(str(clip.file)))
        theme.set_role(self.file, "error" if problem else "dim")
        streams = self._media.stream_count(clip.file)
        self.show_row(self.stream, streams > 1 or clip.stream > streams > 0)
        self.stream.set_options((n, f"{n} of {streams}") for n in range(1, streams + 1))
        self.stream.show_value(clip.stream)
        info = self._media.clip_info(clip)
        self.show_row(self.channels, bool(info and (info.channels > 1 or clip.channels)))
        self.channels.show_text(channels_text(clip.channels) or f"All {info and info.channels}")
        self.gain.show_value(clip.gain_db, theme.track_colour(track))
        for key, choice in self.shapes.items():
            choice.show_value(getattr(clip, key))
        length = self._media.end(clip) - clip.start
        for key, entry in self.entries.items():
            entry.show_value(length if key == "length" else getattr(clip, key))

    def _set_gain(self, gain_db: float, gesture: object) -> None:
        """Set the gain. A drag keeps the clips' balance, and a typed gain goes to them all."""
        document = self._document
        if not document.clip:
            return
        last = edits.clip_at(document.history.before(gesture), document.selected_clips[-1])

        def change(clip: Clip) -> Clip:
            return edits.amplified(clip, gain_db + (clip.gain_db - last.gain_db if gesture else 0))

        self._edit("Change clip gain", change, gesture)

    def _set_stream(self, stream: int) -> None:
        """Play that stream, in each clip whose file has it."""

        def change(clip: Clip) -> Clip:
            is_there = stream <= self._media.stream_count(clip.file)
            return self._playing(clip, clip.file, stream) if is_there else clip

        self._edit("Change clip stream", change)

    def _set_channels(self, text: str) -> None:
        """Play those channels, in each clip whose file has them."""

        def change(clip: Clip) -> Clip:
            info = self._media.clip_info(clip)
            channels = parse_channels(text, info.channels) if info else None
            return clip if channels is None else replace(clip, channels=channels)

        self._edit("Change clip channels", change)

    def _set_shape(self, key: str, shape: object) -> None:
        self._edit("Change fade shape", lambda clip: replace(clip, **{key: shape}))

    def _set_time(self, key: str, seconds: float, _gesture: object) -> None:
        if key == "start":
            self._move(seconds)
            return

        def change(clip: Clip) -> Clip:
            file_s = self._media.file_seconds(clip)
            match key:
                case "length":
                    return edits.trimmed_end(clip, clip.start + seconds, file_s)
                case "fade_in" | "fade_out":
                    return edits.faded(clip, key, seconds, file_s)
            return edits.slipped(clip, seconds, file_s)

        self._edit(f"Change clip {key.replace('_', ' ')}", change)

    def _move(self, start: float) -> None:
        session, keys = self._document.session, self._document.selected_clips
        if last := self._document.clip:
            moved = edits.move_clips(session, keys, start - last.start, 0, self._media.file_seconds)
            place_clips(self._studio, "Move clips", session, keys, moved)

    def _replace_file(self) -> None:
        clip = self._document.clip
        if clip and (file := choose_file(self, "Use Another File", clip.file.parent, AUDIO_FILES)):
            self._edit("Replace file", lambda each: self._playing(each, file, 1))

    def _playing(self, clip: Clip, file: Path, stream: int) -> Clip:
        """The clip with other audio. It keeps the channels that it picks, if they are there."""
        info = self._media.info(file, stream)
        fits = not info or max(clip.channels, default=0) <= info.channels
        return replace(clip, file=file, stream=stream, channels=clip.channels if fits else ())

    def _edit(self, undo_label: str, change: edits.ClipChange, gesture: object = None) -> None:
        document, file_s = self._document, self._media.file_seconds
        before = document.history.before(gesture)
        session = edits.change_clips(before, document.selected_clips, change, file_s)
        document.edit(undo_label, session, gesture)

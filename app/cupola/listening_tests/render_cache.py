"""Renders a test's conditions, and keeps them from one listener to the next."""

from contextlib import ExitStack
from pathlib import Path

from cupola.errors import FileError
from cupola.files.disk.folders import cache_folder
from cupola.files.disk.temporary_files import temporary_path_in
from cupola.listening_tests.conditions import (
    Programme,
    plan_programme,
    sound_fingerprint,
    write_bursts,
)
from cupola.listening_tests.design import Design
from cupola.listening_tests.rendering import RenderedConditions, render_conditions
from cupola.progress import Progress
from cupola.spatial.layouts.layout import Layout


class RenderCache:
    """Holds the renders of one test, in a folder that goes when it is cleared, or after a kill."""

    def __init__(self) -> None:
        self._held = ExitStack()
        self._kept: tuple[object, RenderedConditions] | None = None

    def render(
        self, design: Design, dome: Layout | None, rate: int, hrtf: Path | None, progress: Progress
    ) -> RenderedConditions:
        """The test's conditions, rendered anew only if something changed. Raises CupolaError."""
        with ExitStack() as held:
            folder = held.enter_context(temporary_path_in(cache_folder()))
            try:
                folder.mkdir(parents=True)
            except OSError as error:
                raise FileError(folder, error) from error
            write_bursts(bursts := folder / "bursts.wav")
            programme = plan_programme(design, dome, bursts)
            _check_videos(programme)
            key = design, dome, rate, hrtf, sound_fingerprint(programme)
            if self._kept is None or self._kept[0] != key or _has_gone(self._kept[1]):
                self.clear()
                self._kept = key, render_conditions(programme, rate, hrtf, folder, progress)
                self._held = held.pop_all()
        return self._kept[1]

    def clear(self) -> None:
        self._kept = None
        self._held.close()


def _has_gone(renders: RenderedConditions) -> bool:
    """Whether any file is missing, as a cache may be emptied at any time."""
    return not all(render.file.exists() for render in renders.by_name.values())


def _check_videos(programme: Programme) -> None:
    if programme.design.kind == "matching":
        from cupola.files.video.probe import probe  # PyAV is slow to load

        videos = (each.session.video for each in programme.conditions)
        for file in {video.file for video in videos if video}:
            probe(file)

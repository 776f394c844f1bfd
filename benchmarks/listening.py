"""What a listening test costs: rendering it, playing a page, and a switch to each version.

python benchmarks/listening.py
"""

import tempfile
import time
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

import cupola
from cupola.demo.piece import demo_session
from cupola.listening_tests.design import Stimulus
from cupola.listening_tests.render_cache import RenderCache
from cupola.listening_tests.templates import TEMPLATES
from cupola.render.mixer import BLOCK, Mixer
from cupola.render.offline import Render
from cupola.render.output.output import design_output
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import OpenFiles

RATE, SECONDS = 48_000, 10


def timed(work):
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def main(folder):
    cupola.save_session(session := demo_session(), file := folder / "demo.cupola")
    design = next(each.design for each in TEMPLATES if each.design.name == "Envelopment")
    design = replace(design, stimuli=(Stimulus(name="Demo", session=file, end=SECONDS),))
    names, shelf = [system.name for system in design.systems], RenderCache()
    rendering, takes = timed(lambda: shelf.render(design, None, RATE, None, lambda _: None))
    exporting, _ = timed(
        lambda: cupola.export(session, folder / "one.wav", to="speakers", span=(0, SECONDS))
    )
    print(f"{len(names)} systems: {rendering:.1f} s, or {rendering / exporting:.1f} exports of one")
    for name in names:
        page = takes.page("Demo", names, name)
        arrangement, output = arrange(page, RATE), design_output(page, "binaural", RATE, None, True)
        switch = min(timed(lambda: Mixer(page, arrangement, output))[0] for _ in range(9))  # noqa: B023
        print(f"A switch to {name} is ready in {1000 * switch:.1f} ms")
    render = Render(page, arrangement, [(output, range(SECONDS * RATE))], BLOCK)
    with closing(OpenFiles(RATE)) as files:
        playing, _ = timed(lambda: sum(1 for _ in render.blocks(files, False)))
    print(f"A page takes {playing / SECONDS:.0%} of one core, on headphones")
    shelf.clear()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))

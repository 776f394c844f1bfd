"""Work that waits its turn is still done, and a crowded session is still drawn as it is."""

import itertools
from types import SimpleNamespace

from msgspec.structs import replace

from cupola.ui.tasks import idle_queue
from support.gestures import click, press


def test_work_is_done_once_and_in_order_though_the_thread_is_never_idle(qtbot, monkeypatch):
    monkeypatch.setattr(idle_queue, "time", SimpleNamespace(thread_time=itertools.count().__next__))
    queue, done = idle_queue.IdleQueue(), []
    first, second = (lambda: done.append(1)), (lambda: done.append(2))
    for work in (first, second, first):
        queue.ask(work)
    assert not done
    qtbot.waitUntil(lambda: len(done) >= 2, timeout=60_000)
    queue.close()
    queue.ask(first)
    qtbot.wait(50)
    assert done == [1, 2]


def test_the_views_catch_up_with_an_edit_of_a_crowd(mix, document, qtbot):
    def pictures():
        is_through = []
        mix.studio.idle_queue.ask(lambda: is_through.append(True))
        qtbot.waitUntil(lambda: bool(is_through), timeout=60_000)
        return [view.grab().toImage() for view in (mix.scene, mix.timeline.clips)]

    bass, headers = document.track, mix.timeline.headers
    crowd = tuple(replace(bass, name=str(number)) for number in range(idle_queue.MANY_TRACKS + 1))
    document.load(replace(document.session, tracks=crowd))
    click(headers, headers.part(0, "name").center())
    press("Ctrl+A")
    qtbot.waitUntil(lambda: bool(mix.studio.media.peaks(bass.clips[0].file)), timeout=60_000)
    heard = pictures()
    press("F6")
    assert all(muted != before for muted, before in zip(pictures(), heard, strict=True))
    press("Ctrl+Z")
    assert pictures() == heard

"""Work off the window's thread: its order, its ends, and which of it counts."""

import threading
import time

import pytest
from PySide6.QtCore import QObject

from cupola.errors import CupolaError
from cupola.ui.tasks.latest import Latest, LatestByTopic
from cupola.ui.tasks.worker import Worker, close_workers
from support.gestures import settle


@pytest.fixture
def owner(qapp):
    yield (made := QObject())
    close_workers(made)


def outcomes_of(worker):
    outcomes = []
    worker.succeeded.connect(outcomes.append)
    worker.failed.connect(lambda cause: outcomes.append(f"failed: {cause}"))
    worker.cancelled.connect(lambda: outcomes.append("cancelled"))
    return outcomes


def start_endless(worker):
    """Gives the thread, once the job has begun."""
    began, threads = threading.Event(), []

    def work(progress):
        threads.append(threading.current_thread())
        began.set()
        while True:
            progress(0.5)
            time.sleep(0.001)

    worker.start(work)
    assert began.wait(60)
    return threads[0]


def refuse(_progress):
    raise CupolaError("no")


def test_jobs_end_in_order_and_are_delivered_together(owner):
    outcomes = outcomes_of(worker := Worker(owner))
    worker.delivered.connect(lambda: outcomes.append("delivered"))
    for work in (lambda _: 1, refuse, lambda _: 3):
        worker.start(work)
    assert (worker.is_busy, outcomes) == (True, [])
    worker.wait()
    settle()
    assert (worker.is_busy, outcomes) == (False, [1, "failed: no", 3, "delivered"])


def test_cancelling_spares_only_what_must_run(owner):
    outcomes = outcomes_of(worker := Worker(owner))
    start_endless(worker)
    worker.start(lambda _: "saved", must_run=True)
    worker.start(lambda _: "drawn")
    worker.cancel()
    worker.wait()
    assert outcomes == ["cancelled", "saved", "cancelled"]


def test_only_the_newest_job_is_heard_from(owner, qtbot):
    outcomes = outcomes_of(worker := Latest(owner))
    worker.progressed.connect(outcomes.append)
    start_endless(worker)
    worker.start(refuse)
    worker.start(lambda _: "newest")
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert outcomes == ["newest"]


def test_nothing_runs_or_is_heard_after_the_window_closes(window):
    outcomes, saved = outcomes_of(worker := Worker(window)), []
    thread = start_endless(worker)
    worker.start(saved.append, must_run=True)
    window.close()
    assert (thread.is_alive(), len(saved)) == (False, 1)
    settle()
    assert outcomes == []


def test_a_topic_skips_what_is_overtaken(qtbot, qapp):
    worker, answers, go_on = LatestByTopic(("quick", "slow"), qapp), [], threading.Event()
    worker.answered.connect(lambda _topic, _arguments, answer: answers.append(answer))
    began = threading.Event()
    worker.ask("quick", lambda _: began.set() or go_on.wait(), 0)
    qtbot.waitUntil(began.is_set)
    worker.ask("slow", str, "last")
    for step in (1, 2, 3, 3):
        worker.ask("quick", str, step)
    go_on.set()
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert answers == [True, "3", "last"]

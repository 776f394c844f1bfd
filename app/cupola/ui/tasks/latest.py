"""Workers for which only the newest request counts."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.errors import CupolaError
from cupola.ui.tasks.worker import Work, Worker


class Latest(Worker):
    """A worker on which a new job cancels the old. A cancelled job is not heard from."""

    def start(self, work: Work, must_run: bool = False) -> None:
        self.discard()
        super().start(work, must_run)

    def cancel(self) -> None:
        self.discard()


class LatestByTopic(Worker):
    """A worker on which a request replaces the one that waits on its topic.

    Earlier `topics` go first. `answered` gives the topic, the arguments, and the result or its
    CupolaError. A request that has begun is answered even if overtaken, or a drag would show
    nothing.
    """

    answered = Signal(str, object, object)

    def __init__(self, topics: Sequence[str], parent: QObject) -> None:
        super().__init__(parent, reports_all=True)
        self._topics = topics
        self._arguments: dict[str, tuple[object, ...]] = {}
        self._waiting: dict[str, Callable[..., object]] = {}
        self.succeeded.connect(self._announce_answer)
        self.delivered.connect(self._start_next)

    @property
    def is_busy(self) -> bool:
        return bool(self._waiting) or super().is_busy

    def ask(self, topic: str, function: Callable[..., object], *arguments: object) -> None:
        """Request `function(*arguments)`. To repeat a topic's last request costs nothing."""
        if self._arguments.get(topic) != arguments:
            self._arguments[topic], self._waiting[topic] = arguments, function
            QTimer.singleShot(0, self, self._start_next)  # an earlier topic may be asked next

    def discard(self) -> None:
        self._arguments.clear()
        self._waiting.clear()
        super().discard()

    def _start_next(self) -> None:
        if super().is_busy or not self._waiting:
            return
        topic = min(self._waiting, key=self._topics.index)
        function, arguments = self._waiting.pop(topic), self._arguments[topic]
        self.start(lambda _: (topic, arguments, _result_or_error(function, arguments)))

    def _announce_answer(self, answer: tuple[str, object, object]) -> None:
        self.answered.emit(*answer)


def _result_or_error(function: Callable[..., object], arguments: tuple[object, ...]) -> object:
    try:
        return function(*arguments)
    except CupolaError as error:
        return error

"""A strip of messages that do not interrupt, each with its remedies."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout, QWidget

from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import button, label

Remedy = tuple[str, Callable[[], object]]


class Notices(QWidget):
    """A column of notices, at most one per topic.

    A problem is posted, in the warning colour, and stays until it is withdrawn. News of what went
    well is told, in a calm colour, and gives way to the next. One that was dismissed stays away
    until its text changes.
    """

    def __init__(self) -> None:
        super().__init__()
        self._shown: dict[str, tuple[str, QFrame]] = {}
        self._news: tuple[str, Callable[[], bool]] | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def text(self, topic: str) -> str | None:
        return self._shown[topic][0] if topic in self._shown else None

    def post(self, topic: str, text: str | None, remedies: Sequence[Remedy] = ()) -> None:
        """Show a problem, or with no text withdraw the topic's notice."""
        if text == self.text(topic):
            return
        self.withdraw(topic)
        if text is not None:
            self._show(topic, text, remedies, "notice")

    def tell(
        self,
        topic: str,
        text: str,
        remedies: Sequence[Remedy] = (),
        holds: Callable[[], bool] = lambda: True,
    ) -> None:
        """Show news, until the first `review` at which it no longer `holds`."""
        if self._news:
            self.withdraw(self._news[0])
        self.withdraw(topic)
        self._show(topic, text, remedies, "news")
        self._news = topic, holds

    def review(self) -> None:
        if self._news and not self._news[1]():
            self.withdraw(self._news[0])

    def withdraw(self, topic: str) -> None:
        if self._news and self._news[0] == topic:
            self._news = None
        if topic in self._shown:
            _, old = self._shown.pop(topic)
            old.hide()
            old.deleteLater()

    def _show(self, topic: str, text: str, remedies: Sequence[Remedy], role: str) -> None:
        frame = QFrame()
        frame.setProperty("role", role)
        message = label(text, wrap=True)
        message.setMinimumWidth(100)  # a long path must not widen the window
        buttons = (button(name, remedy) for name, remedy in remedies)
        dismiss = button("", frame.hide, "Dismiss", "close", "flat")
        frame.setLayout(hbox((message, 1), *buttons, dismiss, margins=(12, 3, 6, 3)))
        self._column.addWidget(frame)
        self._shown[topic] = text, frame

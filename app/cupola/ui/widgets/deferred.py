"""A place for a view that is made when it is first shown."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

View = TypeVar("View", bound=QWidget)


class Deferred(QWidget, Generic[View]):
    """Holds a view that is made when first needed. `make` imports it, so start-up need not."""

    def __init__(self, make: Callable[[], View]) -> None:
        super().__init__()
        self._make = make
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self.made: View | None = None

    @property
    def view(self) -> View:
        if self.made is None:
            self.made = self._make()
            self._column.addWidget(self.made)
            self.made.show()
        return self.made

    def showEvent(self, event: QShowEvent) -> None:
        self.view.show()

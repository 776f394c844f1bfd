"""A report on the screen: the HTML file's tables and plots, in the window's colours."""

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QPainter, QTextDocument
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QFrame, QTextBrowser

from cupola.listening_tests.results.drawing import ColourRole, Plot
from cupola.listening_tests.results.pages import html_body
from cupola.listening_tests.results.report import Report
from cupola.ui import theme

_COLOURS: dict[ColourRole, str] = {
    "text": theme.TEXT.name(),
    "dim": theme.DIM.name(),
    "grid": theme.LINE.name(),
    "mark": theme.ACCENT.name(),
    "wash": theme.SELECTED.name(),
    "second": theme.WARNING.name(),
}
_STYLE = f"""
h1, h2 {{ font-size: large; font-weight: 600 }} h2 {{ margin-top: 26px; margin-bottom: 4px }}
h1 {{ margin: 0 }} p {{ margin-top: 6px; margin-bottom: 6px }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 6px }}
th, td {{ padding: 3px 10px; border-bottom: 1px solid {_COLOURS["grid"]} }}
th, .dim {{ color: {_COLOURS["dim"]}; font-weight: normal }}
.finding {{ font-size: 15px }} .note, .simulated {{ color: {_COLOURS["second"]} }}
"""


class ReportView(QTextBrowser):
    """A report whose text can be selected and copied. A plot is drawn when Qt first asks for it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Results")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.document().setDefaultStyleSheet(_STYLE)
        self.document().setDocumentMargin(18)
        self._plots: dict[str, Plot] = {}

    def show_report(self, report: Report) -> None:
        self.document().clear()  # and with it the last report's pictures
        self._plots = {}
        self.setHtml(html_body(report, self._picture))

    def go_to(self, section: int) -> None:
        """Scroll to a section, or with -1 to the finding before them."""
        if section < 0:
            self.verticalScrollBar().setValue(0)
        else:
            self.scrollToAnchor(f"section-{section}")

    def loadResource(self, kind: int, name: QUrl | str) -> QImage | None:
        if (plot := self._plots.get(QUrl(name).toString())) is None:
            return None
        size = QSize(plot.width, plot.height) * self.devicePixelRatioF()
        image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(plot.svg(_COLOURS, self.font().family()).encode()).render(painter)
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self.document().addResource(QTextDocument.ResourceType.ImageResource, name, image)
        return image

    def _picture(self, plot: Plot) -> str:
        self._plots[name := f"plot-{len(self._plots)}"] = plot
        size = f'width="{plot.width}" height="{plot.height}"'
        return f'<img src="{name}" {size} style="vertical-align: top">'

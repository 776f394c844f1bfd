"""Saves what the charts show, as a picture or as a table."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter

from cupola.analysis.decoder_csv import cut_table, iacc_table, map_table
from cupola.analysis.decoder_evaluation import DecoderComparison, Envelopment
from cupola.errors import CupolaError
from cupola.files.disk.atomic import write_atomically
from cupola.files.text.csv_file import save_csv
from cupola.ui import theme
from cupola.ui.decoder.charts import DecoderCharts
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.decoder.scales import SIDE_COLOURS
from cupola.ui.decoder.seat import seat_in_words
from cupola.ui.dialogs.prompts import choose_target, file_filter, show_error

_PIXEL_RATIO = 2
_LINE = 24


def save_picture(charts: DecoderCharts, model: DecoderModel, folder: Path) -> None:
    def write(path: Path, found: DecoderComparison) -> None:
        png = QBuffer()
        _picture(charts, found).save(png, "PNG")  # type: ignore[call-overload]
        write_atomically(path, bytes(png.data().data()))

    _save(charts, model, folder, f"{charts.title}.png", write)


def save_values(charts: DecoderCharts, model: DecoderModel, folder: Path) -> None:
    def write(path: Path, found: DecoderComparison) -> None:
        if charts.page != "IACC":
            table = map_table if charts.page == "Maps" else cut_table
            save_csv(path, table(found.layout, found.decoders))
        elif isinstance(heard := model.envelopment, Envelopment):
            fields = (found.layout.name, heard.layout), ("All round", heard.all_round)
            save_csv(path, iacc_table(fields))
        else:
            raise CupolaError("There is no IACC without an HRTF that can be read.")

    _save(charts, model, folder, f"{charts.page}.csv", write)


def _save(
    charts: DecoderCharts,
    model: DecoderModel,
    folder: Path,
    name: str,
    write: Callable[[Path, DecoderComparison], None],
) -> None:
    if model.comparison is None:
        return
    start = folder / re.sub(r"[^\w .+-]", "", f"{model.comparison.layout.name[:80]} {name}").strip()
    kind = start.suffix[1:].upper()
    path = choose_target(charts, f"Save as {kind}", start, file_filter(kind, [start.suffix]))
    if path and model.comparison:  # a design may have ended while the dialog was open
        try:
            write(path, model.comparison)
        except CupolaError as error:
            show_error(charts, f"The {kind} file was not saved.", error)


def _picture(charts: DecoderCharts, found: DecoderComparison) -> QImage:
    """The charts, under headings that say what they are of."""
    names = [] if charts.page == "IACC" else [decoder.name for decoder in found.decoders]
    width, top = charts.picture.width(), _LINE * (2 if names else 1) + 4
    size = QSize(width, top + charts.picture.height())
    image = QImage(size * _PIXEL_RATIO, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PIXEL_RATIO)
    image.fill(theme.PANEL)
    where = f"{found.layout.name}, order {found.order}" if names else found.layout.name
    title = f"{charts.title}: {where}, from {seat_in_words(found.seat)}"
    centred = Qt.AlignmentFlag.AlignVCenter
    with QPainter(image) as painter:
        painter.setFont(theme.font(12, bold=True))
        painter.setPen(theme.TEXT)
        painter.drawText(QRectF(10, 4, width, _LINE), centred, title)
        painter.setFont(theme.font(12))
        for side, name in enumerate(names):
            painter.setPen(SIDE_COLOURS[side])
            painter.drawText(QRectF(10 + side * width / 2, _LINE, width / 2, _LINE), centred, name)
        charts.picture.render(painter, QPoint(0, top))
    return image

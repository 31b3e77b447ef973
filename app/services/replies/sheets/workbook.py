"""Sheets of titled tables as an xlsx file that prints well. Text is never run as a formula."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

_INK = "#1f3a5f"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "caption": {"bold": True, "font_size": 12, "font_color": _INK},
    "header": {"bold": True, "font_color": "white", "bg_color": _INK, "text_wrap": True},
    "note": {"italic": True, "font_color": "#555555", "text_wrap": True},
    "cell": {"text_wrap": True, "bottom": 1, "bottom_color": "#dddddd"},
}
_STYLES["headline"] = _STYLES["cell"] | {"bold": True}
_LINE_POINTS, _TALLEST_POINTS = 15, 409


class Figure(NamedTuple):
    """A number or a word in its place, and the spreadsheet format that it is shown in."""

    value: float | str | None
    format: str


Cell = str | float | Figure | None


class Block(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    caption: str | None = None
    note: str | None = None
    headline: int | None = None
    """The place of the row that is set in bold."""


class Sheet(NamedTuple):
    """A sheet without a title is one long list, with a frozen header and a filter."""

    name: str
    widths: Sequence[float]
    blocks: Sequence[Block]
    title: str | None = None


def write_workbook(sheets: Iterable[Sheet]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for sheet in sheets:
            _Writer(book, sheet).write()
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any, sheet: Sheet) -> None:
        self._sheet, self._page, self._row = sheet, book.add_worksheet(sheet.name), 0

        @cache
        def style(name: str, number: str | None = None, align: str = "left") -> Any:
            shown = {"num_format": number or "General", "align": align, "valign": "top"}
            return book.add_format(_STYLES[name] | shown | {"indent": int(align == "right")})

        self._style = style

    def write(self) -> None:
        sheet, page = self._sheet, self._page
        for column, width in enumerate(sheet.widths):
            page.set_column(column, column, width)
        page.hide_gridlines(2)
        page.set_paper(9)  # A4
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_footer("&L&A&RPage &P of &N")
        if sheet.title:
            self._line(sheet.title, "title")
            self._row += 1
        for block in sheet.blocks:
            self._block(block)
        if not sheet.title:
            page.freeze_panes(1, 0)
            page.repeat_rows(0)
            page.autofilter(0, 0, self._row - 2, len(sheet.widths) - 1)

    def _block(self, block: Block) -> None:
        if block.caption:
            self._line(block.caption, "caption")
        rows = list(block.rows)
        for column, title in enumerate(block.header):
            numeric = bool(rows) and isinstance(rows[0][column], Figure | int | float)
            self._text(column, title, self._style("header", align="right" if numeric else "left"))
        self._fit(block.header)
        self._row += bool(block.header)
        for place, row in enumerate(rows):
            for column, cell in enumerate(row):
                self._cell(column, cell, "headline" if place == block.headline else "cell")
            self._fit(row)
            self._row += 1
        if block.note:
            # A merged cell does not grow with its text, so its height is set here.
            self._page.merge_range(self._row, 0, self._row, len(self._sheet.widths) - 1, "")
            lines = 1 + len(block.note) // int(sum(self._sheet.widths))
            self._page.set_row(self._row, lines * _LINE_POINTS + 2)
            self._line(block.note, "note")
        self._row += 1

    def _fit(self, cells: Sequence[Cell]) -> None:
        """Make room for text that wraps, which LibreOffice would print over the next row."""
        lines = [
            len(textwrap.wrap(cell, int(width)))
            for cell, width in zip(cells, self._sheet.widths, strict=False)
            if isinstance(cell, str) and len(cell) > width
        ]
        if max(lines, default=1) > 1:
            self._page.set_row(self._row, min(max(lines) * _LINE_POINTS + 2, _TALLEST_POINTS))

    def _line(self, text: str, style: str) -> None:
        self._text(0, text, self._style(style))
        self._row += 1

    def _cell(self, column: int, cell: Cell, style: str) -> None:
        value, shown = cell if isinstance(cell, Figure) else (cell, None)
        if isinstance(value, str):
            self._text(column, value, self._style(style, align="right" if shown else "left"))
        elif value is None:
            self._page.write_blank(self._row, column, None, self._style(style))
        else:
            self._page.write_number(self._row, column, value, self._style(style, shown, "right"))

    def _text(self, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such a string for its own markup, and would write it unescaped.
            self._page.write_rich_string(self._row, column, *text.partition("r"), style)
        else:
            self._page.write_string(self._row, column, text, style)

"""Sheets as an xlsx file that reads and prints well. Text is never run as a formula."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from app.services.replies.sheets.contents import Block, Cell, Figure, Row, Sheet
from app.services.replies.sheets.measures import number_width, wrapped

_INK, _AMBER = "#1f3a5f", "#fff4d6"
_RULED = {"bottom": 1, "bottom_color": "#dddddd"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "stamp": {"font_color": "#555555"},
    "caption": {"bold": True, "font_size": 12, "font_color": _INK},
    "header": {"bold": True, "font_color": "white", "bg_color": _INK},
    "cell": _RULED,
    "strong": _RULED | {"bold": True},
    "doubtful": _RULED | {"bg_color": _AMBER},
    "headline": {"bold": True, "font_size": 14, "font_color": _INK, "bg_color": "#e8eef6"},
    "note": {"font_size": 10, "font_color": "#555555"},
    "prose": {},
    "alert": {"font_size": 10, "bg_color": _AMBER},
}
_FONT_POINTS, _LEADING, _PADDING_POINTS, _GAP_POINTS = 11, 1.28, 3, 12
_BOLD_WIDER = 1.05
# In digits: a cell's indent and its margins.
_PADDING = 3
# A row is at most 409 points high, and should fit on a page with a caption.
_MOST_LINES = 22

_A4, _A4_POINTS = 9, (595, 842)
_SIDE_INCHES, _END_INCHES = 0.6, 0.8
_DIGIT_POINTS = 5.25
_WIDEST_UPRIGHT = 112
# Programs differ a little in how far they shrink a sheet to the paper's width.
_PAGE_FILLED = 0.95
# A block that takes at most this part of a page is never divided.
_KEPT_WHOLE = 0.75


class _Line(NamedTuple):
    """A row of the sheet. A line of one cell, outside a table, spans the sheet."""

    cells: Row
    style: str
    points: float
    is_table: bool = True


def write_workbook(sheets: Iterable[Sheet], day: date, marking: str = "") -> bytes:
    """The day and the `marking`, which is not a user's text, stand on every sheet and page."""
    import xlsxwriter

    file = io.BytesIO()
    stamp = " · ".join(filter(None, [f"{day.day} {day:%B %Y}", marking]))
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for sheet in sheets:
            _Writer(book, sheet).write(stamp)
    return file.getvalue()


def _size(style: str) -> float:
    """How much wider its letters are than a plain cell's."""
    its = _STYLES[style]
    return float(its.get("font_size", _FONT_POINTS) / _FONT_POINTS * _BOLD_WIDER ** ("bold" in its))


def _points(style: str, lines: int) -> float:
    size = float(_STYLES[style].get("font_size", _FONT_POINTS))
    return round(lines * size * _LEADING + _PADDING_POINTS)


def _parts(cell: Cell) -> tuple[float | str | None, str | None]:
    return cell if isinstance(cell, Figure) else (cell, None)


def _widths(sheet: Sheet) -> list[float]:
    """Those of the columns that are in use."""
    used = max(len(row) for block in sheet.blocks for row in (block.header, *block.rows[:1]))
    widths = list(sheet.widths[:used])
    for block in sheet.blocks:
        for place, row in enumerate(block.rows):
            size = _size(block.emphasis.get(place, "cell"))
            for column, (value, shown) in enumerate(map(_parts, row)):
                if isinstance(value, int | float):
                    needed = number_width(value, shown) * size + _PADDING
                    widths[column] = max(widths[column], needed)
    return widths


class _Writer:
    def __init__(self, book: Any, sheet: Sheet) -> None:
        self._sheet, self._page = sheet, book.add_worksheet(sheet.name)
        self._widths = _widths(sheet)
        self._row, self._used, self._breaks = 0, 0.0, list[int]()

        @cache
        def style(name: str, number: str | None = None, align: str = "left") -> Any:
            # LibreOffice drops some numbers' indents, so theirs is a blank in the format.
            shown = {"num_format": f"{number}_W"} if number else {"indent": 1}
            placed = {"align": align, "valign": "vcenter", "text_wrap": True}
            return book.add_format(_STYLES[name] | placed | shown)

        self._style = style

    def write(self, stamp: str) -> None:
        sheet, page = self._sheet, self._page
        room = self._set_up_paper(stamp)
        if sheet.title:
            (dated,) = self._across(stamp, "stamp")
            self._put(*self._across(sheet.title, "title"), dated._replace(points=26))
            for block in sheet.blocks:
                self._block(block, room)
            page.set_h_pagebreaks(self._breaks)
        else:
            (block,) = sheet.blocks
            self._put(*self._header(block), *self._rows(block))
            page.freeze_panes(1, 0)
            page.repeat_rows(0)
            page.autofilter(0, 0, self._row - 1, len(block.header) - 1)

    def _set_up_paper(self, stamp: str) -> float:
        """The points of rows that a page holds, once the sheet is shrunk to its width."""
        page, (across, down) = self._page, _A4_POINTS
        for column, width in enumerate(self._widths):
            page.set_column(column, column, width)
        if sum(self._widths) > _WIDEST_UPRIGHT:
            page.set_landscape()
            across, down = down, across
        page.hide_gridlines(2)
        page.set_paper(_A4)
        page.set_margins(_SIDE_INCHES, _SIDE_INCHES, _END_INCHES, _END_INCHES)
        page.fit_to_pages(1, 0)
        page.set_footer(f"&L&9&A · {stamp}&R&9Page &P of &N")
        scale = min((across - 144 * _SIDE_INCHES) / (sum(self._widths) * _DIGIT_POINTS), 1)
        return _PAGE_FILLED * (down - 144 * _END_INCHES) / scale

    def _block(self, block: Block, room: float) -> None:
        """A long one starts where it is, and repeats its header on each page."""
        header = self._header(block)
        head = [*(self._across(block.caption, "caption") if block.caption else ()), *header]
        rows = list(self._rows(block))
        below = [line for its in block.paragraphs for line in self._across(*its)]
        whole = sum(line.points for line in head + rows + below)
        start = sum(line.points for line in head + rows[:3])
        if self._row > 2 and self._used + (whole if whole <= _KEPT_WHOLE * room else start) > room:
            self._turn_page()
        self._put(*head)
        for place, line in enumerate(rows + below, 1):
            # The last row goes with the first paragraph, so that no page starts with a footnote.
            along = below[0].points if below and place == len(rows) else 0
            if self._used + line.points + along > room:
                self._turn_page()
                self._put(*(header if line.is_table else ()))
            self._put(line)
        self._put(_Line((), "prose", _GAP_POINTS))

    def _turn_page(self) -> None:
        self._breaks.append(self._row)
        self._used = 0.0

    def _header(self, block: Block) -> list[_Line]:
        """A title stands to the right where the figures below it do."""
        first = block.rows[0] if block.rows else block.header
        titles = [
            Figure(title, "General") if isinstance(cell, Figure | int | float) else title
            for title, cell in zip(block.header, first, strict=False)
        ]
        return list(self._lines(titles, "header", self._widths)) if titles else []

    def _rows(self, block: Block) -> Iterator[_Line]:
        for place, row in enumerate(block.rows):
            yield from self._lines(row, block.emphasis.get(place, "cell"), self._widths)

    def _across(self, text: str, style: str) -> list[_Line]:
        lines = self._lines([text], style, [sum(self._widths)])
        return [line._replace(is_table=False) for line in lines]

    @staticmethod
    def _lines(cells: Row, style: str, widths: Sequence[float]) -> Iterator[_Line]:
        """One line, unless a text is too long for any row and goes on in the next."""
        size = _size(style)
        texts = {
            column: wrapped(value, (widths[column] - _PADDING) / size)
            for column, (value, _) in enumerate(map(_parts, cells))
            if isinstance(value, str)
        }
        most = max(map(len, texts.values()), default=1)
        for first in range(0, most, _MOST_LINES):
            part: list[Cell] = [None] * len(cells) if first else list(cells)
            for column, lines in texts.items():
                if len(lines) > _MOST_LINES:
                    part[column] = "".join(lines[first : first + _MOST_LINES])
            yield _Line(part, style, _points(style, min(most - first, _MOST_LINES)))

    def _put(self, *lines: _Line) -> None:
        for cells, style, points, is_table in lines:
            self._page.set_row(self._row, points)
            if not is_table:
                last = len(self._widths) - 1
                self._page.merge_range(self._row, 0, self._row, last, "", self._style(style))
            for column, cell in enumerate(cells):
                self._cell(column, cell, style)
            self._row += 1
            self._used += points

    def _cell(self, column: int, cell: Cell, style: str) -> None:
        value, shown = _parts(cell)
        if value is None or value == "":
            self._page.write_blank(self._row, column, None, self._style(style))
        elif isinstance(value, str):
            self._text(column, value, self._style(style, align="right" if shown else "left"))
        else:
            shown = shown or "General"
            self._page.write_number(self._row, column, value, self._style(style, shown, "right"))

    def _text(self, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such a string for its own markup, and would write it unescaped.
            self._page.write_rich_string(self._row, column, *text.partition("r"), style)
        else:
            self._page.write_string(self._row, column, text, style)

"""The ways in which a line of text may divide into fields, and the reading of single rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from app.codes import Fault
from app.ingest.formats.grid import Rows
from app.ingest.notes import quoted, refusal

SINGLE_COLUMN = "\x1f"
MAX_ROW_CHARACTERS = 8 * 2**20
_MAX_FIELDS = 2**20

# A cell may hold the outline of a district.
csv.field_size_limit(MAX_ROW_CHARACTERS)


@dataclass(frozen=True, slots=True)
class Dialect:
    """`rewrite` changes whole lines before they are split, and keeps their number."""

    separator: str
    rewrite: Callable[[str], str] = str
    skipped_lines: int = 0

    @property
    def delimiter(self) -> str:
        """The one byte that stands between the fields of prepared text."""
        return self.separator if len(self.separator.encode()) == 1 else SINGLE_COLUMN

    def prepared(self, lines: str) -> str:
        lines = self.rewrite(lines.replace("\x00", ""))
        if self.delimiter != self.separator:
            lines = lines.replace(self.separator, self.delimiter)
        return _without_backslashes(lines, self.delimiter) if '\\"' in lines else lines


def spoken(separator: str | None) -> str:
    """A separator, for a message."""
    return {"\t": "a tab", " ": "a space"}.get(str(separator)) or quoted(str(separator))


def _without_backslashes(lines: str, delimiter: str) -> str:
    """Double the quotation marks of lines that make sense only if a backslash escapes them."""
    edge = re.escape(delimiter)
    standard, escaped = (
        re.compile(rf'(?:(?: *+"(?:{inside})*+" *?|[^"{edge}]*+)(?:{edge}|$))++')
        for inside in ('[^"]|""', r'[^"\\]|\\.')
    )
    return "\n".join(
        re.sub(r'\\(["\\])', lambda mark: '""' if mark[1] == '"' else mark[1], line)
        if '\\"' in line and not standard.fullmatch(line) and escaped.fullmatch(line)
        else line
        for line in lines.split("\n")
    )


def split_rows(lines: Iterable[str], delimiter: str, number: int, enough: float) -> Rows:
    """The rows after row `number`, up to the one that uses up `enough` prepared lines."""
    line_number = row_characters = 0

    def bounded() -> Iterator[str]:
        nonlocal row_characters
        for line in lines:
            row_characters += len(line)
            if row_characters > MAX_ROW_CHARACTERS:
                raise csv.Error
            yield line

    reader = csv.reader(bounded(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if len(cells) > _MAX_FIELDS:
                raise csv.Error
            number += 1
            if reader.line_num > line_number + 1:
                check_quotes_closed(number, cells, delimiter)
            line_number, row_characters = reader.line_num, 0
            yield number, cells
            if line_number >= enough:
                return
    except csv.Error as error:
        message = (
            f"Row {number + 1} is too long to be a row of a table. "
            "Look there for a quotation mark that is not closed."
        )
        raise refusal(Fault.row_too_long, message) from error


def number_field(delimiter: str) -> str:
    """The pattern of a number that fills a field of its own."""
    edge = f"\\x{ord(delimiter):02x}"
    return rf'(?m)(?:^"?|{edge})-?\d[\d.,]*(?:{edge}|"?$)'


def check_quotes_closed(number: int, cells: list[str], delimiter: str) -> None:
    """Refuse a cell of several lines that holds rows of the table rather than prose.

    Rows have a number in a field of its own, and no fewer fields than the row they ran into.
    """
    least = max(len(cells) - 1, 1)
    for position, cell in enumerate(cells):
        if "\n" not in cell:
            continue
        lines = (delimiter * position + cell).splitlines()
        rows = [line for line in lines if line.count(delimiter) >= least]
        with_numbers = sum(bool(re.search(number_field(delimiter), line)) for line in rows)
        if with_numbers >= len(lines) / 2 and any(delimiter in line for line in lines[1:]):
            message = (
                f"A quotation mark in row {number} is not closed, so the rows after it "
                "run together. Close or remove it."
            )
            raise refusal(Fault.unclosed_quote, message)

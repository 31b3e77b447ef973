"""CSV and its relatives, read one row at a time."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from app.ingest.formats.decoding import Text
from app.ingest.formats.grid import Grid, Rows
from app.ingest.notes import refusal

SINGLE_COLUMN = "\x1f"
_SEPARATORS = ("\t", ";", "|", ",", "::", " ")
_MAX_ROW_CHARACTERS = 2**20


def delimited_grids(text: Text) -> list[Grid]:
    """The text split by each separator that it may use, in order of preference."""
    head = text.head(2**16)
    declared = re.match(r'"?sep=([^\w"\r\n])"?[\r\n]', head, re.IGNORECASE)
    separators = [declared[1]] if declared else [s for s in _SEPARATORS if s in head]
    return [
        Grid("delimited", partial(_rows, text, separator, bool(declared)), separator=separator)
        for separator in (*separators, SINGLE_COLUMN)
    ]


def _rows(text: Text, separator: str, declared: bool) -> Rows:
    number = line_number = row_characters = 0
    # The csv module splits at single characters only.
    delimiter = separator if len(separator) == 1 else SINGLE_COLUMN

    def lines() -> Iterator[str]:
        nonlocal row_characters
        while line := stream.readline(_MAX_ROW_CHARACTERS + 1):
            row_characters += len(line)
            if row_characters > _MAX_ROW_CHARACTERS:
                raise csv.Error
            line = line.replace("\x00", "")
            yield line if delimiter == separator else line.replace(separator, delimiter)

    with text.open() as stream:
        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
        try:
            for number, cells in enumerate(reader, start=1):
                if reader.line_num > line_number + 1 and _swallowed_rows(cells, delimiter):
                    message = (
                        f"A quotation mark in row {number} is not closed, so the rows after it "
                        "run together. Close or remove it."
                    )
                    raise refusal("unclosed_quote", message)
                line_number, row_characters = reader.line_num, 0
                yield number, [] if declared and number == 1 else cells
        except csv.Error as error:
            message = (
                f"Row {number + 1} is too long to be a row of a table. "
                "Look there for a quotation mark that is not closed."
            )
            raise refusal("row_too_long", message) from error


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds rows of the table rather than prose.

    Rows have a number in a field of its own, and no fewer fields than the row they ran into.
    """
    number_field = re.compile(r"(?:^|{0})-?\d[\d.,]*(?:{0}|$)".format(re.escape(separator)))
    least = max(len(cells) - 1, 1)
    for position, cell in enumerate(cells):
        lines = cell.splitlines()
        if len(lines) > 1:
            lines[0] = separator * position + lines[0]
            rows = [line for line in lines if line.count(separator) >= least]
            with_numbers = sum(bool(number_field.search(line)) for line in rows)
            if with_numbers >= len(lines) / 2 and any(separator in line for line in lines[1:]):
                return True
    return False

"""What a sheet holds: titled tables of texts and figures, and paragraphs."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

Emphasis = Literal["headline", "strong", "doubtful"]


class Figure(NamedTuple):
    """A number or a word in its place, and the spreadsheet format that it is shown in."""

    value: float | str | None
    format: str


Cell = str | float | Figure | None
Row = Sequence[Cell]


class Paragraph(NamedTuple):
    """Text across the whole sheet."""

    text: str
    style: Literal["note", "prose", "alert"] = "note"


class Block(NamedTuple):
    """A table with paragraphs below it, kept on one page if it fits. Any part may be empty."""

    caption: str | None = None
    header: Sequence[str] = ()
    rows: Sequence[Row] = ()
    paragraphs: Sequence[Paragraph] = ()
    emphasis: Mapping[int, Emphasis] = {}
    """By the place of the row."""


class Sheet(NamedTuple):
    """A sheet without a title is one long list, with a frozen header and a filter."""

    name: str
    widths: Sequence[float]
    """In digits. A column grows if a figure needs more."""
    blocks: Sequence[Block]
    title: str | None = None

"""What an answer shows: numbers as text, in blocks, and blocks as lines.

Rich's tables are not used: they cut cells to fit, and lay out long lists slowly.
"""

import math
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from app.services.replies.tables import decimals_of
from app.wording import printable

_GAP = "  "
_UNLIMITED = 10**6


class Column(NamedTuple):
    title: str
    unit: str
    cells: Sequence[str]
    is_text: bool = False


class Grid(NamedTuple):
    columns: Sequence[Column]
    keys: int = 1
    """Columns that do not fit a terminal go on below, beside this many of the first again."""


class Facts(NamedTuple):
    rows: Iterable[tuple[str, str]]


class Remark(NamedTuple):
    text: str


Block = str | Grid | Facts | Remark
"""Plain text is a heading."""


def lines(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Grid):
            yield from _table(*block)
        elif isinstance(block, Facts):
            yield from _facts(block.rows)
        elif isinstance(block, Remark):
            yield ""
            yield from textwrap.wrap(block.text, min(shutil.get_terminal_size().columns, 80))
        else:
            yield block


def amounts(values: Iterable[float | None]) -> list[str]:
    """All with the decimals that give the largest six digits, but none with fewer than three."""
    values = list(values)
    largest = max((abs(value) for value in values if value), default=1)
    decimals = max(5 - math.floor(math.log10(largest)), 0)

    def written(value: float) -> str:
        if not 1e-4 <= largest < 1e15:
            return f"{value:.6g}"
        return (
            f"{value:#.3g}" if 0 < abs(value) < 10 ** (2 - decimals) else f"{value:,.{decimals}f}"
        )

    return ["-" if value is None else written(value) for value in values]


def thresholds(prices: Sequence[float | None], rounding: str = ROUND_FLOOR) -> list[str]:
    """To six digits of the largest and at least five of each, rounded to their safe side."""
    offered = [price for price in prices if price] or [1]
    unit = min(max(offered) * 1e-5, min(offered) * 1e-4)
    last_place = Decimal(10) ** min(math.floor(math.log10(unit)), 0)
    context = Context(prec=700, rounding=rounding)  # Room for any float.

    def written(price: float) -> str:
        return f"{context.quantize(Decimal(repr(price)), last_place):,f}" if price else "0"

    return ["-" if price is None else written(price) for price in prices]


def digits_of(price: float) -> int:
    """How many are significant."""
    return len(Decimal(repr(price)).normalize().as_tuple().digits)


def posted(prices: Iterable[float | None]) -> list[str]:
    """Prices to every digit that they have, with their decimal points in line."""
    places = decimals_of(prices := list(prices))
    return ["out" if its is None else f"{Decimal(repr(its)):,.{places}f}" for its in prices]


def percent(share: float) -> str:
    return f"{100 * share:.2g}%" if 0 < share < 1e-3 else f"{share:.2%}"


def _table(columns: Sequence[Column], keys: int) -> Iterator[str]:
    width = shutil.get_terminal_size((_UNLIMITED, 0)).columns
    blocks = [_block(column, max(width // 2, 12)) for column in columns]
    groups = [blocks[:keys]]
    for block in blocks[keys:]:
        needed = cell_len(_GAP.join(shown[0] for shown in [*groups[-1], block]))
        if needed > width and len(groups[-1]) > keys:
            groups.append(blocks[:keys])
        groups[-1].append(block)
    for group in groups:
        yield ""
        yield from filter(None, (_GAP.join(cells).rstrip() for cells in zip(*group, strict=True)))


def _facts(rows: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Labels and values side by side or, on a narrow terminal, one above the other."""
    rows = list(rows)
    labels = max((len(label) for label, _ in rows), default=0)
    lines = [label.ljust(labels) + _GAP + value for label, value in rows]
    if max(map(len, lines), default=0) > shutil.get_terminal_size((_UNLIMITED, 0)).columns:
        lines = [line for label, value in rows for line in (label, _GAP + value)]
    yield from ["", *lines]


def _block(column: Column, longest_text: int) -> list[str]:
    """A column's lines, equally wide. Only text is ever shortened."""
    cells = [column.title, column.unit, *map(printable, column.cells)]
    width = max(map(cell_len, cells))
    if column.is_text:
        width = min(width, max(longest_text, len(column.title)))
        lines = [_fitted(cell, width) for cell in cells]
    else:
        lines = [cell.rjust(width) for cell in cells]
    return [*lines[:2], "-" * width, *lines[2:]]


def _fitted(text: str, width: int) -> str:
    if cell_len(text) > width:
        return set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, width)

"""Find the header row among titles, export details, group names and units."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from app.ingest.formats.grid import Row
from app.ingest.tables.angles import read_angle, read_pair
from app.ingest.tables.numbers import has_digit, read_number
from app.ingest.vocabulary import Roles

_SEARCHED_ROWS = 60
YEAR = re.compile(r"(?:19|20)\d\d")
_COMPARED_ROWS = 20
_ADDRESS = re.compile(r"(?:[A-Z]{3,7} )?(?:\w+://|/)|[\w.-]+/\S*\.[a-z]\w{1,3}$")
_OPENCELLID_RADIOS = {"GSM", "UMTS", "CDMA", "LTE", "NR", "NBIOT"}
_OPENCELLID_NAMES = [
    *("radio", "mcc", "net", "area", "cell", "unit", "lon", "lat", "range", "samples"),
    *("changeable", "created", "updated", "averageSignal"),
]


@dataclass(frozen=True, slots=True)
class Header:
    """`row` is None without a header; `roles` counts the sought columns that it names."""

    row: int | None
    names: list[str]
    roles: int
    realigned: bool = False


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a position."""
    return bool(has_digit(cell) and (read_number(cell) or read_pair(cell) or _is_angle(cell)))


def _is_angle(cell: str) -> bool:
    # "S1" and "E2" are likelier labels than one degree south and two east.
    return len(cell) > 5 and read_angle(cell) is not None


def named_roles(cells: list[str], roles: Roles) -> int:
    """How many sought columns a row names, counting each cell once."""
    matches = [{i for i, cell in enumerate(cells) if cell and role(cell)} for role in roles]
    return min(sum(map(bool, matches)), len(set[int]().union(*matches)))


def find_header(sample: list[Row], roles: Roles) -> Header:
    """The row of labels that names most of the sought columns; among equals, the first fullest."""
    first = sample[0][1]
    if len(first) == len(_OPENCELLID_NAMES) and first[0].upper() in _OPENCELLID_RADIOS:
        return Header(None, _OPENCELLID_NAMES, named_roles(_OPENCELLID_NAMES, roles))
    filled = Counter(sum(map(bool, cells)) for _, cells in reversed(sample)).most_common(1)[0][0]
    best, best_rank = Header(None, [], 0), (0, 0)
    rows_of_data = 0
    # Further down, only the top of another table can be a header.
    later = pairwise(sample[_SEARCHED_ROWS - 1 :])
    tops = [row for above, row in later if row[0] > above[0] + 1 or sum(map(bool, above[1])) == 1]
    for number, cells in sample[:_SEARCHED_ROWS] + tops[:_SEARCHED_ROWS]:
        labels = sum(map(bool, cells))
        if labels < min(filled, 2):
            continue
        values = [cell for cell in cells if is_value(cell)]
        years = sorted(int(value) for value in values if YEAR.fullmatch(value))
        if len(values) - len(years) > labels / 3:
            rows_of_data += labels >= filled
            continue
        found = named_roles(cells, roles)
        plain = found > 1 and not (best.row or rows_of_data)
        if (values and not _labels_despite_values(cells, values, years, found)) or (
            not plain and _is_like_those_below(number, cells, sample)
        ):
            rows_of_data += labels >= filled
        elif (found, labels) > best_rank and (not rows_of_data or found > max(best.roles, 1)):
            best, best_rank = Header(number, cells, found), (found, labels)
    # In a bare list of what was watched, the first line comes again.
    if filled == 1 and not best.roles and sum(cells == best.names for _, cells in sample) > 1:
        return Header(None, [], 0)
    below = next((row for row in sample if best.row and row[0] == best.row + 1), None)
    if below is None:
        return best
    return _aligned(_with_years(best, *below), [cells for n, cells in sample if n >= below[0]])


def _is_like_those_below(number: int, cells: list[str], sample: list[Row]) -> bool:
    """Whether a cell has the form of its column's: a path above paths, or a time above times."""
    rows = [row for n, row in sample if n >= number][:_COMPARED_ROWS]
    return any(
        sum(form_of("".join(row[column : column + 1])) == form for row in rows) > len(rows) / 2
        for column, cell in enumerate(cells)
        if (form := form_of(cell)) and not is_value(cell)
    )


def form_of(cell: str) -> str:
    """What paths, times or numbered labels have in common; nothing for plain words."""
    if _ADDRESS.match(cell):
        return "/"
    form, numbers = re.subn(r"\d+", "9", cell)
    return re.sub(r"[^\W\d]+", "a", form) if numbers > 1 else form if numbers else ""


def _aligned(header: Header, rows: list[list[str]]) -> Header:
    """Allow for a comment sign before the names, and for R's row numbers, which have no name."""
    names, lengths = header.names, set(map(len, rows))
    if names[0] in ("#", "%", "//") and lengths == {len(names) - 1} and names[-1]:
        return replace(header, names=names[1:], realigned=True)
    numbered = all(cells[0] == str(number) for number, cells in enumerate(rows, start=1))
    if numbered and lengths == {len(names) + 1} and any(cells[-1] for cells in rows):
        return replace(header, names=["", *names], realigned=True)
    return header


def _with_years(header: Header, number: int, cells: list[str]) -> Header:
    """Join "Service, Subscribers, " with a second header row such as ", 2023, 2024"."""
    filled = [cell for cell in cells if cell]
    under_names = [cell for cell, name in zip(cells, header.names, strict=False) if name]
    if len(filled) < 2 or all(under_names) or not all(map(YEAR.fullmatch, filled)):
        return header
    names, group = [], ""
    for name, year in zip_longest(header.names, cells, fillvalue=""):
        group = name or group
        names.append(f"{group} {year}" if year else name)
    return Header(number, names, header.roles)


def _labels_despite_values(
    cells: list[str], values: list[str], years: list[int], roles: int
) -> bool:
    """Whether the numbers in a row are column names, as in "Service, 2023, 2024"."""
    if len(years) < len(values):
        return roles >= 2 and len(values) == 1 and len(cells) > 3 and values[0] in ("0", "1")
    consecutive = len(years) > 1 and years == list(range(years[0], years[-1] + 1))
    return consecutive or (roles > 0 and not any(has_digit(c) for c in cells if c not in values))

"""The columns that give one quantity: the one named, and its siblings for other sectors."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.ingest.notes import Note, choice
from app.ingest.sites.column_names import AZIMUTH, FACING, names_other_quantity
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import fold

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z](?![a-z]))|(?<=[a-z]{2})(?=[A-Z])")
_TOKEN = re.compile(r"\d+[.,]\d+ ?db|\d+(?:st|nd|rd|th)?|[^\W\d_一二三四五六]+|[一二三四五六]")
# What counts sectors or bands. Years do not, nor do the letters that are units.
_INDEX = re.compile(
    r"(?!20[0-3]\d)\d+(?:st|nd|rd|th)?|[a-f]|i{2,3}|i?v|v?i|alpha|beta|gamma|[αβγабв一二三四五六]"
)
_FIRST = {"0", "1", "01", "1st", "a", "i", "alpha"}
_NUMBER = re.compile(r"\d{1,9}(?:[.,]\d+)?")
_MEMBER = re.compile(r'"([^"\\]{1,60})": ?[-"\d]')


class Field(NamedTuple):
    """A column; or, if its cells are lists of antennas in JSON, a `member` of each antenna."""

    column: int
    member: str | None = None

    def label(self, table: FileTable) -> str:
        return table.labels[self.column] + (f".{self.member}" if self.member else "")

    def name(self, table: FileTable) -> str:
        return self.member or table.names[self.column]

    def values(self, cells: pl.Series) -> pl.Series:
        if self.member is None:
            return cells
        key = rf'"{pl.escape_regex(self.member)}": ?"?'
        found = cells.str.extract_all(key + r'[-\d][^,"}\]]*')
        return found.list.join("|").str.replace_all(key, "")


def members(table: FileTable, column: int) -> list[Field]:
    """The members with a number or a text in a column of JSON objects."""
    nested = [cell for cell in table.sample_of(column) if cell.startswith(("[{", "{"))]
    return [Field(column, key) for key in dict.fromkeys(_MEMBER.findall("".join(nested)))]


def find_fields(
    table: FileTable, reference: str, option: str, busy: set[int], notes: list[Note]
) -> list[Field]:
    """What an option names. A list with commas means those columns and no others.

    The `busy` columns have other roles.
    """
    if fold(reference) not in map(fold, table.names):
        unnumbered = fold(re.sub(r"\.\d+\.", ".", reference))
        for column in table.filled_columns:
            for field in members(table, column):
                if fold(field.label(table)) == unnumbered:
                    return [field]
        if reference.endswith(",") and fold(reference[:-1]) in map(fold, table.names):
            return [Field(table.column(reference[:-1], option))]
        if listed := [part for part in reference.split(",") if "," in reference and part.strip()]:
            # The comma may also be part of a name, as in "Height, m".
            with suppress(InvalidInputError):
                return list(dict.fromkeys(Field(table.column(part, option)) for part in listed))
    column = table.column(reference, option)
    if within := members(table, column):
        message = f"The cells of {table.cited(column)} have several members."
        raise choice(Fault.ambiguous_columns, message, {option: [f.label(table) for f in within]})
    others = _siblings(table, column, option)
    if busy.intersection(others):
        others = []
    if option == "azimuth" and not others:
        others = _other_thirds(table, column, busy)
    if option == "height":  # "Height 2" may count from the sea.
        others = [c for c in others if not _dwarfs(_sampled(table, c), _sampled(table, column))]
    if others:
        message = (
            f"Read {table.cited(*others)} with {table.cited(column)}, as a site's other antennas. "
            f"To read one column alone, end its name in `{option}` with a comma."
        )
        notes.append(Note(Warn.columns_assumed, message))
    return [Field(c) for c in (column, *others)]


def _siblings(table: FileTable, column: int, option: str) -> list[int]:
    """The columns whose names differ from this one's only in a number or a letter."""
    tokens = [_TOKEN.findall(fold(_HUMP.sub(" ", name[:200]))) for name in table.names]
    # In "a1", the letter is the name.
    stems = [[t for t in name if not _INDEX.fullmatch(t)] or name[:-1] for name in tokens]
    alike = [c for c, stem in enumerate(stems) if stem and stem == stems[column]]
    # Beside "Height 1", a plain "Height" is the mast's.
    if option != "azimuth" and any(_FIRST.intersection(tokens[c]) for c in alike):
        alike = [c for c in alike if (tokens[c] == stems[c]) == (tokens[column] == stems[column])]
    # "Column 4" and "Column 5" are numbered by their place in the table.
    for start in (0, 1):
        if all(c + start > 1 and tokens[c][-1] == str(c + start) for c in alike):
            return []
    return [c for c in alike if c != column]


def _other_thirds(table: FileTable, column: int, busy: set[int]) -> list[int]:
    """Two columns, under any names, that face about 120° and 240° from this one's bearings."""
    own, found = _sampled(table, column), dict[int, int]()
    for other in (c for c in table.filled_columns if c not in busy):
        name, bearings = table.names[other], _sampled(table, other)
        if names_other_quantity(name) and not (AZIMUTH.within(name) or FACING.within(name)):
            continue
        turns = ((bearings - own) % 360)[np.isfinite(own) & np.isfinite(bearings)]
        for third in (120, 240):
            if np.sum(abs(turns - third) <= 30) > 0.7 * len(turns) and np.nanmax(bearings) <= 360:
                found.setdefault(third, other)
    return sorted(found.values()) if len(found) == 2 else []


def _dwarfs(heights: Floats, others: Floats) -> bool:
    return bool(np.sum((heights > 5 * others) & (others > 0)) > np.sum(heights <= 5 * others))


def _sampled(table: FileTable, column: int) -> Floats:
    numbers = map(_NUMBER.match, table.sample_of(column))
    return np.array([float(n[0].replace(",", ".")) if n else np.nan for n in numbers])

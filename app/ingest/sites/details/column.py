"""A column that the user has named, with the site of each row, and its numbers with their units."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.core.arrays import Floats, Indices
from app.ingest.notes import Note, RowNumbers, counted, quoted, refusal, row_list
from app.ingest.sites.coordinate_cells import with_digits
from app.ingest.sites.coordinate_checks import TOLERATED_FAULTS
from app.ingest.tables.numbers import Decimal, read_numbers

Mask = NDArray[np.bool_]

_BREAK = "\x1f"


class Units(NamedTuple):
    """The units that the cells at `places` end in, among `cells` in all; null for none."""

    cells: int
    places: Indices
    spellings: pl.Series

    def each(self, factors: Mapping[str, float], otherwise: float) -> Floats:
        """The factor of each cell's unit, and `otherwise` where it has none."""
        found = np.full(self.cells, otherwise, float)
        known = {spelling: float(factor) for spelling, factor in factors.items()}
        found[self.places] = self.spellings.replace_strict(
            known, default=otherwise, return_dtype=pl.Float64
        ).to_numpy()
        return found

    @property
    def absent(self) -> Mask:
        found = np.ones(self.cells, bool)
        found[self.places] = self.spellings.is_null().to_numpy()
        return found


@dataclass(frozen=True, slots=True)
class SiteColumn:
    """`option` named the column, and `names` has its siblings' too, whose cells follow its own.

    `fields` and `places` give each cell's place among the names and among the positions. `site_of`
    is -1 for a site left out.
    """

    option: str
    names: list[str]
    label: str
    cells: pl.Series
    fields: Indices
    places: Indices
    rows: RowNumbers
    site_of: Indices
    sites: int
    decimal: Decimal | None
    separator: str | None
    notes: list[Note]

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def noun(self) -> str:
        return self.option.replace("_", " ")

    @property
    def is_plain(self) -> bool:
        """Whether the cells are bare numbers or empty."""
        numbers = self.cells.cast(pl.Float64, strict=False)
        return bool((numbers.is_not_null() | (self.cells == "")).all())

    def split_at(self, marks: str) -> "SiteColumn":
        """The column with a cell for each value, where `marks` stand between two numbers."""
        between = rf"([0-9][^0-9{_BREAK}]{{0,8}}?)(?:{marks})(-?[0-9])"
        cells = self.cells.str.strip_chars("[]|; ").str.replace_all('"', "", literal=True)
        cells = cells.str.replace_all(r"(?:[/;|] ?- ?)+([/;|]|$)", "${1}")
        # Twice, since a number of one digit ends one match and begins the next.
        for _ in range(2):
            cells = cells.str.replace_all(between, f"${{1}}{_BREAK}${{2}}")
        frame = cells.str.split(_BREAK).to_frame("cell").with_row_index().explode("cell")
        source = frame["index"].cast(pl.Int64).to_numpy()
        return replace(
            self,
            cells=frame["cell"],
            fields=self.fields[source],
            places=self.places[source],
            rows=self.rows[source],
            site_of=self.site_of[source],
        )

    def numbers(self, units: Collection[str]) -> tuple[Floats, Units]:
        """The values, NaN where there are none, and which of these units each cell ends in."""
        ending = rf"(?i)^(.*[0-9])\.? ?({'|'.join(units)})\.?$"
        lettered = np.flatnonzero(self.cells.cast(pl.Float64, strict=False).is_null().to_numpy())
        parts = self.cells.gather(lettered).str.extract_groups(ending).struct.unnest()
        bare = parts["1"].fill_null(self.cells.gather(lettered))
        cells = self.cells.clone().scatter(lettered, bare) if lettered.size else self.cells
        written = Units(len(cells), lettered, parts["2"].str.to_lowercase())
        found = read_numbers(cells, self.rows, self.decimal, self.separator)
        self.notes.extend(found.notes)
        values = np.array(found.values)
        if self.option != "traffic":  # "2k" and "40%" are no height or power.
            values[np.r_[found.percentages, found.scaled].astype(int)] = np.nan
        return values, written

    def example(self, among: Mask) -> str:
        first = int(among.argmax())
        return f"{quoted(self.cells[first])} in row {self.rows[first]}"

    def usable(self, values: Floats, plausible: Mask, blank: Mask, expected: str) -> Floats:
        """NaN where a value is `blank` or not plausible. Many of the latter are refused."""
        blank, failed = blank.copy(), np.flatnonzero(np.isnan(values))
        blank[failed] = ~with_digits(self.cells.gather(failed))
        faulty = ~blank & ~plausible
        wanted = f"{self.noun} ({expected})"
        if blank.all():
            filled = (self.cells != "").to_numpy()
            holds = f"holds cells such as {self.example(filled)}" if filled.any() else "is empty"
            message = f"The column {quoted(self.label)} gives no {wanted}: it {holds}."
            raise refusal(Fault.missing_values, message, self.option)
        if faulty.sum() > TOLERATED_FAULTS * (~blank).sum():
            message = (
                f"{faulty.sum():,} of {len(faulty):,} values of {quoted(self.label)} are no "
                f"plausible {wanted}, such as {self.example(faulty)}. Check the column and its "
                "unit."
            )
            raise refusal(Fault.implausible_values, message, self.option)
        if faulty.any():
            message = (
                f"Took as blank {counted(faulty.sum(), 'cell')} of {quoted(self.label)} with no "
                f"plausible {wanted}, such as {quoted(self.cells[int(faulty.argmax())])}: "
                f"{self.rows_where(faulty)}."
            )
            self.notes.append(Note(Warn.implausible_values, message))
        return np.where(blank | faulty, np.nan, values)

    def total(self, values: Floats) -> Floats:
        """The sum of each site's values that are not NaN."""
        sums = np.bincount(self.site_of + 1, np.nan_to_num(values), self.sites + 1)
        return np.asarray(sums[1:], float)

    def spread(self, values: Floats) -> Floats:
        """How far each site's values lie apart; -inf if it has none."""
        high, low = np.full(self.sites + 1, -np.inf), np.full(self.sites + 1, np.inf)
        known = ~np.isnan(values)
        np.maximum.at(high, self.site_of[known] + 1, values[known])
        np.minimum.at(low, self.site_of[known] + 1, values[known])
        return np.asarray(high - low)[1:]

    def rows_where(self, cells: Mask) -> str:
        return row_list(np.flatnonzero(np.bincount(self.rows[cells])))

    def rows_of(self, sites: Mask) -> str:
        return self.rows_where(np.append(sites, False)[self.site_of])

    def note_blanks(self, blank: Mask, what: str, instead: str) -> None:
        """Warn of the sites to which no row gives a value."""
        if blank.any():
            message = (
                f"{quoted(self.label)} gives no {what} for {counted(blank.sum(), 'site')}, which "
                f"will have {instead}: {self.rows_of(blank)}."
            )
            self.notes.append(Note(Warn.missing_values, message))

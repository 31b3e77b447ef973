"""A site list's bytes to its layout and all that it says of each site."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from app.ingest.notes import Note, quoted, refusal
from app.ingest.sites.details import labels
from app.ingest.sites.details.column import SiteColumn
from app.ingest.sites.details.filters import Filter, filter_columns, read_filters
from app.ingest.sites.details.quantities import (
    HeightUnit,
    PowerUnit,
    Quantity,
    read_heights,
    read_powers,
)
from app.ingest.sites.details.sectors import Sectors, read_sectors
from app.ingest.sites.details.suggestions import suggest
from app.ingest.sites.details.traffic import read_traffic
from app.ingest.sites.layout import Layout, build_layout
from app.ingest.sites.positions import (
    CoordinateOptions,
    Positions,
    coordinate_columns,
    locate,
)
from app.ingest.sites.service_area import Box
from app.ingest.tables.numbers import Decimal
from app.ingest.tables.reader import FileOptions
from app.ingest.tables.table import Table

_COLUMN_OPTIONS = ("label", "height", "power", "azimuth", "traffic")
_NO_COLUMN = "none"
_WITH_COMMA = re.compile(r"-?\d+,(\d\d?|\d{4,})")


class DetailOptions(NamedTuple):
    """The columns to read besides the coordinates, and their units."""

    label: str | None = None
    height: str | None = None
    power: str | None = None
    azimuth: str | None = None
    traffic: str | None = None
    height_unit: HeightUnit | None = None
    power_unit: PowerUnit | None = None


@dataclass(frozen=True, slots=True)
class SiteList:
    """`columns` gives the column read for each option, `suggestions` the likely ones for others."""

    positions: Positions
    layout: Layout
    labels: pl.Series
    heights_m: Quantity | None
    powers_w: Quantity | None
    sectors: Sectors | None
    traffic: Quantity | None
    columns: dict[str, str]
    suggestions: dict[str, list[str]]
    filters: list[Filter]
    notes: list[Note]


def read_site_list(
    table: Table,
    options: FileOptions,
    coordinates: CoordinateOptions,
    details: DetailOptions,
    box: Box | None,
) -> SiteList:
    placing = coordinate_columns(table, coordinates)
    used = _named_columns(table, details, placing.all)
    named = list(used.values())
    likely = suggest(table, placing.all | set(named))
    likely["label"] = labels.telling(table, labels.label_columns(table), placing.all)
    if details.label is None and likely["label"]:
        used["label"] = likely["label"].pop(0)
    dividing = [column for column in filter_columns(table) if column not in placing.all]

    found = locate(table, options, coordinates, named, [*used.values(), *dividing], placing)
    notes = list(found.notes)
    filters = read_filters(table, {column: found.cells[column] for column in dividing}, notes)
    layout = build_layout(found.lonlat, found.rows, box)
    notes += layout.notes
    decimal = options.decimal or _decimal_comma(table, placing.lat.parts[-1])
    read = {option: _column(found, layout, option, c, decimal, notes) for option, c in used.items()}
    return SiteList(
        positions=found,
        layout=layout,
        labels=labels.read_labels(read["label"], layout.first_rows, details.label is not None)
        if "label" in read
        else labels.row_labels(layout.first_rows),
        heights_m=read_heights(read["height"], details.height_unit) if details.height else None,
        powers_w=read_powers(read["power"], details.power_unit) if details.power else None,
        sectors=read_sectors(read["azimuth"]) if details.azimuth else None,
        traffic=read_traffic(read["traffic"], layout.in_area) if details.traffic else None,
        columns={option: table.labels[column] for option, column in used.items()},
        suggestions={
            option: table.labels_of(columns)
            for option, columns in likely.items()
            if columns and getattr(details, option) is None
        },
        filters=filters,
        notes=notes,
    )


def _named_columns(table: Table, details: DetailOptions, coordinates: set[int]) -> dict[str, int]:
    named: dict[str, int] = {}
    for option in _COLUMN_OPTIONS:
        reference = getattr(details, option)
        if reference is None or (option, reference.casefold()) == ("label", _NO_COLUMN):
            continue
        column = table.column(reference, option)
        measures = {c for other, c in named.items() if other != "label"}
        if option != "label" and column in coordinates | measures:
            message = f"The column {quoted(table.labels[column])} already has another role."
            raise refusal("invalid_input", message, option)
        named[option] = column
    return named


def _decimal_comma(table: Table, latitude: int) -> Decimal | None:
    """Coordinates with a comma show the file's decimal mark. Those with a point may be pasted."""
    return "comma" if table.mostly(latitude, _WITH_COMMA.fullmatch) else None


def _column(
    found: Positions,
    layout: Layout,
    option: str,
    column: int,
    decimal: Decimal | None,
    notes: list[Note],
) -> SiteColumn:
    table = found.table
    return SiteColumn(
        option=option,
        name=table.names[column],
        label=table.labels[column],
        cells=found.cells[column],
        rows=found.rows,
        site_of=layout.site_of,
        sites=len(layout.sites),
        decimal=decimal,
        separator=table.grid.separator,
        notes=notes,
    )

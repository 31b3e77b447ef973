"""A site list's bytes to its layout and all that it says of each site."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.ingest import vocabulary
from app.ingest.notes import Note, quoted, refusal
from app.ingest.sites import masts
from app.ingest.sites.bands import band_columns
from app.ingest.sites.column_names import AZIMUTH, names_site, own_name
from app.ingest.sites.details import labels
from app.ingest.sites.details.backhaul import heading_of, read_backhaul_costs
from app.ingest.sites.details.column import SiteColumn
from app.ingest.sites.details.fields import Field, find_fields
from app.ingest.sites.details.filters import Filter, filter_columns, read_filters
from app.ingest.sites.details.quantities import (
    HeightUnit,
    PowerUnit,
    Quantity,
    read_heights,
    read_powers,
)
from app.ingest.sites.details.sectors import Sectors, read_sectors
from app.ingest.sites.details.suggestions import suggest, suggest_members
from app.ingest.sites.details.traffic import read_traffic
from app.ingest.sites.file_kinds import check_not_demand
from app.ingest.sites.layout import Layout, build_layout, distinct_positions
from app.ingest.sites.positions import CoordinateOptions, Positions, coordinate_columns, locate
from app.ingest.sites.service_area import Box
from app.ingest.tables.table import FileTable

_COLUMN_OPTIONS = ("label", "height", "power", "azimuth", "traffic", "backhaul_cost")
_OF_ANTENNAS = ("height", "power", "azimuth")
_NO_COLUMN = "none"
_WITH_COMMA = re.compile(r"-?\d+,(\d\d?|\d{4,})")


class DetailOptions(NamedTuple):
    """The columns to read besides the coordinates, their units, and how rows make sites."""

    label: str | None = None
    height: str | None = None
    power: str | None = None
    azimuth: str | None = None
    traffic: str | None = None
    backhaul_cost: str | None = None
    height_unit: HeightUnit | None = None
    power_unit: PowerUnit | None = None
    merge_within: float | None = None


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
    backhaul_costs: Quantity | None
    columns: dict[str, str]
    suggestions: dict[str, list[str]]
    filters: list[Filter]
    notes: list[Note]


def read_site_list(
    table: FileTable, coordinates: CoordinateOptions, details: DetailOptions, box: Box | None
) -> SiteList:
    placing = coordinate_columns(table, coordinates)
    assumed: list[Note] = []
    used = _named_fields(table, details, placing.all, assumed)
    named = {field.column for fields in used.values() for field in fields}
    likely = suggest(table, placing.all | named)
    measures = (named - {field.column for field in used.get("label", [])}).union(*likely.values())
    ids = [field.column for field in used.get("label", [])]
    ids += labels.id_columns(table, placing.all | measures | named)
    bands = band_columns(table, placing.all | named) if details.azimuth else []
    likely["label"] = labels.telling(table, labels.label_columns(table), placing.all)
    dividing = [column for column in filter_columns(table) if column not in placing.all]

    optional = [*likely["label"][:1], *ids, *bands, *dividing]
    found = locate(placing, coordinates, named, optional)
    if not (coordinates.lat or coordinates.lon or used):
        assumed += check_not_demand(table, placing.lat.column, placing.all)
    notes = [*found.notes, *assumed, *_unread_azimuths(table, details, likely["azimuth"])]
    filters = read_filters(table, {column: found.cells[column] for column in dividing}, notes)
    sectored = bool(details.azimuth or likely["azimuth"])
    gathered = _gather(found, details.merge_within, ids, named, dividing, sectored)
    layout = build_layout(gathered.places, found.rows, box)
    notes += gathered.notes + layout.notes
    if gathered.column is not None:
        likely["label"] = list(dict.fromkeys([gathered.column, *likely["label"]]))
    if details.label is None and likely["label"]:
        used["label"] = [Field(likely["label"].pop(0))]
    read = {option: _column(found, layout, option, f, notes) for option, f in used.items()}
    offers = {option: table.labels_of(columns) for option, columns in likely.items()}
    offers |= {option: offers[option] + suggest_members(table, option) for option in _OF_ANTENNAS}
    return SiteList(
        positions=found,
        layout=layout,
        labels=labels.read_labels(read["label"], layout.first_rows, details.label is not None)
        if "label" in read
        else labels.row_labels(layout.first_rows),
        heights_m=read_heights(read["height"], details.height_unit) if details.height else None,
        powers_w=read_powers(read["power"], details.power_unit) if details.power else None,
        sectors=read_sectors(read["azimuth"], {table.labels[c]: found.cells[c] for c in bands})
        if details.azimuth
        else None,
        traffic=read_traffic(read["traffic"], layout.in_area) if details.traffic else None,
        backhaul_costs=read_backhaul_costs(
            read["backhaul_cost"], heading_of(table, used["backhaul_cost"][0].column)
        )
        if details.backhaul_cost
        else None,
        columns={option: column.label for option, column in read.items()},
        suggestions={
            option: values
            for option, values in offers.items()
            if values and getattr(details, option) is None
        },
        filters=filters,
        notes=notes,
    )


def _named_fields(
    table: FileTable, details: DetailOptions, coordinates: set[int], notes: list[Note]
) -> dict[str, list[Field]]:
    named: dict[str, list[Field]] = {}
    taken = set(map(Field, coordinates))
    references = {option: getattr(details, option) for option in _COLUMN_OPTIONS}
    chosen = {}
    for option in filter(references.get, references):
        with suppress(InvalidInputError):  # It may be a list of columns, or a member of one.
            chosen[option] = table.column(references[option], option)
    for option, reference in references.items():
        if reference is None or (option, reference.casefold()) == ("label", _NO_COLUMN):
            continue
        if option in _OF_ANTENNAS:
            busy = coordinates | {column for other, column in chosen.items() if other != option}
            named[option] = find_fields(table, reference, option, busy, notes)
        else:
            named[option] = [Field(table.column(reference, option))]
        for field in named[option] if option != "label" else []:
            if field in taken:
                message = f"The column {quoted(field.label(table))} already has another role."
                raise refusal(Fault.invalid_input, message, option)
            taken.add(field)
    return named


def _unread_azimuths(table: FileTable, details: DetailOptions, likely: list[int]) -> list[Note]:
    others = [column for column in likely if AZIMUTH.within(table.names[column])]
    if not (details.azimuth and others) or "," in details.azimuth:
        return []
    message = (
        f"Did not read {table.cited(*others)}. If a site's other sectors are there, "
        "list all the columns in `azimuth`, with commas between them."
    )
    return [Note(Warn.columns_assumed, message)]


def _gather(
    found: Positions,
    reach_m: float | None,
    ids: list[int],
    named: set[int],
    dividing: list[int],
    sectored: bool,
) -> masts.Gathered:
    table, places = found.columns.table, distinct_positions(found.lonlat)
    if reach_m is not None:
        own = next((column for column in ids if names_site(table.names[column])), None)
        return masts.gather_within(places, found.rows, reach_m, own)
    operators = [c for c in dividing if vocabulary.names_operator(own_name(table.names[c]))]
    operator = found.cells[operators[0]] if operators else None
    whole, stems = list[masts.SiteIds](), list[masts.SiteIds]()
    for column in ids:
        cells, ids_by = found.cells[column], partial(masts.SiteIds, column, table.labels[column])
        cells = labels.filled_down(cells) if sectored else cells
        keys = partial(labels.id_keys, cells, operator)
        needs = masts.NAMED if names_site(table.names[column]) else masts.UNNAMED
        if repeats := labels.repeats(cells):
            whole.append(ids_by(keys, masts.CHOSEN if column in named else needs))
        if not repeats or needs is masts.UNNAMED:
            stems += [ids_by(partial(keys, stem=stem), masts.STEM) for stem in labels.STEMS]
    return masts.gather_by_id(places, found.rows, whole + stems, sectored)


def _column(
    found: Positions, layout: Layout, option: str, fields: list[Field], notes: list[Note]
) -> SiteColumn:
    table, places = found.columns.table, np.tile(np.arange(len(found.rows)), len(fields))
    # Coordinates with a comma show the file's decimal mark. Those with a point may be pasted.
    has_commas = table.mostly(found.columns.lat.parts[-1], _WITH_COMMA.fullmatch)
    return SiteColumn(
        option=option,
        names=[field.name(table) for field in fields],
        label=fields[0].label(table),
        cells=pl.concat([field.values(found.cells[field.column]) for field in fields]),
        fields=np.repeat(np.arange(len(fields)), len(found.rows)),
        places=places,
        rows=found.rows[places],
        site_of=layout.site_of[places],
        sites=len(layout.sites),
        decimal=table.options.decimal or ("comma" if has_commas else None),
        separator=table.grid.separator,
        notes=notes,
    )

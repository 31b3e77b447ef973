"""What a table looks like, for when it is sent as a site list or a demand map and is neither."""

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.notes import Note, choice, quoted
from app.ingest.sites import column_names as names
from app.ingest.sites.bands import band_columns
from app.ingest.tables.numbers import read_number
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words

SITE_LIST = "the site list (/layouts, or --sites)"
DEMAND_MAP = "the demand map (/demand-maps, or --demand-map)"

_LEAST_POINTS = 10
# A column "POP" with no more values than this numbers a network's points of presence.
_FEW_VALUES = 8
_RESIDENTS = Words(names.RESIDENTS)


def other_kind(table: Table) -> str:
    """A sentence to add to a refusal, if a table without clear coordinates is another upload's."""
    if any(map(vocabulary.LATITUDE.within, table.names)):
        return ""

    def has(kind: Words) -> bool:
        return any(map(kind.within, table.names))

    if has(vocabulary.SHARES) and has(vocabulary.RETAILER):
        kind, place = "a list of retailers", "the retailers (/retailers, or --retailers)"
    elif table.grid.format == "log" or (
        has(vocabulary.VIEWS) and (has(vocabulary.TITLE) or has(vocabulary.VIDEO))
    ):
        kind, place = "a viewing report", "the catalogue (/catalogues, or --catalogue)"
    else:
        return ""
    return f" The file looks like {kind}, which belongs in {place}."


def site_signs(table: Table, taken: set[int]) -> dict[int, bool]:
    """The columns that a site list would have, and whether each is seldom found elsewhere."""
    signs = dict.fromkeys(band_columns(table, taken, by_name=False), False)
    for column in table.filled_columns:
        name = names.own_name(table.names[column])
        of_radio = names.AZIMUTH.within(name) or names.names_power(name)
        if column in taken or names.TRAFFIC.within(name):
            continue
        if of_radio or names.names_site(name):
            signs[column] = of_radio or names.label_rank(name) == 6
        elif (
            names.HEIGHT.within(name)
            or names.ANTENNA.within(name)
            or vocabulary.names_operator(name)
        ):
            signs[column] = False
    return dict(sorted(signs.items()))


def _all_differ(table: Table, column: int) -> bool:
    return len(set(table.sample_of(column))) > 0.8 * len(table.sample)


def check_not_demand(table: Table, lat: int, taken: set[int]) -> list[Note]:
    """Points with inhabitants and nothing of a network are a map, unless they are few or named."""
    people = [
        column
        for column in table.filled_columns
        if _RESIDENTS.within(table.names[column]) and not names.CODE.within(table.names[column])
        if table.mostly(column, read_number)
        if len(set(table.sample_of(column))) > min(len(table.sample) / 2, _FEW_VALUES)
    ]
    if not people or site_signs(table, taken):
        return []
    message = (
        f"The file looks like a map of people, with {quoted(table.labels[people[0]])} and no "
        f"column about sites. That belongs in {DEMAND_MAP}."
    )
    named = any(
        _all_differ(table, column) and not any(map(read_number, table.sample_of(column)))
        for column in set(table.filled_columns) - taken
    )
    # The cells of a grid have codes too, but share their latitudes.
    named = (named and _all_differ(table, lat)) or any(map(vocabulary.TITLE.make_up, table.names))
    if len(table.sample) < _LEAST_POINTS or named:
        return [Note(Warn.unlikely_kind, f"{message} Here its rows were read as sites.")]
    message += " If its rows are sites, confirm their latitude."
    raise choice(Fault.wrong_kind, message, {"lat": [table.labels[lat]]})

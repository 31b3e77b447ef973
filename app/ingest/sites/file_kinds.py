"""What a table looks like, for when it is sent as a site list or a demand map and is neither."""

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.notes import Note, choice, looks_like
from app.ingest.sites import column_names as names
from app.ingest.sites.bands import band_columns
from app.ingest.tables.numbers import read_number
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words

_LEAST_POINTS = 10
# A column "POP" with no more values than this numbers a network's points of presence.
_FEW_VALUES = 8
_RESIDENTS = Words(names.RESIDENTS)


def other_kind(table: FileTable) -> str:
    """A sentence to add to a refusal, if a table without clear coordinates is another upload's."""
    if any(map(vocabulary.LATITUDE.within, table.names)):
        return ""

    def has(*kinds: Words) -> list[int]:
        return [c for c, name in enumerate(table.names) if any(k.within(name) for k in kinds)][:1]

    shares, retailers = has(vocabulary.SHARES), has(vocabulary.RETAILER)
    views, titles = has(vocabulary.VIEWS), has(vocabulary.TITLE, vocabulary.VIDEO)
    if shares and retailers:
        return " " + looks_like("a retailer list", table.cited(*{*retailers, *shares}))
    if table.grid.format == "log":
        return " " + looks_like("a request log", "a request in each line")
    if views and titles:
        return " " + looks_like("a viewing report", table.cited(*{*titles, *views}))
    return ""


def site_signs(table: FileTable, taken: set[int]) -> dict[int, bool]:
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


def _all_differ(table: FileTable, column: int) -> bool:
    return len(set(table.sample_of(column))) > 0.8 * len(table.sample)


def check_not_demand(table: FileTable, lat: int, taken: set[int]) -> list[Note]:
    """Points with inhabitants and nothing of a network are a map, unless they are few or named."""
    people = [
        column
        for column in table.filled_columns
        if _RESIDENTS.within(table.names[column]) and not names.CODE.within(table.names[column])
        if table.is_numeric(column)
        if len(set(table.sample_of(column))) > min(len(table.sample) / 2, _FEW_VALUES)
    ]
    if not people or site_signs(table, taken):
        return []
    message = looks_like("a demand map", f"{table.cited(people[0])} and no column about sites")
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

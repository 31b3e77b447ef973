"""The columns that look like a height, power, azimuth, traffic or cost. None is used unasked."""

from collections.abc import Callable

from app.ingest.sites import column_names as names
from app.ingest.sites.details.cost_units import cost_unit
from app.ingest.sites.details.fields import members
from app.ingest.tables.numbers import has_digit
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words, words

_LIMIT = Words("max maximum maxpwr maxpwrdbw maxpwrdbm licence license limit cap ground terrain")
_COMPASS = Words(
    "n ne e se s sw w nw north south east west northeast southeast southwest northwest"
)


def _names_money(name: str) -> bool:
    return names.COST.within(name) or cost_unit(name).money is not None


def _names_data_cost(name: str) -> bool:
    unit = cost_unit(name)
    is_money = _names_money(name) or (names.BACKHAUL.within(name) and "per" in words(name))
    return bool(is_money and unit.gigabytes and not unit.fault)


def _names_link_cost(name: str) -> bool:
    unit = cost_unit(name)
    is_of_link = names.BACKHAUL.within(name) or names.COST.make_up(unit.rest)
    return _names_money(name) and is_of_link and not unit.fault


def _names_traffic(name: str) -> bool:
    return names.TRAFFIC.within(name) and not (names.COST.within(name) or _names_data_cost(name))


# For each option, the tests of a column's name, the surest first.
_TESTS: dict[str, tuple[Callable[[str], bool], ...]] = {
    "height": (names.HEIGHT.within, names.ALTITUDE.within),
    "power": (names.names_power,),
    "azimuth": (names.AZIMUTH.within, names.FACING.within),
    "traffic": (_names_traffic,),
    "backhaul_cost": (_names_data_cost, _names_link_cost),
}


def suggest(table: FileTable, taken: set[int]) -> dict[str, list[int]]:
    """For each option, the likely columns among those not `taken`, best first."""
    own = {c: names.own_name(table.names[c]) for c in table.filled_columns if c not in taken}
    free = [column for column, name in own.items() if not names.CODE.within(name)]
    found = {}
    for option, tests in _TESTS.items():
        named = dict.fromkeys(column for test in tests for column in free if test(own[column]))
        likely = [column for column in named if _holds_values(table, column, option)]
        found[option] = sorted(likely, key=lambda column: _LIMIT.within(own[column]))
    return found


def suggest_members(table: FileTable, option: str) -> list[str]:
    """The likely members of the antennas that a column lists in JSON."""
    fields = [field for column in table.filled_columns for field in members(table, column)]
    return [f.label(table) for f in fields if any(test(f.name(table)) for test in _TESTS[option])]


def _holds_values(table: FileTable, column: int, option: str) -> bool:
    cells = table.filled(column)
    if option == "azimuth" and all(map(_COMPASS.make_up, cells)):
        return True
    lead = len("EUR 0") if option == "backhaul_cost" else 2
    numeric = [cell for cell in cells if has_digit(cell[:lead])]
    return len(numeric) > len(cells) / 2 and set(numeric) != {"0"}

"""Tables that name sites by their labels, such as the CSV of an assignment or of a rollout."""

from collections.abc import Iterable
from functools import partial

from app.errors import InvalidInputError
from app.ingest.tables.reader import FileOptions, read_table
from app.ingest.vocabulary import fold
from app.services.replies.tables import unguarded
from app.wording import quoted

_YES, _NO = ("true", "yes", "1"), ("false", "no", "0", "")


def read_kept_sites(data: bytes) -> dict[str, str]:
    """Each site's label and its retailer's name. Rows without a retailer are passed over."""
    columns = _columns(data, "label", "retailer")
    if len(columns) < 2:
        raise _refusal("The table needs one column called label and one called retailer.")
    kept: dict[str, str] = {}
    for label, retailer in zip(columns["label"], columns["retailer"], strict=True):
        if retailer and (name := unguarded(retailer)) != kept.setdefault(unguarded(label), name):
            raise _refusal(f"The site {quoted(label)} is given twice, with different retailers.")
    return kept


def read_equipped_sites(data: bytes) -> list[str]:
    """The labels of all rows or, if there is a column `equipped`, of those where it is true."""
    columns = _columns(data, "label", "equipped")
    if "label" not in columns:
        raise _refusal("The table needs one column called label.")
    labels = [unguarded(label) for label in columns["label"]]
    marks = list(columns.get("equipped", ["true"] * len(labels)))
    for mark in marks:
        if mark.lower() not in _YES + _NO:
            raise _refusal(f"The column equipped takes true or false, not {quoted(mark)}.")
    chosen = [label for label, mark in zip(labels, marks, strict=True) if mark.lower() in _YES]
    if not chosen:
        raise _refusal("No site in the table is equipped.")
    return chosen


def _columns(data: bytes, *wanted: str) -> dict[str, Iterable[str]]:
    """The cells of those of these columns that the table has."""
    table = read_table(data, FileOptions(), [partial(_is_called, name) for name in wanted], False)
    names = [fold(name) for name in table.names]
    if repeated := [name for name in wanted if names.count(name) > 1]:
        raise _refusal(f"The table needs one column called {repeated[0]}, and has several.")
    places = {name: names.index(name) for name in wanted if name in names}
    cells = table.read(list(places.values()), ()).cells if places else {}
    return {name: cells[place] for name, place in places.items()}


def _is_called(wanted: str, name: str) -> bool:
    return fold(name) == wanted


def _refusal(message: str) -> InvalidInputError:
    return InvalidInputError(message, pointer="/file")

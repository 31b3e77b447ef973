"""A table of the sites that are already let, such as the CSV of an earlier assignment."""

from app.errors import InvalidInputError
from app.ingest.tables.reader import FileOptions, read_table
from app.ingest.vocabulary import fold
from app.services.replies.tables import unguarded
from app.wording import quoted

_COLUMNS = "label", "retailer"


def read_kept_sites(data: bytes) -> dict[str, str]:
    """Each site's label and its retailer's name. Rows without a retailer are passed over."""
    table = read_table(data, FileOptions(), [_is_label, _is_retailer])
    names = [fold(name) for name in table.names]
    if any(names.count(column) != 1 for column in _COLUMNS):
        message = "The table needs one column called label and one called retailer."
        raise InvalidInputError(message, pointer="/file")
    labels, retailers = (names.index(column) for column in _COLUMNS)
    cells = table.read([labels, retailers], ()).cells
    kept: dict[str, str] = {}
    for label, retailer in zip(cells[labels], cells[retailers], strict=True):
        if retailer and (name := unguarded(retailer)) != kept.setdefault(unguarded(label), name):
            message = f"The site {quoted(label)} is given twice, with different retailers."
            raise InvalidInputError(message, pointer="/file")
    return kept


def _is_label(name: str) -> bool:
    return fold(name) == "label"


def _is_retailer(name: str) -> bool:
    return fold(name) == "retailer"

"""Between Python's own ways and the API's: values on the way in, and messages on the way out."""

from collections.abc import Iterator, Mapping, Sequence, ValuesView
from contextlib import contextmanager
from typing import Any

from pydantic import BaseModel

from app.errors import CellmarketError, FieldError
from app.wording import Mention, reworded

_WORDS = {
    "POST /offers": "Study.offers()",
    "POST /rollout": "Study.rollout()",
    "POST /backtest": "Study.backtest()",
    "POST /layouts": "Study(sites=...)",
    "POST /catalogues": "Study(catalogue=...)",
    "POST /demand-maps": "Study(demand_map=...)",
    "POST /retailers": "Study(retailers=...)",
    "agreed=open": 'agree({name: "open"})',
    "price_per_tb": "price_per_tb",
    "prices=per_tb": 'prices_per="tb"',
    "prices=per_site": 'prices_per="site"',
    "date": "File(..., date=...)",
    "date_order": "File(..., date_order=...)",
}


def plain(value: Any, depth: int = 10) -> Any:
    """A copy as JSON would hold it, with lists for arrays, series and other iterables.

    Nothing valid is nested deeper than `depth`, so that is left for the schema to refuse.
    """
    if not depth or isinstance(value, str | bytes | BaseModel):
        return value
    if isinstance(value, Mapping):
        return {key: plain(member, depth - 1) for key, member in value.items()}
    if convert := getattr(value, "tolist", None) or getattr(value, "to_list", None):
        return convert()
    is_ordered = isinstance(value, Sequence | Iterator | ValuesView)
    return [plain(member, depth - 1) for member in value] if is_ordered else value


def in_python(message: str, of_file: bool = False) -> str:
    def words(mention: Mention) -> str | None:
        from app.schemas.vocabulary import file_options

        name, value = mention
        written = "None" if value == "null" else f'"{value}"'
        given = name if value is None else f"{name}={written}"
        if of_file and name in file_options():
            return f"File(..., {given}{'=...' * (value is None)})"
        return _WORDS.get(f"{name}={value}") or _WORDS.get(name) or f"`{given}`"

    return reworded(message, words)


@contextmanager
def explained(file: str = "", is_upload: bool = True) -> Iterator[None]:
    """Have an error's text name each field by its path. Its members stay as the API has them."""
    try:
        yield
    except CellmarketError as error:
        lines = []
        for pointer, detail in error.errors or [FieldError("", error.detail)]:
            path = pointer.removeprefix("/scenario").removeprefix("/file" * bool(file))
            names = filter(None, [file, path.strip("/").replace("/", ".")])
            lines.append(": ".join([*names, in_python(detail, bool(file) and is_upload)]))
        error.args = ("\n".join(lines),)
        raise

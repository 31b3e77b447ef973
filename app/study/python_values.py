"""Between Python's own ways and the API's: values on the way in, and messages on the way out."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from app.errors import CellmarketError, FieldError
from app.wording import Mention, reworded

_WORDS = {"POST /offers": "Study.offers()", "POST /layouts": "Study(sites=...)"}


def plain(value: Any) -> Any:
    """A copy as JSON would hold it, with lists for tuples, ranges, arrays and series."""
    if isinstance(value, Mapping):
        return {key: plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(member) for member in value]
    if convert := getattr(value, "tolist", None) or getattr(value, "to_list", None):
        return convert()
    return value


def in_python(message: str, of_file: bool = False) -> str:
    def words(mention: Mention) -> str | None:
        from app.schemas.vocabulary import file_options

        name, value = mention
        given = name if value is None else f'{name}="{value}"'
        if of_file and name in file_options():
            return f"File(..., {given}{'=...' * (value is None)})"
        return _WORDS.get(name) or f"`{given}`"

    return reworded(message, words)


@contextmanager
def explained(file: str = "") -> Iterator[None]:
    """Have an error's text name each field by its path. Its members stay as the API has them."""
    try:
        yield
    except CellmarketError as error:
        lines = []
        for pointer, detail in error.errors or [FieldError("", error.detail)]:
            path = pointer.removeprefix("/scenario").removeprefix("/file" * bool(file))
            names = filter(None, [file, path.strip("/").replace("/", ".")])
            lines.append(": ".join([*names, in_python(detail, bool(file))]))
        error.args = ("\n".join(lines),)
        raise

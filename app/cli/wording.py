"""The services' messages name request fields; here they come to name flags."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from app.errors import CellmarketError, FieldError
from app.schemas.common import Notice

# From the dotted path of a field to the flag that sets it.
Flags = Mapping[str, str]


def with_flags(message: str, flags: Flags) -> str:
    def flag(match: re.Match[str]) -> str:
        return flags[match[1]] + match[2] if match[1] in flags else match[0]

    return re.sub(r"`([\w./ ]+)((?:=[^`]*)?)`", flag, message)


def reworded(notices: Iterable[Notice], flags: Flags) -> list[Notice]:
    return [Notice(notice.code, with_flags(notice.message, flags)) for notice in notices]


@contextmanager
def naming(flags: Flags) -> Iterator[None]:
    """Start each fault of an error with its flag, or else with its path as `--set` takes it."""
    try:
        yield
    except CellmarketError as error:
        error.errors = [_named(fault, flags) for fault in error.errors]
        raise


def _named(fault: FieldError, flags: Flags) -> FieldError:
    parts = fault.pointer.removeprefix("/scenario/").strip("/").split("/")
    path = ".".join(parts)
    name = flags.get(path) or flags.get(parts[0]) or path
    if "Unknown field" in fault.detail:
        return FieldError("", f"{path}: {fault.detail}")
    detail = with_flags(fault.detail, flags)
    return FieldError("", f"{name}: {detail}" if name else detail)

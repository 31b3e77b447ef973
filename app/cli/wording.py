"""The command's words for what a message mentions, and for where an error points."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from app.cli.flags import MENTIONS, file_flags, own_catalogue_flags
from app.errors import CellmarketError, FieldError
from app.schemas.common import Notice
from app.wording import Mention, reworded

# From a name, or the dotted path of a field, to the flag that sets it.
Flags = Mapping[str, str]


def with_flags(message: str, flags: Flags) -> str:
    def words(mention: Mention) -> str | None:
        if whole := flags.get(f"{mention.name}={mention.value}"):
            return whole
        flag = flags.get(mention.name)
        return flag if flag is None or mention.value is None else f"{flag}={mention.value}"

    return reworded(message, words)


def worded(notices: Iterable[Notice], flags: Flags) -> list[Notice]:
    return [Notice(its.code, with_flags(its.message, {**MENTIONS, **flags})) for its in notices]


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
    outwards = (".".join(parts[:depth]) for depth in range(len(parts), 0, -1))
    name = next(filter(None, map(flags.get, outwards)), path)
    if "agreed" in parts[:2] and "agreed" in flags:  # The retailer's name comes next.
        retailer = parts[parts.index("agreed") + 1 :][:1]
        name = " ".join([flags["agreed"], *retailer]).replace("~1", "/").replace("~0", "~")
    if "Unknown field" in fault.detail:
        return FieldError("", f"{path}: {fault.detail}")
    # Beside `hubs`, `sites` is no site list.
    beside = {its: f"`cache.{its}`" for its in ("sites", "hubs") if path == "cache.hubs"}
    if "catalogue" in parts:
        of_file = file_flags("catalogue") if parts[0] == "catalogue" else own_catalogue_flags()
        beside |= {its: of_file[its] for its in ("date", "date_order", "title")}
    detail = with_flags(fault.detail, {**MENTIONS, **flags, **beside})
    return FieldError("", f"{name}: {detail}" if name else detail)

"""Stored uploads of any kind: add, get, list, delete, and their arrays for pricing."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from numpy.typing import NDArray
from pydantic import BaseModel

from app.errors import CellmarketError, InvalidInputError, NotFoundError
from app.schemas.uploads import PageQuery, Stored
from app.services.context import Context

if TYPE_CHECKING:
    from app.store.datasets import DatasetRecord, Datasets

Reply = TypeVar("Reply", bound=Stored)
Arrays = dict[str, NDArray[Any]]

_CACHE_BYTES = 64 * 2**20
_CACHE_ENTRIES = 64
_cache: OrderedDict[str, Arrays] = OrderedDict()
_cache_lock = threading.Lock()


@dataclass(frozen=True)
class Kind(Generic[Reply]):
    """A kind of stored upload. Its route, table and error code all follow from `noun`."""

    noun: str
    reply: type[Reply]
    page: type[BaseModel]

    @property
    def identifier(self) -> str:
        return self.noun.replace(" ", "_")

    @property
    def path(self) -> str:
        return f"/{self.noun.replace(' ', '-')}s"


def add(
    ctx: Context, kind: Kind[Reply], name: str | None, summary: BaseModel, arrays: Arrays
) -> Reply:
    return _reply(kind, _table(ctx, kind).add(name, summary.model_dump(mode="json"), arrays))


def get(ctx: Context, kind: Kind[Reply], id: str) -> Reply:
    return _reply(kind, _record(ctx, kind, id, None))


def page(ctx: Context, kind: Kind[Reply], query: PageQuery) -> BaseModel:
    records, next_cursor = _table(ctx, kind).page(query.limit, query.cursor)
    return kind.page(items=[_reply(kind, record) for record in records], next_cursor=next_cursor)


def delete(ctx: Context, kind: Kind[Reply], id: str) -> None:
    """Simulations hold their own copy of what they need, so none is affected."""
    if not _table(ctx, kind).delete(id):
        raise _unknown(kind, id, None)
    with _cache_lock:
        _cache.pop(id, None)


def load(
    ctx: Context, kind: Kind[Reply], id: str, pointer: str | None
) -> tuple["DatasetRecord", Arrays]:
    """`pointer` is where the id stands in the request; None if it is in the path.

    Arrays never change and may be cached, but another process may have deleted the record.
    """
    record = _record(ctx, kind, id, pointer)
    with _cache_lock:
        if id in _cache:
            _cache.move_to_end(id)
            return record, _cache[id]
    arrays = _table(ctx, kind).arrays(id)
    if arrays is None:
        raise _unknown(kind, id, pointer)
    for array in arrays.values():
        array.setflags(write=False)
    with _cache_lock:
        _cache[id] = arrays
        while len(_cache) > _CACHE_ENTRIES or _cached_bytes() > _CACHE_BYTES:
            _cache.popitem(last=False)
    return record, arrays


def _reply(kind: Kind[Reply], record: "DatasetRecord") -> Reply:
    return kind.reply(
        id=record.id, name=record.name, created_at=record.created_at, **record.summary
    )


def _table(ctx: Context, kind: Kind[Reply]) -> "Datasets":
    table: Datasets = getattr(ctx.store, f"{kind.identifier}s")
    return table


def _unknown(kind: Kind[Reply], id: str, pointer: str | None) -> CellmarketError:
    message = (
        f"There is no {kind.noun} with the id {id[:64]!r}. `GET {kind.path}` lists those stored."
    )
    if pointer is None:
        return NotFoundError(message)
    return InvalidInputError(message, code=f"unknown_{kind.identifier}", pointer=pointer)


def _record(ctx: Context, kind: Kind[Reply], id: str, pointer: str | None) -> "DatasetRecord":
    record = _table(ctx, kind).get(id)
    if record is None:
        raise _unknown(kind, id, pointer)
    return record


def _cached_bytes() -> int:
    return sum(array.nbytes for arrays in _cache.values() for array in arrays.values())

"""Stored uploads of any kind: add, get, list, delete, and their arrays for pricing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from numpy.typing import NDArray
from pydantic import BaseModel

from app.errors import CellmarketError, InvalidInputError, NotFoundError
from app.schemas.uploads.files import PageQuery, Stored
from app.services.array_cache import ArrayCache
from app.services.context import Context

if TYPE_CHECKING:
    from app.store.datasets import DatasetRecord, Datasets

Reply = TypeVar("Reply", bound=Stored)
Arrays = dict[str, NDArray[Any]]

_cache = ArrayCache[Arrays](64 * 2**20, lambda arrays: arrays.values())


@dataclass(frozen=True)
class Kind(Generic[Reply]):
    """A kind of stored upload. Its route, table and error code all follow from `noun`.

    `texts` names the arrays that pricing does not need, which are loaded and cached apart.
    """

    noun: str
    reply: type[Reply]
    page: type[BaseModel]
    texts: tuple[str, ...] = ()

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
    return _reply(kind, record_of(ctx, kind, id, None))


def page(ctx: Context, kind: Kind[Reply], query: PageQuery) -> BaseModel:
    records, next_cursor = _table(ctx, kind).page(query.limit, query.cursor)
    return kind.page(items=[_reply(kind, record) for record in records], next_cursor=next_cursor)


def delete(ctx: Context, kind: Kind[Reply], id: str) -> None:
    """Simulations hold their own copy of what they need, so none is affected."""
    if not _table(ctx, kind).delete(id):
        raise _unknown(kind, id, None)
    for texts in (False, True):
        _cache.forget((id, texts))


def load(
    ctx: Context, kind: Kind[Reply], id: str, pointer: str | None
) -> tuple["DatasetRecord", Arrays]:
    """The record, and its arrays apart from the kind's `texts`.

    Arrays never change and may be cached, but another process may have deleted the record.
    """
    return record_of(ctx, kind, id, pointer), _arrays(ctx, kind, id, pointer, texts=False)


def load_texts(ctx: Context, kind: Kind[Reply], id: str, pointer: str | None) -> Arrays:
    """Those of the kind's `texts` that the upload has."""
    record_of(ctx, kind, id, pointer)
    return _arrays(ctx, kind, id, pointer, texts=True)


def record_of(ctx: Context, kind: Kind[Reply], id: str, pointer: str | None) -> "DatasetRecord":
    """`pointer` is where the id stands in the request; None if it is in the path."""
    record = _table(ctx, kind).get(id)
    if record is None:
        raise _unknown(kind, id, pointer)
    return record


def _arrays(ctx: Context, kind: Kind[Reply], id: str, pointer: str | None, texts: bool) -> Arrays:
    def read() -> Arrays:
        stored = _table(ctx, kind).arrays(id)
        if stored is None:
            raise _unknown(kind, id, pointer)
        for array in stored.values():
            array.setflags(write=False)
        return {name: array for name, array in stored.items() if (name in kind.texts) == texts}

    return _cache.get((id, texts), read)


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

"""Stored uploads of any kind: add, get, list, delete, and their arrays for pricing."""

import hashlib
import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from app.codes import Fault
from app.errors import InvalidInputError, NotFoundError
from app.schemas.uploads.files import PageQuery, Reusing, Stored
from app.services.array_cache import ArrayCache
from app.services.context import Context
from app.wording import quoted

if TYPE_CHECKING:
    from app.store.datasets import DatasetRecord

Reply = TypeVar("Reply", bound=Stored)
Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]

_cache = ArrayCache[Arrays](64 * 2**20, lambda arrays: arrays.values())


@dataclass(frozen=True)
class Kind(Generic[Reply]):
    """A kind of stored upload. Its route, table and error code all follow from `noun`.

    `extras` names the arrays that most prices do not need, which are loaded and cached apart.
    """

    noun: str
    field: str
    """The pointer of the scenario's field that takes an id."""
    reply: type[Reply]
    page: type[BaseModel]
    extras: tuple[str, ...] = ()

    @property
    def identifier(self) -> str:
        return self.noun.replace(" ", "_")

    @property
    def table(self) -> str:
        return f"{self.identifier}s"

    @property
    def path(self) -> str:
        return f"/{self.noun.replace(' ', '-')}s"


class Named(Protocol):
    @property
    def name(self) -> str | None: ...


def add(
    ctx: Context, kind: Kind[Reply], options: Named, summary: BaseModel, arrays: Arrays
) -> Reply:
    """Uploads with `reuse` take their contents' id, so the store keeps one however they race."""
    name, facts = options.name, summary.model_dump(mode="json")
    id = content_id(name, facts, arrays) if isinstance(options, Reusing) and options.reuse else None
    table = ctx.uploads(kind.table)
    return _reply(kind, (id and table.get(id)) or table.add(name, facts, arrays, id))


def adopt(
    ctx: Context, kind: Kind[Reply], id: str, name: str | None, summary: Json, arrays: Arrays
) -> str:
    """The id here of an upload that has `id` elsewhere. It is added unless it is here already."""
    table, own = ctx.uploads(kind.table), content_id(name, summary, arrays)
    known = table.get(id)
    if known and own == content_id(known.name, known.summary, table.arrays(id) or {}):
        return id
    return (table.get(own) or table.add(name, summary, arrays, own)).id


def content_id(name: str | None, summary: Json, arrays: Arrays) -> str:
    """An id that no other contents can come to have, which what is cached by id relies on."""
    shapes = {key: (array.dtype.str, array.shape) for key, array in arrays.items()}
    digest = hashlib.sha256(json.dumps([name, summary, shapes], sort_keys=True).encode())
    for key in sorted(arrays):
        digest.update(np.ascontiguousarray(arrays[key]).data)
    return f"file_{digest.hexdigest()[:20]}"


def get(ctx: Context, kind: Kind[Reply], id: str) -> Reply:
    if (record := ctx.uploads(kind.table).get(id)) is None:
        raise NotFoundError(_unknown(kind, id).detail)
    return _reply(kind, record)


def page(ctx: Context, kind: Kind[Reply], query: PageQuery) -> BaseModel:
    records, next_cursor = ctx.uploads(kind.table).page(query.limit, query.cursor)
    return kind.page(items=[_reply(kind, record) for record in records], next_cursor=next_cursor)


def delete(ctx: Context, kind: Kind[Reply], id: str) -> None:
    """Simulations hold their own copy of what they need, so none is affected."""
    if not ctx.uploads(kind.table).delete(id):
        raise NotFoundError(_unknown(kind, id).detail)
    for extras in (False, True):
        _cache.forget((id, extras))


def load(ctx: Context, kind: Kind[Reply], id: str) -> tuple["DatasetRecord", Arrays]:
    """The record, and its arrays apart from the kind's `extras`.

    Arrays never change and may be cached, but another process may have deleted the record.
    """
    return record_of(ctx, kind, id), _arrays(ctx, kind, id, extras=False)


def load_extras(ctx: Context, kind: Kind[Reply], id: str) -> Arrays:
    """Those of the kind's `extras` that the upload has."""
    record_of(ctx, kind, id)
    return _arrays(ctx, kind, id, extras=True)


def record_of(ctx: Context, kind: Kind[Reply], id: str) -> "DatasetRecord":
    if (record := ctx.uploads(kind.table).get(id)) is None:
        raise _unknown(kind, id)
    return record


def _arrays(ctx: Context, kind: Kind[Reply], id: str, extras: bool) -> Arrays:
    def read() -> Arrays:
        if (stored := ctx.uploads(kind.table).arrays(id)) is None:
            raise _unknown(kind, id)
        for array in stored.values():
            array.setflags(write=False)
        return {name: array for name, array in stored.items() if (name in kind.extras) == extras}

    return _cache.get((id, extras), read)


def _reply(kind: Kind[Reply], record: "DatasetRecord") -> Reply:
    return kind.reply(
        id=record.id, name=record.name, created_at=record.created_at, **record.summary
    )


def _unknown(kind: Kind[Reply], id: str) -> InvalidInputError:
    message = (
        f"There is no {kind.noun} with the id {quoted(id)}. `GET {kind.path}` lists those stored."
    )
    return InvalidInputError(message, code=Fault[f"unknown_{kind.identifier}"], pointer=kind.field)

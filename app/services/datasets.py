"""Stored layouts and catalogues: get, list, delete, and their arrays for pricing."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from app.core.radio import Floats
from app.errors import CellmarketError, InvalidInputError, NotFoundError
from app.schemas.uploads import (
    CataloguePage,
    LayoutPage,
    PageQuery,
    StoredCatalogue,
    StoredLayout,
)
from app.services.context import Context

if TYPE_CHECKING:
    from app.store.datasets import DatasetRecord, Datasets

Kind = Literal["layout", "catalogue"]
Arrays = dict[str, NDArray[Any]]

_CACHE_BYTES = 64 * 2**20
_CACHE_ENTRIES = 64
_cache: OrderedDict[str, Arrays] = OrderedDict()
_cache_lock = threading.Lock()


@dataclass(frozen=True, slots=True)
class LayoutData:
    """`sites` and `area` are metres on the layout's plane; all arrays are read-only."""

    id: str
    area_km2: float
    site_density: float
    sites: Floats
    area: Floats
    sites_lonlat: Floats
    area_lonlat: Floats
    in_area: NDArray[np.bool_]


def load_layout(ctx: Context, id: str, pointer: str | None) -> LayoutData:
    """`pointer` is where the id stands in the request; None if it is in the path."""
    record, arrays = _load(ctx, "layout", id, pointer)
    return LayoutData(id, record.summary["area_km2"], record.summary["site_density"], **arrays)


def load_views(ctx: Context, id: str, pointer: str) -> Floats:
    """A catalogue's counts, in the order in which its videos first appear in the file."""
    return _load(ctx, "catalogue", id, pointer)[1]["views"]


def get_layout(ctx: Context, id: str) -> StoredLayout:
    return StoredLayout(**describe(_record(ctx, "layout", id, None)))


def get_catalogue(ctx: Context, id: str) -> StoredCatalogue:
    return StoredCatalogue(**describe(_record(ctx, "catalogue", id, None)))


def list_layouts(ctx: Context, query: PageQuery) -> LayoutPage:
    return LayoutPage(**_page(ctx, "layout", query))


def list_catalogues(ctx: Context, query: PageQuery) -> CataloguePage:
    return CataloguePage(**_page(ctx, "catalogue", query))


def delete(ctx: Context, kind: Kind, id: str) -> None:
    """Simulations hold their own copy of what they need, so none is affected."""
    if not _datasets(ctx, kind).delete(id):
        raise _unknown(kind, id, None)
    with _cache_lock:
        _cache.pop(id, None)


def describe(record: "DatasetRecord") -> dict[str, Any]:
    return {"id": record.id, "name": record.name, "created_at": record.created_at, **record.summary}


def _datasets(ctx: Context, kind: Kind) -> "Datasets":
    return ctx.store.layouts if kind == "layout" else ctx.store.catalogues


def _page(ctx: Context, kind: Kind, query: PageQuery) -> dict[str, Any]:
    records, next_cursor = _datasets(ctx, kind).page(query.limit, query.cursor)
    return {"items": [describe(record) for record in records], "next_cursor": next_cursor}


def _unknown(kind: Kind, id: str, pointer: str | None) -> CellmarketError:
    message = f"There is no {kind} with the id {id[:64]!r}. `GET /{kind}s` lists those stored."
    if pointer is None:
        return NotFoundError(message)
    return InvalidInputError(message, code=f"unknown_{kind}", pointer=pointer)


def _record(ctx: Context, kind: Kind, id: str, pointer: str | None) -> "DatasetRecord":
    record = _datasets(ctx, kind).get(id)
    if record is None:
        raise _unknown(kind, id, pointer)
    return record


def _load(ctx: Context, kind: Kind, id: str, pointer: str | None) -> tuple["DatasetRecord", Arrays]:
    """Arrays never change and may be cached, but another process may have deleted the record."""
    record = _record(ctx, kind, id, pointer)
    with _cache_lock:
        if id in _cache:
            _cache.move_to_end(id)
            return record, _cache[id]
    arrays = _datasets(ctx, kind).arrays(id)
    if arrays is None:
        raise _unknown(kind, id, pointer)
    for array in arrays.values():
        array.setflags(write=False)
    with _cache_lock:
        _cache[id] = arrays
        while len(_cache) > _CACHE_ENTRIES or _cached_bytes() > _CACHE_BYTES:
            _cache.popitem(last=False)
    return record, arrays


def _cached_bytes() -> int:
    return sum(array.nbytes for arrays in _cache.values() for array in arrays.values())

"""The sites that have a cache: as Python or a table gives them, and under a new site list."""

import os
from typing import Any

from app.errors import InvalidInputError
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.stored_layouts import LAYOUTS, load_layout
from app.study.assembly import Json, member
from app.study.files import File
from app.study.memory import MemoryContext
from app.study.python_values import explained, plain
from app.wording import quoted

# About ten metres, so that a list that was written with fewer decimals is still the same.
_SAME_PLACE_DEG = 1e-4


def site_labels(given: Any) -> Any:
    """From labels, where a whole number stands for its digits, or from a table."""
    if isinstance(given, File | os.PathLike | bytes) or hasattr(given, "columns"):
        from app.study.site_tables import read_equipped_sites

        file = given if isinstance(given, File) else File(given)
        with explained(file.name("cache.sites")):
            return read_equipped_sites(file.content()[0])
    labels = sorted(given, key=str) if isinstance(given, set | frozenset) else given
    if not isinstance(labels := plain(labels), list):
        return labels
    return [str(label) if type(label) is int else label for label in labels]


def check_same_sites(ctx: MemoryContext, before: Json, after: Json) -> None:
    """Labels that were chosen on one site list hold on another only for the same places."""
    labels = member(after, "cache", "sites")
    old, new = (member(fields, "network", "layout_id") for fields in (before, after))
    if not labels or labels is not member(before, "cache", "sites") or old == new:
        return
    # A file that stands in for an upload on a server has nothing to be compared with.
    if not isinstance(old, str) or (old != EXAMPLE_ID and old not in ctx.held[LAYOUTS.table]):
        return
    was, now = (
        dict(zip(layout.labels, layout.sites_lonlat, strict=True))
        for layout in (load_layout(ctx, old), load_layout(ctx, new))
    )
    for label in filter(was.__contains__, labels):
        if label not in now or abs(now[label] - was[label]).max() > _SAME_PLACE_DEG:
            has = f"{quoted(label)} in another place" if label in now else f"no {quoted(label)}"
            raise InvalidInputError(
                f"These sites were chosen on another site list, and the new one has {has}. Give "
                "`cache.sites` anew, or `cache.sites=null` for a cache at every site.",
                pointer="/cache/sites",
            )

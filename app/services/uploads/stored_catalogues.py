"""A stored catalogue as pricing needs it. Importing this loads no file reader."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from app.codes import Warn
from app.core.arrays import Floats
from app.core.history.viewing import History
from app.schemas.common import Notice
from app.schemas.uploads.catalogues import CataloguePage, StoredCatalogue
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.example_catalogue import DAY_S, example_log, film_title
from app.services.uploads.example_layout import EXAMPLE_ID

_HISTORY = {f"history_{name}": name for name in ("videos", "views", "steps", "starts")}

CATALOGUES = datasets.Kind(
    "catalogue",
    "/catalogue/id",
    StoredCatalogue,
    CataloguePage,
    extras=("title_bytes", "title_offsets", *_HISTORY),
)


class CatalogueData(NamedTuple):
    """One entry per video, in the order in which the videos first appear in the file."""

    views: Floats
    sizes_gb: Floats | None = None
    durations_s: Floats | None = None
    top_titles: int | None = None
    """How many titles a period lists, if it lists only the most watched."""


def load_catalogue(ctx: Context, id: str) -> CatalogueData:
    if id == EXAMPLE_ID:
        return CatalogueData(np.bincount(example_log().films).astype(float))
    record, arrays = datasets.load(ctx, CATALOGUES, id)
    top = (record.summary.get("history") or {}).get("top_titles")
    return CatalogueData(arrays["views"], arrays.get("sizes_gb"), arrays.get("durations_s"), top)


def about_top_titles(count: int | None) -> list[Notice]:
    if count is None:
        return []
    message = (
        f"The report lists only each period's top titles, {count:,} at most, and hides "
        "the rest of the demand, so hits and profits are too high. Upload a full report, or set "
        "`catalogue.cacheable_share` to the listed titles' share of all viewing."
    )
    return [Notice(Warn.top_titles_only, message)]


def history_arrays(history: History) -> datasets.Arrays:
    """As they are stored. The summary has the length of a step."""
    arrays = {stored: getattr(history, name) for stored, name in _HISTORY.items()}
    return {name: array for name, array in arrays.items() if array is not None}


def load_history(ctx: Context, id: str) -> History | None:
    """None if the catalogue is undated."""
    if id == EXAMPLE_ID:
        seconds, films = example_log()
        days, starts = np.unique(seconds // DAY_S, return_index=True)
        return History(films.astype(np.uint32), None, days, np.append(starts, films.size))
    if not (kept := datasets.record_of(ctx, CATALOGUES, id).summary.get("history")):
        return None
    arrays = datasets.load_extras(ctx, CATALOGUES, id)
    return History(
        arrays["history_videos"],
        arrays.get("history_views"),
        arrays["history_steps"],
        arrays["history_starts"],
        kept["period_days"],
    )


def load_titles(ctx: Context, id: str, positions: Iterable[int] | None = None) -> list[str] | None:
    """The titles of all videos, or of those at `positions`; None if the catalogue has none."""
    if id == EXAMPLE_ID:
        everyone = range(example_log().films.max() + 1)
        return list(map(film_title, everyone if positions is None else positions))
    arrays = datasets.load_extras(ctx, CATALOGUES, id)
    if "title_bytes" not in arrays:
        return None
    text, offsets = arrays["title_bytes"].data, arrays["title_offsets"]
    wanted = slice(None) if positions is None else list(positions)
    spans = zip(offsets[:-1][wanted].tolist(), offsets[1:][wanted].tolist(), strict=True)
    return [str(text[start:stop], "utf-8") for start, stop in spans]

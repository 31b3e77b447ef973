"""A stored catalogue as pricing needs it. Importing this loads no file reader."""

from collections.abc import Iterable
from typing import NamedTuple

from app.core.arrays import Floats
from app.schemas.uploads.catalogues import CataloguePage, StoredCatalogue
from app.services.context import Context
from app.services.uploads import datasets

CATALOGUES = datasets.Kind(
    "catalogue",
    "/catalogue/id",
    StoredCatalogue,
    CataloguePage,
    texts=("title_bytes", "title_offsets"),
)


class CatalogueData(NamedTuple):
    """One entry per video, in the order in which the videos first appear in the file."""

    views: Floats
    sizes_gb: Floats | None
    durations_s: Floats | None


def load_catalogue(ctx: Context, id: str) -> CatalogueData:
    arrays = datasets.load(ctx, CATALOGUES, id)[1]
    return CatalogueData(arrays["views"], arrays.get("sizes_gb"), arrays.get("durations_s"))


def load_titles(ctx: Context, id: str, positions: Iterable[int] | None = None) -> list[str] | None:
    """The titles of all videos, or of those at `positions`; None if the catalogue has none."""
    texts = datasets.load_texts(ctx, CATALOGUES, id)
    if not texts:
        return None
    text, offsets = texts["title_bytes"].data, texts["title_offsets"]
    wanted = slice(None) if positions is None else list(positions)
    spans = zip(offsets[:-1][wanted].tolist(), offsets[1:][wanted].tolist(), strict=True)
    return [str(text[start:stop], "utf-8") for start, stop in spans]

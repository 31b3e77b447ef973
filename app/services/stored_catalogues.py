"""A stored catalogue as pricing needs it. Importing this loads no file reader."""

from app.core.arrays import Floats
from app.schemas.catalogues import CataloguePage, StoredCatalogue
from app.services import datasets
from app.services.context import Context

CATALOGUES = datasets.Kind("catalogue", StoredCatalogue, CataloguePage)


def load_views(ctx: Context, id: str, pointer: str) -> Floats:
    """A catalogue's counts, in the order in which its videos first appear in the file."""
    return datasets.load(ctx, CATALOGUES, id, pointer)[1]["views"]

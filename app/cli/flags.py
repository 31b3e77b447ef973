"""The names of the flags that stand for files, their options and scenario fields."""

from typing import NamedTuple

from app.schemas.uploads.catalogues import CatalogueOptions
from app.schemas.uploads.demand_maps import DemandMapOptions
from app.schemas.uploads.files import FileOptions
from app.schemas.uploads.layouts import LayoutOptions
from app.schemas.uploads.retailers import RetailerOptions


class FileKind(NamedTuple):
    options: type[FileOptions]
    help: str


FILES = {
    "sites": FileKind(LayoutOptions, "A site list, in place of a density."),
    "demand_map": FileKind(DemandMapOptions, "A map of where the users are. Needs --sites."),
    "catalogue": FileKind(CatalogueOptions, "A viewing report, in place of a Zipf law."),
    "retailers": FileKind(RetailerOptions, "The retailers' names and shares."),
}
SHORTCUTS = {
    "scheme": "scheme",
    "lease": "lease",
    "cache_size": "cache.size",
    "cache_gb": "cache.size_gb",
    "placement": "cache.placement",
}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def file_flags(kind: str) -> dict[str, str]:
    """The flag of each upload option but `name`, which only labels what a server stores."""
    fields = [field for field in FILES[kind].options.model_fields if field != "name"]
    fields.sort(key=lambda field: field in FileOptions.model_fields)
    return {field: flag_of(f"{kind}_{field}") for field in fields}

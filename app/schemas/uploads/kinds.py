"""The kinds of file, by the names that the command and the library give them."""

from typing import Literal

from app.schemas.uploads.catalogues import CatalogueOptions
from app.schemas.uploads.demand_maps import DemandMapOptions
from app.schemas.uploads.files import FileOptions
from app.schemas.uploads.layouts import LayoutOptions
from app.schemas.uploads.retailers import RetailerOptions

FileKind = Literal["sites", "demand_map", "catalogue", "retailers"]

OPTIONS: dict[FileKind, type[FileOptions]] = {
    "sites": LayoutOptions,
    "demand_map": DemandMapOptions,
    "catalogue": CatalogueOptions,
    "retailers": RetailerOptions,
}

# The field of a scenario that names each kind of file that is stored.
ID_FIELDS: dict[FileKind, str] = {
    "sites": "network.layout_id",
    "demand_map": "network.demand_map_id",
    "catalogue": "catalogue.id",
}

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

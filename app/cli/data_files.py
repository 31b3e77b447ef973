"""The data files of a command: read as the API reads uploads, and described on stderr."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from app import limits
from app.cli import terminal, wording
from app.cli.flags import FILES
from app.cli.scenario_file import Json, display_name, read_bytes
from app.schemas.uploads.catalogues import CatalogueOptions, StoredCatalogue
from app.schemas.uploads.demand_maps import DemandMapOptions, StoredDemandMap
from app.schemas.uploads.files import FileOptions
from app.schemas.uploads.layouts import LayoutOptions, StoredLayout
from app.schemas.uploads.retailers import RetailerFile, RetailerOptions
from app.schemas.validation import validate
from app.services.context import Context

_PREVIEW_ROWS = 3


class Loaded(NamedTuple):
    reply: StoredLayout | StoredDemandMap | StoredCatalogue | RetailerFile
    summary: str
    fields: Json
    """What to set in the scenario, by path."""


def load(
    ctx: Context, kind: str, path: str, given: Mapping[str, Any], flags: wording.Flags
) -> Loaded:
    """Read a file, and say how it was read. `flags` names the flag that sets each option."""
    name, model = display_name(path), FILES[kind].options
    data = read_bytes(path, limits.MAX_UPLOAD_BYTES)
    if "name" in model.model_fields:
        given = {"name": terminal.printable(Path(name).name)[: limits.MAX_NAME_LENGTH], **given}
    with wording.naming({**flags, "file": name}), terminal.progress("Reading"):
        loaded = _read(ctx, data, validate(model, given))
    found = loaded.reply
    columns = ", ".join(f'{role} "{label}"' for role, label in found.columns if label is not None)
    sheet = f' of sheet "{found.source.sheet}"' if found.source.sheet else ""
    terminal.say(f"{name}: {loaded.summary}{'; columns ' * bool(columns)}{columns}{sheet}")
    for row in found.preview[:_PREVIEW_ROWS]:
        cells = (f"{key} {_shown(value)}" for key, value in row if value is not None)
        terminal.say(f"  {', '.join(cells)}")
    for option, values in getattr(found, "suggestions", {}).items():
        if values:
            terminal.say(f"  not used; {flags[option]} could be {' or '.join(map(_shown, values))}")
    terminal.warn(wording.reworded(found.warnings, flags), f"{name}: ")
    return loaded


def _shown(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) else f"{value:.12g}"


def _read(ctx: Context, data: bytes, options: FileOptions) -> Loaded:
    """Each reader is imported when it is needed, since each brings its own libraries."""
    if isinstance(options, LayoutOptions):
        from app.services.uploads.layouts import add_layout

        layout = add_layout(ctx, data, options)
        summary = (
            f"{layout.sites:,} sites, {layout.sites_in_area:,} in the service area of "
            f"{layout.area_km2:,.6g} km²"
        )
        replaced = dict.fromkeys(("network.site_density", "network.area_km2"))
        return Loaded(layout, summary, {**replaced, "network.layout_id": layout.id})
    if isinstance(options, DemandMapOptions):
        from app.services.uploads.demand_maps import add_demand_map

        demand = add_demand_map(ctx, data, options)
        parts = "cells" if demand.kind == "raster" else demand.kind
        summary = f"{demand.features:,} {parts}, total {demand.total:,.10g}"
        return Loaded(demand, summary, {"network.demand_map_id": demand.id})
    if isinstance(options, CatalogueOptions):
        from app.services.uploads.catalogues import add_catalogue

        catalogue = add_catalogue(ctx, data, options)
        summary = f"{catalogue.videos:,} videos, total {catalogue.total_views:,.15g}"
        return Loaded(catalogue, summary, {"catalogue": {"id": catalogue.id}})
    from app.services.uploads.retailers import read_retailers

    assert isinstance(options, RetailerOptions)
    listed = read_retailers(ctx, data, options)
    return Loaded(listed, f"{len(listed.retailers):,} retailers", {"retailers": listed.retailers})

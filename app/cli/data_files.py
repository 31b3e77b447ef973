"""--sites, --catalogue and --retailers: read as the API reads uploads, and put in the scenario."""

from collections.abc import Mapping
from typing import Any

from app import limits
from app.cli import terminal, wording
from app.cli.flags import FILES, file_flags
from app.cli.scenario_file import Json, display_name, read_bytes, set_field
from app.schemas.catalogues import CatalogueOptions, StoredCatalogue
from app.schemas.layouts import LayoutOptions, StoredLayout
from app.schemas.retailers import RetailerFile, RetailerOptions
from app.schemas.uploads import FileOptions
from app.schemas.validation import validate
from app.services.catalogues import add_catalogue
from app.services.context import Context
from app.services.layouts import add_layout
from app.services.retailers import read_retailers


def load(ctx: Context, scenario: Json, kind: str, path: str, given: Mapping[str, Any]) -> None:
    """Replace the scenario's matching part, and say on stderr how the file was read."""
    name, flags = display_name(path), file_flags(kind)
    data = read_bytes(path, limits.MAX_UPLOAD_BYTES)
    with wording.naming(flags | {"file": name}), terminal.progress(f"Reading the {kind}"):
        options = validate(FILES[kind].options, given)
        found, summary = _read(ctx, scenario, data, options)
    columns = ", ".join(f'{role} "{label}"' for role, label in found.columns if label is not None)
    sheet = f' of sheet "{found.source.sheet}"' if found.source.sheet else ""
    terminal.say(f"{name}: {summary}; columns {columns}{sheet}")
    terminal.warn(wording.reworded(found.warnings, flags), f"{name}: ")


def _read(
    ctx: Context, scenario: Json, data: bytes, options: FileOptions
) -> tuple[StoredLayout | StoredCatalogue | RetailerFile, str]:
    if isinstance(options, LayoutOptions):
        layout = add_layout(ctx, data, options)
        set_field(scenario, "network.site_density", None)
        set_field(scenario, "network.layout_id", layout.id)
        return layout, (
            f"{layout.sites:,} sites, {layout.sites_in_area:,} in the service area of "
            f"{layout.area_km2:,.6g} km²"
        )
    if isinstance(options, CatalogueOptions):
        catalogue = add_catalogue(ctx, data, options)
        scenario["catalogue"] = {"id": catalogue.id}
        return catalogue, f"{catalogue.videos:,} videos, total {catalogue.total_views:,.15g}"
    assert isinstance(options, RetailerOptions)
    listed = read_retailers(ctx, data, options)
    scenario["retailers"] = listed.retailers
    return listed, f"{len(listed.retailers):,} retailers"

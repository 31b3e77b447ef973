"""The sheets that say what the answer rests on: its inputs, and the warnings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app import __version__
from app.schemas.common import Notice
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.replies.sheets.field_labels import LABELS
from app.services.replies.sheets.workbook import Block, Cell, Figure, Sheet
from app.services.uploads import datasets
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.stored_catalogues import CATALOGUES
from app.services.uploads.stored_demand_maps import DEMAND_MAPS
from app.services.uploads.stored_layouts import LAYOUTS

Row = list[Cell]

_HEADER = ["Assumption", "Value", "Unit", "Field of the API"]
_SECTIONS = {
    "network": "Network",
    "catalogue": "Catalogue",
    "cache": "Caches",
    "economics": "Money",
}


class Upload(NamedTuple):
    name: str
    contents: str
    warnings: list[Notice]


def uploads_of(ctx: Context, scenario: Scenario) -> dict[str, Upload]:
    """The stored files that a scenario names, by id."""
    found = {}
    if (id := scenario.network.layout_id) == EXAMPLE_ID:
        found[id] = Upload(id, "made-up sites", [])
    elif id:
        layout = datasets.get(ctx, LAYOUTS, id)
        found[id] = Upload(layout.name or id, f"{layout.sites:,} sites", layout.warnings)
    if id := scenario.network.demand_map_id:
        demand = datasets.get(ctx, DEMAND_MAPS, id)
        found[id] = Upload(demand.name or id, f"total {demand.total:,.10g}", demand.warnings)
    listed = scenario.retailers if isinstance(scenario.retailers, list) else []
    for catalogue in (scenario.catalogue, *(retailer.get("catalogue") for retailer in listed)):
        if catalogue and (id := catalogue.id) and id not in found:
            views = datasets.get(ctx, CATALOGUES, id)
            found[id] = Upload(views.name or id, f"{views.videos:,} videos", views.warnings)
    return found


def assumptions_sheet(
    request: ReportRequest, offers: Mapping[str, Any], uploads: Mapping[str, Upload]
) -> Sheet:
    def rows(fields: Mapping[str, Any], prefix: str, owner: str = "") -> Iterator[Row]:
        for field, value in fields.items():
            if isinstance(value, dict):
                yield from rows(value, f"{prefix}{field}.", owner)
            elif value is not None and field in LABELS:
                label, unit = LABELS[field]
                unit = unit.replace("¤", offers["currency"] or "money")
                yield [owner + label, _value(field, value, uploads), unit, prefix + field]

    inputs, scenario = offers["inputs"], request.scenario
    terms = {"scheme": scenario.scheme, "lease": scenario.lease}
    terms |= request.model_dump(include={"demand_uncertainty", "correlation"})
    blocks = [Block(_HEADER, rows(terms, ""), "The offers")]
    for name, caption in _SECTIONS.items():
        blocks.append(Block(_HEADER, rows(inputs[name], f"{name}."), caption))
    retailers = scenario.model_dump(include={"retailers"})["retailers"]
    if isinstance(retailers, list):
        named = enumerate(retailers)
        listed = [
            row for at, one in named for row in rows(one, f"retailers.{at}.", one["name"] + ": ")
        ]
    else:
        listed = list(rows(retailers, "retailers."))
    blocks.append(Block(_HEADER, listed, "Retailers"))
    note = f"Computed by Cellmarket {__version__}. 1 GB is 10⁹ bytes."
    blocks.append(Block(_HEADER, _derived(offers["derived"]), "Derived from the above", note))
    return Sheet("Assumptions", [42, 36, 32, 36], blocks, "Assumptions")


def _value(field: str, value: Any, uploads: Mapping[str, Upload]) -> Cell:
    if field.endswith("id"):
        return f"{uploads[value].name} ({uploads[value].contents})"
    if isinstance(value, list):
        return (
            ", ".join(f"{one:g}" for one in value) if len(value) <= 20 else f"{len(value):,} values"
        )
    return Figure(value, "#,##0") if isinstance(value, float) and value >= 1e4 else value


def _derived(derived: Mapping[str, Any]) -> list[Row]:
    known: list[tuple[str, str, str, str]] = [
        ("SINR threshold", "sinr_threshold_db", "0.00", "dB"),
        ("Noise power", "noise_power_dbm", "0.00", "dBm"),
        ("User density", "user_density", "#,##0.0", "users per km²"),
        ("Numerical error of hit probabilities", "numerical_error", "0.0000", "absolute"),
        ("Numerical error of the profit", "profit_error", "0.00%", "of the profit"),
    ]
    rows: list[Row] = [
        [label, Figure(derived[field], shown), unit, f"derived.{field}"]
        for label, field, shown, unit in known
        if derived[field] is not None
    ]
    return [*rows, ["Coverage is limited by", derived["limited_by"], "", "derived.limited_by"]]


def warning_rows(
    warnings: Sequence[Notice], uploads: Mapping[str, Upload], notes: Sequence[str]
) -> list[Row]:
    rows: list[Row] = [["The offers", notice.message, notice.code] for notice in warnings]
    for upload in uploads.values():
        rows += [[upload.name, notice.message, notice.code] for notice in upload.warnings]
    return rows + [["Note", note, None] for note in notes]


def warnings_sheet(rows: Sequence[Row]) -> Sheet:
    block = Block(["About", "Warning", "Code"], rows, note=None if rows else "There are none.")
    return Sheet("Warnings", [30, 95, 26], [block], "Warnings")

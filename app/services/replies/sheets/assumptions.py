"""The sheets that say what the answer rests on: its inputs, and the warnings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from app import __version__
from app.schemas.common import Notice
from app.schemas.described import Description
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.fields import sections
from app.schemas.scenario.scenario import Scenario
from app.schemas.vocabulary import field_named, in_plain_words
from app.services.context import Context
from app.services.replies.sheets.workbook import Block, Cell, Figure, Sheet
from app.services.uploads import datasets
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.named import named_uploads

Row = list[Cell]

_HEADER = ["Assumption", "Value", "Unit", "Field of the API"]


class Upload(NamedTuple):
    name: str
    contents: str
    warnings: list[Notice]


def uploads_of(ctx: Context, scenario: Scenario) -> dict[str, Upload]:
    """The stored files that a scenario names, by id."""
    found = {}
    for id, (kind, _) in named_uploads(scenario.model_dump(exclude_unset=True)).items():
        if id == EXAMPLE_ID:
            found[id] = Upload(id, "made up", [])
        else:
            stored = datasets.get(ctx, kind, id)
            found[id] = Upload(stored.name or id, stored.contents, stored.warnings)
    return found


def assumptions_sheet(
    request: ReportRequest, offers: Mapping[str, Any], uploads: Mapping[str, Upload]
) -> Sheet:
    def rows(fields: Mapping[str, Any], prefix: str, owner: str = "") -> Iterator[Row]:
        for field, value in fields.items():
            if isinstance(value, dict):
                yield from rows(value, f"{prefix}{field}.", owner)
            elif value is not None and field != "name" and (known := field_named(prefix + field)):
                its = known.description
                unit = its.unit.text.replace("¤", offers["currency"] or "money")
                if scenario.cache.hubs and prefix == "cache.":
                    unit = unit.replace("per site", "per hub")
                yield [owner + its.label, _value(field, value, its, uploads), unit, prefix + field]

    scenario = request.scenario
    inputs = _in_full(offers["inputs"], scenario)
    terms = {"scheme": scenario.scheme, "lease": scenario.lease}
    terms |= request.model_dump(include={"demand_uncertainty", "correlation"})
    blocks = [Block(_HEADER, rows(terms, ""), "The offers")]
    notes = _notes(scenario)
    for name in (name for name in sections() if name != "retailers"):
        found = list(rows(inputs.get(name, {}), f"{name}."))
        caption = Scenario.model_fields[name].title
        blocks.append(Block(_HEADER if found else [], found, caption, notes.get(name)))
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
    derived = _derived(offers["derived"], scenario)
    blocks.append(Block(_HEADER, derived, "Derived from the above", note))
    return Sheet("Assumptions", [42, 36, 32, 36], blocks, "Assumptions")


def _in_full(inputs: Mapping[str, Any], scenario: Scenario) -> Mapping[str, Any]:
    """With what a reply's `inputs` may leave out: a long list of sites, and a default lifetime."""
    cache, costs = inputs["cache"] | {"sites": scenario.cache.sites}, scenario.costs
    lifetime = {"lifetime_months": costs.value("lifetime_months")} if costs.has_purchase else {}
    return {**inputs, "cache": cache, "costs": inputs.get("costs", {}) | lifetime}


def _notes(scenario: Scenario) -> dict[str, str]:
    """For some sections, what their values mean."""
    notes = {}
    if (margin := scenario.network.handover_margin_db) is not None and not scenario.cache.hubs:
        others = "Another site serves only within the handover margin, and above the threshold."
        notes["network"] = "A user's own site, the strongest, serves whatever it holds. " + (
            others if margin else "At a handover margin of 0 no other site serves."
        )
    if scenario.cache.hubs:
        notes["cache"] = "The caches are at hubs, not at the sites. A price is for one hub's cache."
    notes["costs"] = (
        "A cost of equipment that is not listed is 0."
        if scenario.costs.are_known
        else "No cost of equipment is given, so profits are before the cost of the caches."
    )
    if scenario.has_turnover and scenario.costs.fill_per_gb is None:
        notes["costs"] += " Filling a GB costs what a hit at that cache saves."
    return notes


def _value(field: str, value: Any, its: Description, uploads: Mapping[str, Upload]) -> Cell:
    if field.endswith("id"):
        return f"{uploads[value].name} ({uploads[value].contents})"
    if field == "sites":
        return f"{len(value):,}, listed on the sheet Sites"
    if its.choices:
        return its.choices[value]
    if isinstance(value, list):
        shown = (f"{100 * one:g}%" if its.unit.is_share else f"{one:g}" for one in value)
        return ", ".join(shown) if len(value) <= 20 else f"{len(value):,} values"
    if its.unit.is_share:
        return Figure(value, "0%" if round(value, 2) == value else "0.0###%")
    return Figure(value, "#,##0") if isinstance(value, float) and value >= 1e4 else value


def _derived(derived: Mapping[str, Any], scenario: Scenario) -> list[Row]:
    """The threshold and the noise are listed only where they can cost a hit."""
    margin = scenario.network.handover_margin_db
    radio_counts = margin != 0 and not scenario.cache.hubs
    radio = [
        ("SINR threshold", "sinr_threshold_db", "0.00", "dB"),
        ("Noise power", "noise_power_dbm", "0.00", "dBm"),
    ]
    known = [
        *(radio if radio_counts else []),
        ("User density", "user_density", "#,##0.0", "users per km²"),
        ("Video at a mean site in its busy hour", "busy_hour_mbps_per_site", "#,##0.0", "Mbit/s"),
        ("Numerical error of hit probabilities", "numerical_error", "0.0000", "absolute"),
        ("Numerical error of the profit", "profit_error", "0.00%", "of the profit"),
    ]
    rows: list[Row] = [
        [label, Figure(derived[field], shown), unit, f"derived.{field}"]
        for label, field, shown, unit in known
        if derived.get(field) is not None
    ]
    if radio_counts:
        label = f"{'Handover' if margin else 'Coverage'} is limited by"
        rows.append([label, derived["limited_by"], "", "derived.limited_by"])
    return rows


def warning_rows(
    warnings: Sequence[Notice], uploads: Mapping[str, Upload], notes: Sequence[str]
) -> list[Row]:
    rows: list[Row] = [["The offers", in_plain_words(its.message), its.code] for its in warnings]
    for upload in uploads.values():
        rows += [
            [upload.name, in_plain_words(its.message, True), its.code]
            for its in upload.warnings
            if its not in warnings
        ]
    return rows + [["Note", in_plain_words(note, True), None] for note in notes]


def warnings_sheet(rows: Sequence[Row]) -> Sheet:
    block = Block(["About", "Warning", "Code"], rows, note=None if rows else "There are none.")
    return Sheet("Warnings", [30, 95, 26], [block], "Warnings")

"""The sheet of the inputs that the answer rests on, each with how well it is known."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from app import __version__
from app.schemas.described import Description
from app.schemas.questions.offers import Offers
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.fields import sections
from app.schemas.scenario.scenario import Scenario
from app.schemas.vocabulary import field_named
from app.services.context import Context
from app.services.replies.sheets.contents import (
    Block,
    Cell,
    Emphasis,
    Figure,
    Paragraph,
    Row,
    Sheet,
)
from app.services.replies.sheets.figures import WHOLE, price_figures
from app.services.scenario.business_notices import assumes_surcharge
from app.services.scenario.notices import some
from app.services.uploads import datasets
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.named import named_uploads

_HEADER = ["Assumption", "Value", "Unit", "Field of the API", "Basis"]
_OF_THE_PAPER = {
    "economics.requests_per_user",
    "economics.backhaul_cost",
    "network.user_density",
    "network.site_density",
    "catalogue.videos",
    "catalogue.zipf_exponent",
    "cache.size",
    "retailers.count",
    "retailers.zipf_exponent",
}
"""The figures of money and demand whose defaults describe no real market."""
_SURCHARGES = "economics.surcharge", "economics.surcharge_per_gb"
_SHARES = "retailers.N.share", "retailers.count", "retailers.zipf_exponent"


class Basis(Enum):
    given = None
    default = "default"
    guess = "a guess"
    assumed = "assumed: the backhaul cost"
    paper = "the paper's default"


class Assumption(NamedTuple):
    section: str
    owner: str | None
    """The retailer that it is about."""
    name: str
    value: Cell
    unit: str
    path: str
    basis: Basis


def assumptions_of(ctx: Context, request: ReportRequest, offers: Offers) -> list[Assumption]:
    scenario, files = request.scenario, _files(ctx, request.scenario)
    stated = request.model_dump(exclude_unset=True)
    given = {path for path, _ in _leaves(stated.pop("scenario", {}) | stated)}

    is_assumed = assumes_surcharge(scenario)

    def found(
        section: str, fields: Mapping[str, Any], prefix: str = "", owner: str | None = None
    ) -> Iterator[Assumption]:
        for path, value in _leaves(fields, prefix):
            field = path.rpartition(".")[2]
            known = field_named(field if section == "agreed" else path)
            is_unused = path in _SURCHARGES and path not in given and not is_assumed
            if known and field != "name" and not is_unused:
                its = known.description
                unit = its.unit.text.replace("¤", offers["currency"] or "money")
                if section == "agreed" and scenario.lease == "storage":
                    unit = unit.replace("per site", "per whole cache")
                elif scenario.cache.hubs and section in ("cache", "agreed"):
                    unit = unit.replace("site", "hub")
                basis = _basis(path, owner is not None or path in given, request.guesses)
                shown = _value(field, value, its, files)
                yield Assumption(section, owner, its.label, shown, unit, path, basis)

    terms = {"scheme": scenario.scheme, "lease": scenario.lease}
    terms |= request.model_dump(include={"demand_uncertainty", "correlation"})
    listed = list(found("offers", terms))
    for name, agreed in request.agreed.items():
        if agreed is None:
            declined = "Agreed terms", Figure("declined", "General"), "", "agreed"
            listed.append(Assumption("agreed", name, *declined, Basis.given))
        else:
            listed += found("agreed", agreed.model_dump(), "agreed.", name)
    inputs = _in_full(offers["inputs"], scenario)
    retailers = scenario.model_dump(include={"retailers"})["retailers"]
    for name in _sections():
        if name == "retailers" and isinstance(retailers, list):
            for at, one in enumerate(retailers):
                listed += found(name, one, f"{name}.{at}.", one["name"]) if one["share"] else ()
        else:
            listed += found(name, inputs.get(name, {}), f"{name}.")
    return listed


def _sections() -> list[str]:
    """Money first, since it moves the answer most."""
    return list(dict.fromkeys(["economics", "costs", "retailers", *reversed(sections())]))


def _leaves(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field, value in fields.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{field}.")
        elif value is not None:
            yield prefix + field, value


def _basis(path: str, is_given: bool, guesses: Sequence[str]) -> Basis:
    path = re.sub(r"^retailers\.\d+\.", "retailers.N.", path)
    inside = tuple(f"{guess}." for guess in guesses if guess != "retailers")
    if path in guesses or path.startswith(inside) or (path in _SHARES and "retailers" in guesses):
        return Basis.guess
    if is_given:
        return Basis.given
    if path in _SURCHARGES:
        return Basis.assumed
    return Basis.paper if path in _OF_THE_PAPER else Basis.default


def _files(ctx: Context, scenario: Scenario) -> dict[str, str]:
    """A line about each stored file that the scenario names, by id."""
    found = {EXAMPLE_ID: f"{EXAMPLE_ID} (made up)"}
    for id, (kind, _) in named_uploads(scenario.model_dump(exclude_unset=True)).items():
        if id not in found:
            stored = datasets.get(ctx, kind, id)
            count = len(stored.warnings)
            notes = f"; {count} note{'s' * (count > 1)} from reading it" if count else ""
            found[id] = f"{stored.name or id} ({stored.contents}{notes})"
    return found


def assumptions_sheet(scenario: Scenario, offers: Offers, assumed: Sequence[Assumption]) -> Sheet:
    captions = {"offers": "The offers", "agreed": "Agreed terms"}
    captions |= {name: Scenario.model_fields[name].title or name for name in _sections()}
    notes, blocks = _notes(scenario), []
    for section, caption in captions.items():
        listed = [its for its in assumed if its.section == section]
        rows: list[Row] = [
            [name if owner is None else f"{owner}: {name}", value, unit, path, basis.value]
            for _, owner, name, value, unit, path, basis in listed
        ]
        doubtful: dict[int, Emphasis] = {
            place: "doubtful"
            for place, its in enumerate(listed)
            if its.basis not in (Basis.given, Basis.default)
        }
        below = [Paragraph(notes[section])] if section in notes else []
        if rows or below:
            blocks.append(Block(caption, _HEADER if rows else (), rows, below, doubtful))
    note = Paragraph(
        f"Computed by Cellmarket {__version__}. 1 GB is 10⁹ bytes, and 1 TB is 1,000 GB."
    )
    derived = _derived(offers["derived"], scenario)
    blocks.append(Block("Derived from the above", _HEADER, derived, [note]))
    return Sheet("Assumptions", [38, 34, 26, 34, 26], blocks, "Assumptions")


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
    retailers = scenario.retailers if isinstance(scenario.retailers, list) else []
    if absent := [retailer["name"] for retailer in retailers if not retailer["share"]]:
        notes["retailers"] = f"No share of the demand: {some(absent)}."
    return notes


def _value(field: str, value: Any, its: Description, files: Mapping[str, str]) -> Cell:
    if its.unit.is_share and not isinstance(value, list):
        return Figure(value, "0%" if round(value, 2) == value else "0.0###%")
    if isinstance(value, int | float):
        if value == round(value) and value < 1e15:
            return Figure(value, WHOLE)
        return price_figures([value])[0] if "¤" in its.unit.text else value
    if field.endswith("id"):
        value = files[value]
    elif field == "sites":
        value = f"{len(value):,}, listed on the sheet Sites"
    elif its.choices:
        value = its.choices[value]
    elif isinstance(value, list):
        shown = (f"{100 * one:g}%" if its.unit.is_share else f"{one:g}" for one in value)
        value = ", ".join(shown) if len(value) <= 20 else f"{len(value):,} values"
    return Figure(value, "General")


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
        [label, Figure(derived[field], shown), unit, f"derived.{field}", None]
        for label, field, shown, unit in known
        if derived.get(field) is not None
    ]
    if radio_counts:
        label = f"{'Handover' if margin else 'Coverage'} is limited by"
        limit = Figure(derived["limited_by"], "General")
        rows.append([label, limit, None, "derived.limited_by", None])
    return rows

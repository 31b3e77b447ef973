"""The `inputs` of a reply: the scenario as it was understood."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from app.schemas.scenario.caching import LIST_FIELDS, Catalogue
from app.schemas.scenario.fields import sections
from app.schemas.scenario.retailers import ListedRetailer
from app.schemas.scenario.scenario import Scenario

_LONGEST_LIST = 100
_PLAIN_SECTIONS = [
    name for name in sections() if name not in ("catalogue", "retailers", "economics", "costs")
]
_DEFAULTS: dict[int, dict[str, Any]] = {}


def given(section: BaseModel) -> dict[str, Any]:
    """A flat section's fields, without the alternatives that were not used."""
    if known := _DEFAULTS.get(id(section)):
        return known.copy()
    return {name: value for name, value in section.__dict__.items() if value is not None}


# Every request that leaves out a section shares one object for it, so that is read only once.
_DEFAULTS.update(
    (id(field.default), given(field.default))
    for field in Scenario.model_fields.values()
    if isinstance(field.default, BaseModel)
)


def given_catalogue(catalogue: Catalogue) -> dict[str, Any]:
    """Likewise, with long lists left out."""
    fields = given(catalogue)
    each = catalogue.views or catalogue.sizes_gb or catalogue.durations_s
    if not each or len(each) <= _LONGEST_LIST:
        return fields
    omitted = [name for name in LIST_FIELDS if fields.pop(name, None)]
    return {"videos": len(each), **fields, "omitted": " and ".join(omitted)}


def inputs(scenario: Scenario, fill_surcharge: bool = True) -> dict[str, Any]:
    """Posting this again gives the same result, or an error if a long list was left out."""
    economics = given(scenario.economics)
    surcharge = "surcharge_per_gb" if "gb_per_user" in economics else "surcharge"
    economics.setdefault(surcharge, scenario.economics.saved_per_hit if fill_surcharge else None)
    retailers: object = scenario.retailers
    if not isinstance(scenario.retailers, list):
        retailers = given(scenario.retailers)
    elif scenario.retailer_count > _LONGEST_LIST:
        retailers = {"count": scenario.retailer_count, "omitted": "names and shares"}
    elif own := scenario.own_terms:
        retailers = [_given_retailer(retailer) for retailer in own]
    echoed: dict[str, Any] = {name: given(vars(scenario)[name]) for name in _PLAIN_SECTIONS} | {
        "catalogue": given_catalogue(scenario.catalogue),
        "retailers": retailers,
        "economics": economics,
        "scheme": scenario.scheme,
        "lease": scenario.lease,
    }
    if scenario.cache.hubs:
        echoed["cache"]["hubs"] = given(scenario.cache.hubs)
    if scenario.costs.model_fields_set:
        echoed["costs"] = given(scenario.costs)
    if scenario.sources:
        echoed["sources"] = scenario.sources
    return echoed


def whole_scenario(scenario: Scenario) -> dict[str, Any]:
    """Like `inputs`, but with every list, and a surcharge only if it was given."""
    whole = inputs(scenario) | {"catalogue": given(scenario.catalogue)}
    whole["economics"] = given(scenario.economics)
    if isinstance(scenario.retailers, list):
        whole["retailers"] = [_given_retailer(its, given) for its in scenario.retailers]
    return whole


def _given_retailer(
    retailer: ListedRetailer, echo: Callable[[Catalogue], dict[str, Any]] = given_catalogue
) -> dict[str, Any]:
    fields = {name: value for name, value in retailer.items() if value is not None}
    if catalogue := retailer.get("catalogue"):
        fields["catalogue"] = echo(catalogue)
    return fields

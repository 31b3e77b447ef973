"""The `inputs` of a reply: the scenario as it was understood."""

from typing import Any

from pydantic import BaseModel

from app.schemas.scenario import Catalogue, Scenario

_LONGEST_LIST = 100


def given(section: BaseModel) -> dict[str, Any]:
    """A flat section's fields, without the alternatives that were not used."""
    return {name: value for name, value in section.__dict__.items() if value is not None}


def given_catalogue(catalogue: Catalogue) -> dict[str, Any]:
    """Likewise, with a long list of views left out."""
    if catalogue.views and len(catalogue.views) > _LONGEST_LIST:
        return {"videos": len(catalogue.views), "omitted": "views"}
    return given(catalogue)


def inputs(scenario: Scenario) -> dict[str, Any]:
    """Posting this again gives the same result, or an error if a long list was left out."""
    economics = given(scenario.economics)
    economics.setdefault("surcharge", economics["backhaul_cost"])
    retailers: object = scenario.retailers
    if not isinstance(scenario.retailers, list):
        retailers = given(scenario.retailers)
    elif scenario.retailer_count > _LONGEST_LIST:
        retailers = {"count": scenario.retailer_count, "omitted": "names and shares"}
    return {
        "network": given(scenario.network),
        "catalogue": given_catalogue(scenario.catalogue),
        "cache": given(scenario.cache),
        "retailers": retailers,
        "economics": economics,
        "scheme": scenario.scheme,
    }

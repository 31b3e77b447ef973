"""A question's request, from a study's scenario and decisions and the question's own arguments."""

import secrets
from typing import Any

from pydantic import BaseModel

from app.codes import Warn
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.offers import OfferTerms, lists_sites
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import validate
from app.services.scenario.notices import some
from app.services.scenario.resolve import retailer_names
from app.study.assembly import Json
from app.study.decisions import LIST_NOTE, in_order
from app.study.inputs import Inputs
from app.study.python_values import plain
from app.study.results.parts import is_per_tb
from app.wording import quoted

_KEEP_UNUSED = Notice(
    Warn.keep_unused,
    "Every site was taken to be free. The study's kept sites count only with a site list and "
    "`lease=sites`, and in a quote only with `max_fractions`.",
)


def request_of(inputs: Inputs, model: Any, own: Json) -> tuple[BaseModel, list[Notice]]:
    """With the warnings about decisions that it had to leave out."""
    if "scenario" not in model.model_fields:
        return model.about(inputs.scenario, **plain(own)), []
    fields, unused = _decided(inputs, model, own)
    if "offers" in fields:  # A sweep has the terms of its offers inside.
        fields["offers"], unused = _decided(inputs, OfferTerms, own["offers"])
    return validate(model, {"scenario": inputs.scenario} | fields), unused


def _decided(inputs: Inputs, model: type[BaseModel], own: Json) -> tuple[Json, list[Notice]]:
    names, unused = retailer_names(inputs.scenario), []
    fields = {name: its for name, its in inputs.decisions.items() if name in model.model_fields}
    if "notes" in fields:
        fields["notes"] = [note for note in fields["notes"] if not note.startswith(LIST_NOTE)]
    is_uncapped = "max_fractions" in model.model_fields.keys() - own.keys()
    can_keep = lists_sites(inputs.scenario) and not is_uncapped
    if fields.get("keep") and "keep" not in own and not can_keep:
        unused, fields["keep"] = [_KEEP_UNUSED], {}
    fields |= in_order(own, names)
    if gone := [quoted(name) for name in fields.get("agreed", ()) if name not in names]:
        raise InvalidInputError(
            f"The study has settled with {some(gone)}, whom its list of retailers lacks. Use a "
            "list with those names, or take back the terms of each with `agreed=open`.",
            pointer="/agreed",
        )
    return fields, unused


def quoted_prices(scenario: Scenario, prices: Any, per: str | None) -> tuple[Any, list[Notice]]:
    """For a site's whole cache, with a warning if they may have been meant for a TB."""
    size = scenario.cache.size_gb
    if per not in (None, "site", "tb") or (per == "tb" and not size):
        message = 'Prices are per "site" or, if there is a `cache.size_gb`, per "tb".'
        raise InvalidInputError(message, pointer="/prices_per")
    if size and per == "tb":

        def of_site(price: object) -> object:
            return price * size / 1000 if isinstance(price, int | float) else price

        each = in_order({"prices": prices}, retailer_names(scenario))["prices"]
        return list(map(of_site, each)) if isinstance(each, list) else of_site(each), []
    if per or size == 1000 or not is_per_tb(scenario.lease, size):
        return prices, []
    message = (
        f"Each price was read as that of a site's whole cache of {size:,.10g} GB, although the "
        "tables show prices per TB. Say which you mean with `prices=per_tb` or `prices=per_site`."
    )
    return prices, [Notice(Warn.price_is_per_site, message)]


def simulation_fields(scenario: Scenario, given: Json) -> Json:
    """By default at the study's cache size, and with a seed that is drawn now."""
    cache = scenario.cache
    if cache.hubs:
        raise InvalidInputError(
            "With `cache.hubs` a hit does not depend on the radio, so there is nothing to "
            "simulate. Ask for the coverage, or leave out the hubs.",
            pointer="/cache/hubs",
        )
    fields: Json = {
        "network": scenario.network,
        "catalogue": scenario.catalogue,
        "placement": cache.placement,
        "lease": scenario.lease,
        "per_gb": scenario.economics.per_gb,
        "seed": secrets.randbits(32),
    }
    if cache.sites:
        fields["cache_sites"] = cache.sites
    if not given.keys() & {"cache_sizes", "cache_sizes_gb"}:
        fields |= (
            {"cache_sizes": [cache.size]} if cache.size else {"cache_sizes_gb": [cache.size_gb]}
        )
    return dict(plain(fields | given))

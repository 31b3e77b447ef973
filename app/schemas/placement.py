"""POST /placement: how one retailer fills its caches."""

from typing import Annotated

from pydantic import Field

from app.schemas import scenario as fields
from app.schemas.accounts import Inputs
from app.schemas.common import about
from app.schemas.coverage import RentalHit
from app.schemas.scenario import (
    FRACTION,
    Placement,
    ScenarioRequest,
)


class PlacementRequest(ScenarioRequest):
    """One retailer's sites, to be filled as the scenario's `cache.placement` says."""

    fraction: fields.Fraction = Field(1.0, description=FRACTION)


class CacheContents(RentalHit):
    """How one retailer fills its caches."""

    placement: Annotated[Placement, about("The placement that `probabilities` follow.")]
    probabilities: Annotated[
        list[float],
        about("b_n, in the catalogue's order: the chance that a rented site holds video n."),
    ]
    uniform_hit_probability: Annotated[float, about("g(τ) if every b_n were Q/N.")]
    inputs: Inputs

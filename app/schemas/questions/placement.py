"""POST /placement: how one retailer fills its caches."""

from typing import Annotated

from pydantic import Field

from app import limits
from app.schemas.common import about
from app.schemas.described import like
from app.schemas.questions.accounts import ByteHits, Inputs, UsedLease
from app.schemas.questions.coverage import RentalHit, RentalQuery
from app.schemas.questions.sites_used import Derived
from app.schemas.scenario.caching import Placement, Videos
from app.schemas.scenario.scenario import Fraction, ScenarioRequest


class PlacementRequest(ScenarioRequest):
    """One retailer's caches, to be filled as its placement says."""

    fraction: Fraction = like(RentalQuery, "fraction")
    retailer: Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)] | None = Field(
        None,
        description="The name of the retailer whose catalogue and placement to use; by default "
        "the scenario's are used.",
    )
    top: Videos | None = Field(
        None, description="List only this many videos, the most requested first."
    )


class CacheContents(RentalHit):
    """How one retailer fills its caches. The lists have one entry for each video."""

    retailer: Annotated[str | None, about("The retailer that was asked about.")]
    placement: Annotated[Placement, about("The placement that `probabilities` follow.")]
    lease: UsedLease
    byte_hit_probability: ByteHits
    derived: Derived
    videos: Annotated[
        list[int] | None,
        about("With `top`, the videos' numbers from 1; else null, for the catalogue's order."),
    ]
    probabilities: Annotated[
        list[float],
        about(
            "The chance that a site at which the retailer caches holds the video: b_n or, under a "
            "`storage` lease, p_n."
        ),
    ]
    titles: Annotated[list[str] | None, about("The titles; null unless an upload stored them.")]
    sizes_gb: Annotated[list[float] | None, about("The sizes in GB; null if they are unknown.")]
    uniform_hit_probability: Annotated[float, about("The hit probability of blind placement.")]
    inputs: Inputs

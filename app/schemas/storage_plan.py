"""POST /storage-plan: the cache size worth buying."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from app.schemas.accounts import MONEY_UNIT, Inputs
from app.schemas.common import Warnings, about
from app.schemas.scenario import (
    ScenarioRequest,
)
from app.schemas.sites_used import ON_POISSON, Layout


class StoragePlanRequest(ScenarioRequest):
    """The cost of storage. The scenario's own `cache.size` is not used."""

    cost_per_slot: float = Field(
        ge=0, le=1e12, description="The monthly cost of room for one video at one site."
    )


class StoragePoint(TypedDict):
    """One cache size and what it earns."""

    cache_size: Annotated[int, about("Q, in videos; 0 is buying nothing.")]
    nsp_profit: Annotated[float, about(f"S^NSP at the scheme's prices, {MONEY_UNIT}.")]
    storage_cost: Annotated[float, about(f"`cost_per_slot` · Q · λ, {MONEY_UNIT}.")]
    net_profit: Annotated[float, about(f"`nsp_profit` less `storage_cost`, {MONEY_UNIT}.")]


class StoragePlan(TypedDict):
    """The cache size that earns the operator most after paying for it."""

    best: Annotated[StoragePoint, about("The best whole size from 0 to N.")]
    curve: Annotated[list[StoragePoint], about("Sizes from 0 to N, closest around the best.")]
    exhaustive: Annotated[
        bool, about("Whether every size was priced, rather than searched for along each peak.")
    ]
    layout: Layout
    poisson: Annotated[StoragePoint | None, ON_POISSON]
    inputs: Inputs
    warnings: Warnings

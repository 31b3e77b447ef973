"""POST /storage-plan: the cache size worth buying."""

from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from app.schemas import units
from app.schemas.common import Warnings, about, fault
from app.schemas.described import described
from app.schemas.questions.accounts import MONEY_UNIT, Currency, Inputs, UsedLease
from app.schemas.questions.sites_used import ON_POISSON, Derived, Layout
from app.schemas.scenario.scenario import ScenarioRequest

_Cost = Annotated[float, Field(ge=0, le=1e12)]
_SizeGb = Annotated[float | None, about("The cache in GB; null under `cost_per_slot`.")]


class StoragePlanRequest(ScenarioRequest):
    """The cost of storage, per video or per GB; by default that of the scenario's `costs`, whose
    other costs count in any case. The scenario's own size is only compared."""

    # fmt: off
    cost_per_slot: _Cost | None = described(
        "Cost of a slot", "The monthly cost of room for one video at one site.", units.MONEY
    )
    cost_per_gb: _Cost | None = described(
        "Cost of storage", "The monthly cost of one GB at one site. The plan is then in GB, and "
        "the catalogues need sizes.", units.MONEY_PER_GB, replaces=("cost_per_slot",),
    )
    # fmt: on

    @property
    def cost(self) -> float:
        """A month of one GB, or one slot, at one site."""
        if self.cost_per_gb is None and self.cost_per_slot is None:
            return self.scenario.costs.monthly_per_gb
        return self.cost_per_gb or self.cost_per_slot or 0.0

    @property
    def in_gb(self) -> bool:
        return self.cost_per_gb is not None or self.scenario.cache.size_gb is not None

    @model_validator(mode="after")
    def _one_cost(self) -> Self:
        cache = self.scenario.cache
        if (
            self.cost_per_gb is None
            and self.cost_per_slot is None
            and self.scenario.costs.are_known
        ):
            return self
        if self.cost_per_gb is None and cache.size_gb is not None:
            at = "cost_per_gb" if self.cost_per_slot is None else "cost_per_slot"
            raise fault(
                "the scenario's cache is in GB, so give `cost_per_gb` or `costs.per_tb`", at=at
            )
        if self.cost_per_gb is None and self.cost_per_slot is None:
            raise fault(
                "give `cost_per_slot`, or `cost_per_gb` for a plan in GB", at="cost_per_slot"
            )
        if self.cost_per_gb is not None and cache.size and "size" in cache.model_fields_set:
            message = "the scenario's cache is in videos: give `cost_per_slot`, or `cache.size_gb`"
            raise fault(message, at="cost_per_gb")
        return self


class AreaEarnings(TypedDict):
    """What a cache size earns over the whole area, per month."""

    nsp_profit: Annotated[float, about("The operator's profit before storage.")]
    storage_cost: Annotated[float, about("The cost of the storage in every cache.")]
    fill_cost: Annotated[float, about("What filling the rented space costs.")]
    equipment_cost: Annotated[float, about("`storage_cost`, and the caches' other costs.")]
    net_profit: Annotated[float, about("`nsp_profit` less `fill_cost` and `equipment_cost`.")]
    payback_months: Annotated[
        float | None,
        about("As in `POST /equilibrium`; null if the request's cost replaces a purchase per TB."),
    ]


class Earnings(TypedDict):
    nsp_profit: Annotated[float, about(f"S^NSP at the scheme's prices, {MONEY_UNIT}.")]
    storage_cost: Annotated[float, about(f"The cost of a slot or GB · Q · λ, {MONEY_UNIT}.")]
    fill_cost: Annotated[float, about(f"What filling the rented space costs, {MONEY_UNIT}.")]
    equipment_cost: Annotated[
        float, about(f"`storage_cost`, and the cost per cache unless Q is 0, {MONEY_UNIT}.")
    ]
    net_profit: Annotated[
        float, about(f"`nsp_profit` less `fill_cost` and `equipment_cost`, {MONEY_UNIT}.")
    ]
    totals: Annotated[AreaEarnings | None, about("For the whole area; null if that is unknown.")]


class StoragePoint(Earnings):
    """One cache size and what it earns."""

    cache_size: Annotated[
        int,
        about(
            "Q, in videos; 0 is buying nothing. In a plan in GB: the whole videos that fit, at "
            "the mean size in the largest retailer's catalogue."
        ),
    ]
    cache_size_gb: _SizeGb


class CurrentStorage(Earnings):
    """The scenario's own cache size and what it earns."""

    cache_size: Annotated[float, about("Q, in videos; for a cache in GB, videos of mean size.")]
    cache_size_gb: _SizeGb


class StoragePlan(TypedDict):
    """The cache size that earns the operator most after paying for it."""

    lease: UsedLease
    currency: Currency
    area_km2: Annotated[float | None, about("The area of the `totals`; null if unknown.")]
    best: Annotated[StoragePoint, about("The best size, up to the one that holds everything.")]
    current: Annotated[
        CurrentStorage | None, about("The scenario's size; null if it has none in the plan's unit.")
    ]
    curve: Annotated[list[StoragePoint], about("Sizes from 0 up, closest around the best.")]
    exhaustive: Annotated[
        bool, about("Whether every size was priced, rather than searched for along each peak.")
    ]
    step_gb: Annotated[
        float | None, about("Sizes are multiples of this; null for a plan in whole videos.")
    ]
    layout: Layout
    derived: Derived
    poisson: Annotated[StoragePoint | None, ON_POISSON]
    inputs: Inputs
    warnings: Warnings

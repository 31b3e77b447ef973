"""The section of a scenario that says what the caches cost the operator."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app.schemas import units
from app.schemas.common import fault
from app.schemas.described import Section, described

GB_PER_TB = 1000.0
BY_THE_TB = "per_tb", "purchase_per_tb"
EQUIPMENT = "per_cache", "purchase_per_cache", *BY_THE_TB

_Cost = Annotated[float, Field(ge=0, le=1e12)]


class Costs(Section):
    """What the caches cost to run, to buy and to fill. A cost that is left out is 0."""

    # fmt: off
    per_cache: _Cost | None = described(
        "Running cost of a cache", "A month's cost of each cache, whatever its size: the server, "
        "power and upkeep.", units.MONEY.per("cache per month"), hint="Server, power and upkeep.",
    )
    per_tb: _Cost | None = described(
        "Running cost of storage", "A month's cost of each TB in a cache. It needs "
        "`cache.size_gb`.", units.MONEY.per("TB per month"),
    )
    purchase_per_cache: _Cost | None = described(
        "Purchase of a cache", "Paid once for each cache, and spread evenly over its lifetime.",
        units.MONEY.per("cache"),
    )
    purchase_per_tb: _Cost | None = described(
        "Purchase of storage", "Paid once for each TB, and spread evenly over its lifetime. It "
        "needs `cache.size_gb`.", units.MONEY.per("TB"),
    )
    lifetime_months: float | None = described(
        "Lifetime", "The time over which a purchase is spread. It needs a purchase.", units.MONTHS,
        default=60.0, ge=1, le=600,
    )
    fill_per_gb: _Cost | None = described(
        "Cost of filling", "What the operator pays to carry a GB to a cache, as its `turnover` "
        "asks. By default, what a hit at that cache saves. It needs `cache.size_gb` and money per "
        "GB.", units.MONEY_PER_GB, hint="Blank is the backhaul cost; off peak it is less.",
    )
    # fmt: on

    @property
    def are_known(self) -> bool:
        """Whether any cost of the equipment is given, even as 0."""
        return not self.model_fields_set.isdisjoint(EQUIPMENT)

    @property
    def has_purchase(self) -> bool:
        return bool(self.purchase_per_cache or self.purchase_per_tb)

    @property
    def monthly_per_cache(self) -> float:
        """With its part of the purchase."""
        return self._monthly(self.per_cache, self.purchase_per_cache)

    @property
    def monthly_per_gb(self) -> float:
        """With its part of the purchase."""
        return self._monthly(self.per_tb, self.purchase_per_tb) / GB_PER_TB

    def monthly(self, size_gb: float | None) -> float:
        """A month of one cache of this size."""
        return self.monthly_per_cache + self.monthly_per_gb * (size_gb or 0.0)

    def purchase(self, size_gb: float | None) -> float:
        """What is paid once for one cache of this size."""
        storage = (self.purchase_per_tb or 0.0) * (size_gb or 0.0) / GB_PER_TB
        return (self.purchase_per_cache or 0.0) + storage

    def payback_months(self, size_gb: float | None, net_profit: float) -> float | None:
        """For a cache that nets so much in a month; None if it never pays, or costs are unknown."""
        purchase = self.purchase(size_gb)
        returned = net_profit + self._monthly(0.0, purchase)
        return purchase / returned if self.are_known and returned > 0 else None

    def _monthly(self, running: float | None, bought: float | None) -> float:
        return (running or 0.0) + (bought or 0.0) / float(self.value("lifetime_months"))

    @model_validator(mode="after")
    def _lifetime_is_used(self) -> Self:
        if self.lifetime_months and (self.purchase_per_cache, self.purchase_per_tb) == (None, None):
            raise fault(
                "`lifetime_months` would have no effect: it needs `purchase_per_cache` or "
                "`purchase_per_tb`",
                at="lifetime_months",
            )
        return self

"""What is let, and so the words and units of a price and a cap."""

from typing import NamedTuple

from app.schemas.questions.offers import RetailerOffer
from app.schemas.scenario.costs import GB_PER_TB
from app.schemas.scenario.scenario import Scenario


class Lease(NamedTuple):
    is_whole: bool
    """Whether whole caches are let, and not a slice of each."""
    place: str
    """Where a cache is: `site` or `hub`."""
    is_everywhere: bool
    """Whether each such place has a cache."""
    size_gb: float | None
    currency: str | None

    @classmethod
    def of(cls, scenario: Scenario) -> "Lease":
        cache, currency = scenario.cache, scenario.economics.currency
        place = "hub" if cache.hubs else "site"
        return cls(scenario.lease == "sites", place, not cache.sites, cache.size_gb, currency)

    @property
    def is_by_tb(self) -> bool:
        return not self.is_whole and self.size_gb is not None

    @property
    def priced(self) -> str:
        """What one price buys."""
        return self.place if self.is_whole else "TB" if self.is_by_tb else "whole cache"

    @property
    def counted(self) -> str:
        """Several of those."""
        return "TB" if self.is_by_tb else f"{self.priced}s"

    @property
    def of_all(self) -> str:
        """What a fraction is of."""
        if not self.is_whole:
            return "of every cache"
        return f"of the {self.place}s" + ("" if self.is_everywhere else " with a cache")

    @property
    def price_unit(self) -> str:
        return self.money(f"per {self.priced} per month")

    def money(self, per: str = "per month") -> str:
        return f"{self.currency} {per}" if self.currency else per

    def price(self, of_whole_cache: float | None) -> float | None:
        """In `price_unit`."""
        if of_whole_cache and self.size_gb and self.is_by_tb:
            return of_whole_cache * GB_PER_TB / self.size_gb
        return of_whole_cache

    def cap(self, row: RetailerOffer) -> float | None:
        """What the price multiplies to give the largest bill; None if the area is unknown."""
        if self.is_whole or row["max_sites"] is None:
            return row["max_sites"]
        if row["max_storage_gb"] is not None:
            return row["max_storage_gb"] / GB_PER_TB
        if row["posted_price"] and row["max_monthly_bill"]:
            return row["max_monthly_bill"] / row["posted_price"]
        return row["max_fraction"] * row["max_sites"]

    def rented(self, row: RetailerOffer) -> float | None:
        """On average, counted as the cap is."""
        if self.is_whole:
            return row["sites"]
        cap = self.cap(row)
        return cap and cap * row["expected_fraction"] / row["max_fraction"]

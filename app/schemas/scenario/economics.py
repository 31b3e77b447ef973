"""The section of a scenario that says what a hit is worth: per video, or per GB."""

from typing import Annotated

from pydantic import Field

from app.schemas import units
from app.schemas.common import fault
from app.schemas.described import Section, When, described

Money = Annotated[float, Field(ge=1e-12, le=1e12)]
_Usage = Annotated[float, Field(ge=1e-6, le=1e9)]

PER_VIDEO = "requests_per_user", "backhaul_cost", "surcharge"
PER_GB = "gb_per_user", "backhaul_cost_per_gb", "surcharge_per_gb"


class Economics(Section):
    """What traffic is worth: per video (the first three fields) or per GB (the next three)."""

    # fmt: off
    requests_per_user: _Usage | None = described(
        "Video requests", "How many videos a user requests.", units.Unit("per user per month"),
        default=10.0, symbol="K", published=True,
    )
    backhaul_cost: Money | None = described(
        "Backhaul cost", "What one transfer of a video over the backhaul costs the operator.",
        units.MONEY.per("video"), default=1.0, symbol="sᵇʰ", published=True,
    )
    surcharge: Money | None = described(
        "Retailer's surcharge", "What a retailer earns for each video served from a cache. By "
        "default the backhaul cost, as in the paper.", units.MONEY.per("view"), symbol="sˡᵈ",
        hint="What a retailer earns on each view served from a cache.",
    )
    gb_per_user: _Usage | None = described(
        "Video traffic", "How much of these retailers' video a user watches. With it, money is per "
        "GB and a retailer's share is of the gigabytes.", units.GB.per("user per month"),
        replaces=("requests_per_user",),
    )
    backhaul_cost_per_gb: Money | None = described(
        "Backhaul cost", "What a GB over the backhaul costs the operator.", units.MONEY_PER_GB,
        when=When("gb_per_user"), replaces=("backhaul_cost",), symbol="sᵇʰ",
    )
    surcharge_per_gb: Money | None = described(
        "Retailer's surcharge", "What a retailer earns for each GB served from a cache. By default "
        "the backhaul cost.", units.MONEY_PER_GB, when=When("gb_per_user"), replaces=("surcharge",),
        symbol="sˡᵈ", hint="What a retailer earns on each GB served from a cache.",
    )
    currency: Annotated[str, Field(min_length=1, max_length=16)] | None = described(
        "Currency", "A label for all the money, such as `EUR`. Nothing is converted."
    )
    # fmt: on

    @property
    def per_gb(self) -> bool:
        return self.gb_per_user is not None

    @property
    def usage(self) -> float:
        """A user's requests, or GB, in a month."""
        return self.gb_per_user or self.requests_per_user or 0.0

    @property
    def saved_per_hit(self) -> float:
        """The backhaul cost of a video, or of a GB."""
        return self.backhaul_cost_per_gb or self.backhaul_cost or 0.0

    @property
    def earned_per_hit(self) -> float:
        """The surcharge on a video, or on a GB, for a retailer without its own."""
        return self.surcharge_per_gb or self.surcharge or self.saved_per_hit

    def _check_given(self, names: set[str]) -> None:
        if not (per_gb := next((name for name in PER_GB if name in names), None)):
            return
        if name := next((name for name in PER_VIDEO if name in names), None):
            twins = dict(zip([*PER_VIDEO, *PER_GB], [*PER_GB, *PER_VIDEO], strict=True))
            unit, stray = ("GB", name) if self.per_gb else ("video", per_gb)
            raise fault(
                f"money is per video or per GB: give `{name}` or `{per_gb}`, not both; per "
                f"{unit}, `{twins[stray]}` takes the place of `{stray}`",
                at=per_gb,
            )
        if name := next((name for name in PER_GB[:2] if name not in names), None):
            message = f"money per GB needs `{name}` as well as `{per_gb}`; it has no default"
            raise fault(message, at=name)

"""The section of a scenario that says what a hit is worth: per video, or per GB."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app.schemas.common import RequestModel, fault

Money = Annotated[float, Field(ge=1e-12, le=1e12)]
_Usage = Annotated[float, Field(ge=1e-6, le=1e9)]

PER_VIDEO = {"requests_per_user": 10.0, "backhaul_cost": 1.0, "surcharge": None}
PER_GB = "gb_per_user", "backhaul_cost_per_gb", "surcharge_per_gb"


class Economics(RequestModel):
    """What traffic is worth: per video (the first three fields) or per GB (the next three)."""

    requests_per_user: _Usage | None = Field(
        10.0, description="K: video requests per user per month."
    )
    backhaul_cost: Money | None = Field(
        1.0, description="s^bh: what one transfer of a video over the backhaul costs the operator."
    )
    surcharge: Money | None = Field(
        None,
        description="s^ld: what a retailer earns for each video served from a cache. "
        "null means equal to `backhaul_cost`, as in the paper.",
    )
    gb_per_user: _Usage | None = Field(
        None,
        description="The GB of these retailers' video that a user watches in a month. With it, "
        "money is per GB and a retailer's `share` is of the gigabytes.",
    )
    backhaul_cost_per_gb: Money | None = Field(
        None, description="What a GB over the backhaul costs the operator; with `gb_per_user`."
    )
    surcharge_per_gb: Money | None = Field(
        None,
        description="What a retailer earns for each GB served from a cache. null means equal to "
        "`backhaul_cost_per_gb`.",
    )
    currency: Annotated[str, Field(min_length=1, max_length=16)] | None = Field(
        None, description="A label for all the money, such as `EUR`. Nothing is converted."
    )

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

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        values = self.__dict__
        per_gb = [name for name in PER_GB if values[name] is not None]
        for name, default in PER_VIDEO.items():
            if not per_gb:
                self._fill(name, values[name] or default)
            elif name in self.model_fields_set and values[name] is not None:
                twins = dict(zip([*PER_VIDEO, *PER_GB], [*PER_GB, *PER_VIDEO], strict=True))
                unit, stray = ("GB", name) if self.per_gb else ("video", per_gb[0])
                raise fault(
                    f"money is per video or per GB: give {name} or {per_gb[0]}, not both; per "
                    f"{unit}, {twins[stray]} takes the place of {stray}",
                    at=per_gb[0],
                )
            else:
                self._fill(name, None)
        for name in PER_GB[:2]:
            if per_gb and values[name] is None:
                message = f"money per GB needs {name} as well as {per_gb[0]}; it has no default"
                raise fault(message, at=name)
        return self

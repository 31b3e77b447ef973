"""The network of a scenario: its radio, its sites and its users."""

from typing import Self

from pydantic import Field, model_validator

from app.schemas.common import Identifier, fault
from app.schemas.scenario.radio import RadioSetting, optional

__all__ = ["DEMAND_MAP", "Network", "RadioSetting"]

DEMAND_MAP = (
    "The `id` of an uploaded demand map: the users in the layout's area follow it. It sets where "
    "they are, not how many."
)


class Network(RadioSetting):
    """The sites, the users and the radio between them."""

    site_density: float | None = optional(
        "λ: sites per km², placed at random (Poisson). 10 unless this or `layout_id` is given.",
        ge=1e-4,
        le=1e6,
    )
    layout_id: Identifier | None = Field(
        None, description="The `id` of an uploaded site list, in place of `site_density`."
    )
    demand_map_id: Identifier | None = Field(None, description=DEMAND_MAP)
    user_density: float | None = optional("ζ: users per km².", 50.0, ge=1e-6, le=1e9)
    subscribers: float | None = optional(
        "The users in the whole area, in place of `user_density`. It needs a layout or `area_km2`.",
        ge=1,
        le=1e10,
    )
    area_km2: float | None = optional(
        "For Poisson sites: the area served, in km², which gives totals. A layout has its own.",
        ge=1e-3,
        le=1e9,
    )

    @property
    def is_paper_case(self) -> bool:
        """Whether h(p) has the form of Theorem 1, which shadowing and load leave intact."""
        return self.layout_id is None and self.has_closed_form and not self.noise_w

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.layout_id is not None:
            self._at_most_one("site_density", "layout_id")
            self._refuse(["area_km2"], "Poisson sites, since a layout has its own area")
        else:
            self._refuse(["demand_map_id"], "a `layout_id`")
            self._default({"site_density": 10.0})
        if self.subscribers is None:
            self._default({"user_density": 50.0})
            return self
        self._drop_defaults("user_density")
        self._at_most_one("user_density", "subscribers")
        if self.layout_id is None and self.area_km2 is None:
            raise fault(
                "subscribers need an area: give `area_km2` or `layout_id`", at="subscribers"
            )
        return self

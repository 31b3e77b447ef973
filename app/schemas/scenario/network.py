"""The network of a scenario: its radio, its sites and its users."""

from typing import Self

from pydantic import model_validator

from app.schemas import units
from app.schemas.common import Identifier, fault
from app.schemas.described import When, described
from app.schemas.scenario.radio import RadioSetting


class Network(RadioSetting):
    """The sites, the users and the radio between them."""

    # fmt: off
    site_density: float | None = described(
        "Site density", "The sites are placed at random (Poisson).", units.Unit("sites per km²"),
        default=10.0, ge=1e-4, le=1e6, unless=("layout_id",), symbol="λ", echoed=True,
    )
    layout_id: Identifier | None = described("Site list", "The `id` of an uploaded site list.")
    demand_map_id: Identifier | None = described(
        "Demand map", "The `id` of an uploaded demand map: the users in the layout's area follow "
        "it. It sets where they are, not how many.", when=When("layout_id"),
    )
    user_density: float | None = described(
        "User density", "How many users there are.", units.Unit("users per km²"),
        default=50.0, ge=1e-6, le=1e9, symbol="ζ", published=True,
    )
    subscribers: float | None = described(
        "Subscribers", "The users in the whole area. It needs a layout or `area_km2`.",
        units.Unit("subscribers", is_whole=True), ge=1, le=1e10, replaces=("user_density",),
    )
    area_km2: float | None = described(
        "Area", "The area that Poisson sites serve, which gives totals. A layout has its own.",
        units.KM2, ge=1e-3, le=1e9, unless=("layout_id",),
        hint="With an area, money is shown for the whole network.",
    )
    # fmt: on

    @property
    def is_paper_case(self) -> bool:
        """Whether h(p) has the form of Theorem 1, which shadowing and load leave intact."""
        return self.layout_id is None and self.has_closed_form and not self.noise_w

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.subscribers and not (self.layout_id or self.area_km2):
            message = "subscribers need an area: give `area_km2` or `layout_id`"
            raise fault(message, at="subscribers")
        return self

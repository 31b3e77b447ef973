"""The radio network of a scenario."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app import limits
from app.schemas.common import Identifier, RequestModel

_MAX_THRESHOLD = 10 ** (limits.MAX_THRESHOLD_DB / 10)

# Setting one of these fields drops the other way of saying the same thing.
REPLACES = {
    "network.sinr_threshold": "sinr_threshold_db",
    "network.sinr_threshold_db": "sinr_threshold",
}


class RadioSetting(RequestModel):
    """How signals fade and what it takes to be covered."""

    path_loss_exponent: float = Field(
        4.0,
        ge=limits.MIN_PATH_LOSS_EXPONENT,
        le=limits.MAX_PATH_LOSS_EXPONENT,
        description="α: received power falls as distance to the power −α. No unit.",
    )
    sinr_threshold: Annotated[float, Field(ge=1 / _MAX_THRESHOLD, le=_MAX_THRESHOLD)] | None = (
        Field(
            None,
            description="δ: the least SINR that serves a video, as a ratio (not dB). "
            "0.01 unless this or `sinr_threshold_db` is given.",
        )
    )
    sinr_threshold_db: (
        Annotated[float, Field(ge=-limits.MAX_THRESHOLD_DB, le=limits.MAX_THRESHOLD_DB)] | None
    ) = Field(None, description="δ in dB, in place of `sinr_threshold`.")
    tx_power_w: float = Field(
        2.0,
        ge=1e-6,
        le=1e6,
        description="P: each site's transmit power, in watts. It matters only with noise.",
    )
    noise_power_w: float = Field(
        0.0,
        ge=0,
        le=1,
        description="σ²: noise power at the user, in watts (−100 dBm is 1e-13). "
        "0 is the paper's case, in which only interference counts.",
    )
    reference_loss_db: float = Field(
        0.0,
        ge=-100,
        le=200,
        description="L: the path loss at 1 metre, in dB. It matters only with noise.",
    )

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if self.sinr_threshold_db is not None:
            self._at_most_one("sinr_threshold", "sinr_threshold_db")
        elif self.sinr_threshold is None:
            self._fill("sinr_threshold", 0.01)
        return self


class Network(RadioSetting):
    """The sites, the users and the radio between them."""

    site_density: Annotated[float, Field(ge=1e-4, le=1e6)] | None = Field(
        None,
        description="λ: sites per km², placed at random (Poisson). "
        "10 unless this or `layout_id` is given.",
    )
    layout_id: Identifier | None = Field(
        None, description="The `id` of an uploaded site list, in place of `site_density`."
    )
    user_density: float = Field(50.0, ge=1e-6, le=1e9, description="ζ: users per km².")

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.layout_id is not None:
            self._at_most_one("site_density", "layout_id")
        elif self.site_density is None:
            self._fill("site_density", 10.0)
        return self

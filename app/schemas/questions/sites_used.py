"""What a reply says about the network that it was computed on."""

from typing import Annotated, Literal, NotRequired

from typing_extensions import TypedDict

from app.schemas.common import about
from app.schemas.uploads.demand_maps import UsersUsed

_ERROR = "The estimated absolute error of the hit probabilities."


class LayoutUsed(TypedDict):
    """The uploaded site list behind a result."""

    id: Annotated[str, about("The layout's id.")]
    site_density: Annotated[float, about("λ: its sites per km² of service area.")]
    numerical_error: Annotated[float, about(_ERROR)]
    users: NotRequired[
        Annotated[UsersUsed, about("Where the users are; absent if they are even over the area.")]
    ]


class NetworkDerived(TypedDict):
    """What follows from the network's fields."""

    sinr_threshold: Annotated[float, about("δ, as a ratio.")]
    sinr_threshold_db: Annotated[float, about("δ, in dB.")]
    noise_power_w: Annotated[float, about("The noise at the user, in watts.")]
    noise_power_dbm: Annotated[float | None, about("The same in dBm; null without noise.")]
    user_density: Annotated[float, about("ζ: users per km².")]
    limited_by: Annotated[
        Literal["noise", "interference"],
        about("`noise` if `noise_loss` is a half or more. Neither costs a hit at a margin of 0."),
    ]
    noise_loss: Annotated[
        float,
        about("The share of its hits that noise costs a video which few sites hold, 0 to 1."),
    ]
    numerical_error: Annotated[float, about(f"{_ERROR} 0 where a formula gives them.")]
    profit_error: Annotated[
        float,
        about(
            "The share of itself by which that error may move the operator's profit: 0.01 is 1%. "
            "A certificate proves the prices for the computed curve, and does not include this."
        ),
    ]
    busy_hour_mbps_per_site: NotRequired[
        Annotated[
            float | None,
            about(
                "The video traffic of a mean site in Mbit/s, with 8% of a day's traffic in its "
                "busy hour. null if the videos have no sizes; absent from questions without money."
            ),
        ]
    ]


Layout = Annotated[LayoutUsed | None, about("The layout used; null for Poisson sites.")]
Derived = Annotated[NetworkDerived, about("The threshold, noise, users and numerical error used.")]
ON_POISSON = about(
    "What Poisson sites at the layout's density would give; null without a layout, or unless every "
    "site has a cache."
)

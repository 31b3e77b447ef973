"""What a reply says about the sites that it was computed on."""

from typing import Annotated

from typing_extensions import TypedDict

from app.schemas.common import about


class LayoutUsed(TypedDict):
    """The uploaded site list behind a result."""

    id: Annotated[str, about("The layout's id.")]
    site_density: Annotated[float, about("λ: its sites per km² of service area.")]
    numerical_error: Annotated[
        float, about("The estimated absolute error of its hit probabilities.")
    ]


Layout = Annotated[LayoutUsed | None, about("The layout used; null for Poisson sites.")]
ON_POISSON = about("What Poisson sites at the layout's density would give; null without a layout.")

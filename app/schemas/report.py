"""POST /report: the offer sheet. Its reply is a workbook."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app import limits
from app.schemas.assignments import KEEP, Keep
from app.schemas.common import fault
from app.schemas.offers import OffersRequest

MAX_NOTES = 20


class ReportRequest(OffersRequest):
    """The market to make offers in, and what the sheet should say besides."""

    keep: Keep = Field({}, description=KEEP)
    title: Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)] | None = Field(
        None, description="The heading of the first sheet."
    )
    notes: list[Annotated[str, Field(max_length=2000)]] = Field(
        [],
        max_length=MAX_NOTES,
        description="Texts to list with the warnings, such as those about a retailer list. The "
        "warnings about stored uploads are listed without being sent.",
    )

    @property
    def lists_sites(self) -> bool:
        return self.scenario.network.layout_id is not None and self.scenario.lease == "sites"

    @model_validator(mode="after")
    def _has_sites_to_keep(self) -> Self:
        if self.keep and not self.lists_sites:
            raise fault("sites can be kept only on a layout, with `lease` set to sites", at="keep")
        return self

"""POST /report: the offer sheet. Its reply is a workbook."""

from typing import Annotated

from pydantic import Field

from app import limits
from app.schemas.questions.offers import OffersRequest

MAX_NOTES = 20


class ReportRequest(OffersRequest):
    """The market to make offers in, and what the sheet should say besides."""

    title: Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)] | None = Field(
        None, description="The heading of the first sheet."
    )
    notes: list[Annotated[str, Field(max_length=2000)]] = Field(
        [],
        max_length=MAX_NOTES,
        description="Texts to list with the warnings, such as those about a retailer list. The "
        "warnings about stored uploads are listed without being sent.",
    )

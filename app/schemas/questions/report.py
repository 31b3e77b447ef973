"""POST /report: the offer sheet. Its reply is a workbook."""

from typing import Annotated

from pydantic import Field

from app import limits
from app.schemas.described import described
from app.schemas.questions.offers import OffersRequest

MAX_NOTES, MAX_NOTE_LENGTH = 20, 2000
Title = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)]
Notes = Annotated[
    list[Annotated[str, Field(max_length=MAX_NOTE_LENGTH)]], Field(max_length=MAX_NOTES)
]


class ReportRequest(OffersRequest):
    """The market to make offers in, and what the sheet should say besides."""

    title: Title | None = described("Title", "The heading of the first sheet.")
    notes: Notes = Field(
        [],
        description="Texts to list with the warnings, such as those about a retailer list. The "
        "warnings about stored uploads are listed without being sent.",
    )

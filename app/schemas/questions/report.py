"""POST /report: the offer sheet. Its reply is a workbook."""

from typing import Annotated

from pydantic import AfterValidator, Field

from app import limits
from app.schemas.described import described
from app.schemas.questions.agreed import Name
from app.schemas.questions.offers import OffersRequest
from app.schemas.scenario.fields import scenario_fields

MAX_NOTES, MAX_NOTE_LENGTH = 20, 2000
Title = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)]
Notes = Annotated[
    list[Annotated[str, Field(max_length=MAX_NOTE_LENGTH)]], Field(max_length=MAX_NOTES)
]


def _known_path(path: str) -> str:
    if path != "retailers" and path not in scenario_fields():
        raise ValueError('must be "retailers", or the path of a field such as "costs.per_tb"')
    return path


Guesses = Annotated[
    list[Annotated[str, Field(max_length=100), AfterValidator(_known_path)]], Field(max_length=200)
]


class ReportRequest(OffersRequest):
    """The market to make offers in, and what the sheet should say besides."""

    title: Title | None = described("Title", "The heading of the first sheet.")
    notes: Notes = Field([], description="Texts of your own, to list after the warnings.")
    # fmt: off
    guesses: Guesses = described(
        "Guesses", "The paths of the scenario's fields that are still guesses, such as those that "
        "`GET /presets` lists; `retailers` stands for their shares. The sheet marks them.",
        default=[], published=True, exclude_if=lambda guesses: not guesses,
    )
    for_retailer: Name | None = described(
        "Letter for", "A retailer's name. The workbook is then a letter to it, with its terms, its "
        "sites and its gain. It says nothing of the other retailers or of the operator's costs and "
        "profit, and leaves out `title` and `notes`, which might.",
    )
    # fmt: on

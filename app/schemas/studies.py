"""A study as one JSON document: a scenario, the analyst's decisions, and its files as read."""

from typing import Annotated, Any, Literal

from pydantic import Field
from typing_extensions import TypedDict

from app import limits
from app.schemas.common import Identifier, RequestModel, Warnings, about
from app.schemas.described import Section, like
from app.schemas.questions.agreed import Agreed
from app.schemas.questions.offers import Correlation, Keep, OffersRequest, Uncertainty
from app.schemas.questions.report import Guesses, Notes, ReportRequest, Title
from app.schemas.scenario.scenario import Scenario, ScenarioRequest

# Format 2 added the own-cell rule, the costs and places of caches, and sites' backhaul costs.
# Format 3 added a catalogue's history, and refills from it.
# Format 4 added agreed terms, and the figures that are still guesses.
FORMAT = 4


class Decisions(Section):
    """What the analyst has settled. Every question that takes one of these starts from it."""

    demand_uncertainty: Uncertainty | None = like(
        OffersRequest, "demand_uncertainty", published=False
    )
    correlation: Correlation | None = like(OffersRequest, "correlation", published=False)
    keep: Keep | None = like(OffersRequest, "keep", published=False)
    agreed: Agreed | None = like(OffersRequest, "agreed", published=False)
    guesses: Guesses | None = like(ReportRequest, "guesses", published=False)
    title: Title | None = like(ReportRequest, "title")
    notes: Notes | None = Field(None, description="Texts that the offer sheet lists as warnings.")


class SaveRequest(ScenarioRequest):
    """A study whose files are uploads on this server."""

    decisions: Decisions = Field(Decisions(), description="What the analyst has settled.")


class PackedArray(RequestModel):
    type: Literal["<f8", "<i8", "<u4", "|u1", "|b1"]
    shape: Annotated[list[Annotated[int, Field(ge=0)]], Field(min_length=1, max_length=2)]
    data: str
    """The bytes, row after row, compressed with zlib and written in base 64."""


class PackedFile(RequestModel):
    name: Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH)] | None
    summary: dict[str, Any]
    arrays: Annotated[dict[str, PackedArray], Field(max_length=20)]


class StudyDocument(RequestModel):
    study: Literal[1, 2, 3, 4]
    """The formats differ only in optional members, so one model reads them all."""
    scenario: Scenario = Scenario()
    decisions: Decisions = Decisions()
    files: dict[Identifier, PackedFile] = Field({}, max_length=limits.MAX_CURVES + 3)
    """By the ids that the scenario names."""


class OpenedStudy(TypedDict):
    """A study, with its files stored as uploads."""

    scenario: Annotated[dict[str, Any], about("As it was saved, with the ids of this server.")]
    decisions: Annotated[dict[str, Any], about("Those that were saved; none for a bare scenario.")]
    warnings: Warnings

"""A question as one record, which its route, its command and its method of a study share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from app.errors import CellmarketError, FieldError
from app.schemas.questions.coverage import RENAMED, RentalQuery
from app.schemas.scenario.scenario import Scenario, ScenarioRequest
from app.services.context import Context
from app.services.replies.tables import Table

Request = TypeVar("Request", bound=BaseModel)
Answer = TypeVar("Answer", bound=Mapping[str, Any])
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Question(Generic[Request, Answer]):
    """The services point at a field as it stands in a scenario, and know no request's shape."""

    request: type[Request]
    answer: type[Answer]
    compute: Callable[[Context, Request], Answer]
    seconds: Callable[[Request], float]
    """The rough cost on one core, which chooses a queue; infinite if the request does not tell."""
    table: Callable[[Answer], Table]
    formats: Mapping[str, Callable[[Answer], bytes]] = field(default_factory=dict)
    """Beside JSON and the table's CSV, by media type."""
    screen: Callable[[Context, Request], object] | None = None
    """Refuses too much work quickly, so that the refusal does not wait in a queue."""

    def ask(self, ctx: Context, request: Request) -> Answer:
        return for_request(self.compute, ctx, request)


def for_request(
    work: Callable[[Context, Request], Outcome], ctx: Context, request: Request
) -> Outcome:
    """Do the work. An error points into this request, and names the file behind an upload's id."""
    try:
        return work(ctx, request)
    except CellmarketError as error:
        scenario = getattr(request, "scenario", request)
        if isinstance(request, ScenarioRequest):
            error.relocate(_below_scenario)
        elif isinstance(request, RentalQuery):
            error.relocate(_as_parameter)
        sources = getattr(scenario, "sources", None) or {}
        if named := [id for id in sources if id in error.detail]:
            more = f" It was uploaded from {sources[max(named, key=len)]}."
            error.detail += more
            error.errors = [FieldError(at, detail + more) for at, detail in error.errors]
        raise


def _below_scenario(pointer: str) -> str:
    is_inside = pointer[1:].partition("/")[0] in Scenario.model_fields
    return f"/scenario{pointer}" if is_inside else pointer


def _as_parameter(pointer: str) -> str:
    path = pointer[1:].replace("/", ".")
    # A catalogue as a whole is at fault when it has no sizes.
    name = "video_size_gb" if path == "catalogue" else RENAMED.get(path, path.rpartition(".")[2])
    return f"/{name}"

"""How a question about a scenario is answered: in its lane, as JSON or as CSV."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from fastapi import Request, Response

from app.api.http.problems import problems
from app.api.http.replies import CSV_RESPONSE, csv_reply, json_reply, wants_csv
from app.api.http.routing import body_warnings, context_of, lanes_of
from app.services.context import Context
from app.services.replies.tables import Table

Question = TypeVar("Question")
Answer = TypeVar("Answer", bound=Mapping[str, Any])
TABLE_RESPONSES = CSV_RESPONSE | problems(413, 429, 503)


async def answer(
    request: Request,
    seconds: float,
    service: Callable[[Context, Question], Answer],
    question: Question,
    table: Callable[[Answer], Table] | None = None,
) -> Response:
    """Compute a reply, and write it too, in the lane that its expected `seconds` belong to."""

    def reply() -> Response:
        result = service(context_of(request), question)
        if doubts := body_warnings(request):
            result = cast(Answer, {**result, "warnings": result["warnings"] + doubts})
        if table and wants_csv(request):
            return csv_reply(table(result), result["warnings"])
        return json_reply(result)

    return await lanes_of(request).run(seconds, reply)

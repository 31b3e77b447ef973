"""How a question is answered over HTTP: in its lane, in the format that the caller prefers."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response

from app.api.http.problems import problems
from app.api.http.replies import CSV_RESPONSE, csv_reply, json_reply, prefers, warning_headers
from app.api.http.routing import body_warnings, context_of, lanes_of, make_router
from app.services.questions.question import Question, for_request

Examples = Mapping[str, Mapping[str, Any]]
"""The bodies that "Try it out" offers, by their summaries."""


def example_body(examples: Examples) -> Any:
    numbered = enumerate(examples.items(), start=1)
    return Body(
        openapi_examples={
            f"example_{number}": {"summary": summary, "value": value}
            for number, (summary, value) in numbered
        }
    )


async def answer(
    request: Request, question: Question[Any, Any], asked: Any, has_formats: bool = True
) -> Response:
    """Compute a reply, and write it too, in the lane that its expected seconds belong to."""
    context, lanes = context_of(request), lanes_of(request)

    def reply() -> Response:
        result = question.ask(context, asked)
        if doubts := body_warnings(request):
            result["warnings"] = result["warnings"] + doubts
        for kind, write in question.formats.items():
            if prefers(request, kind):
                return Response(write(result), 200, warning_headers(result["warnings"]), kind)
        if has_formats and prefers(request, "text/csv"):
            return csv_reply(question.table(result), result["warnings"])
        return json_reply(result)

    if question.screen:
        await lanes.quick.run(for_request, question.screen, context, asked)
    return await lanes.run(question.seconds(asked), reply)


def question_router(
    tag: str,
    path: str,
    name: str,
    question: Question[Any, Any],
    description: str,
    examples: Examples,
    needs_body: bool = True,
) -> APIRouter:
    """The route that takes a question's request as a JSON body. `name` is its operation's id."""

    async def handler(request: Request, body: Any) -> Response:
        return await answer(request, question, body)

    handler.__annotations__["body"] = Annotated[question.request, example_body(examples)]
    handler.__defaults__ = None if needs_body else (question.request(),)
    others = {kind: {"schema": {"type": "object"}} for kind in question.formats}
    success = CSV_RESPONSE[200] | {"content": CSV_RESPONSE[200]["content"] | others}
    router = make_router(tag)
    router.post(
        path,
        name=name,
        description=description,
        response_model=question.answer,
        responses=problems(413, 429, 503) | {200: success},
    )(handler)
    return router

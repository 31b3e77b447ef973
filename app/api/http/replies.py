"""Results as JSON or, when the caller prefers it, CSV."""

from collections.abc import Iterable, Mapping
from typing import Any

import orjson
from fastapi import Request, Response
from pydantic import BaseModel
from pydantic_core import to_json

from app.schemas.common import Notice
from app.services.replies.tables import Table, to_csv

WARNINGS_HEADER = "Cellmarket-Warnings"

CSV_RESPONSE: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The result; with `Accept: text/csv`, its table.",
        "content": {"text/csv": {"schema": {"type": "string"}}},
        "headers": {
            WARNINGS_HEADER: {
                "description": "In a CSV reply, the codes of the result's warnings, if any.",
                "schema": {"type": "string"},
            }
        },
    }
}


def raw_header(request: Request, name: bytes) -> bytes:
    """A header's value, or nothing. On the pricing path `request.headers` costs too much."""
    for key, value in request.scope["headers"]:
        if key == name:
            return bytes(value)
    return b""


def prefers(request: Request, media_type: str) -> bool:
    """Whether Accept ranks this type above JSON; of equals, the first named wins."""
    accept = raw_header(request, b"accept").decode("latin-1").lower()
    if media_type not in accept:
        return False
    ranks = {}
    for position, entry in enumerate(accept.split(",")):
        kind, *options = (part.strip() for part in entry.split(";"))
        quality = next((option[2:] for option in options if option.startswith("q=")), "1")
        ranks[kind] = float(quality) if quality.replace(".", "", 1).isdecimal() else 1.0, -position
    rank = ranks.get(media_type, (0.0, 0))
    json = ranks.get("application/json") or (ranks.get("*/*", (0.0, 0))[0], -len(accept))
    return rank[0] > 0 and rank > json


def warning_headers(warnings: Iterable[Notice]) -> dict[str, str]:
    """For a reply in a format that has no place for warnings."""
    headers = {"Vary": "Accept"}
    if codes := ", ".join(notice.code for notice in warnings):
        headers[WARNINGS_HEADER] = codes
    return headers


def csv_reply(table: Table, warnings: Iterable[Notice] = ()) -> Response:
    return Response(to_csv(table), headers=warning_headers(warnings), media_type="text/csv")


def json_reply(
    result: BaseModel | Mapping[str, object],
    status: int = 200,
    headers: Mapping[str, str] | None = None,
) -> Response:
    if isinstance(result, dict):
        body = orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY)
    else:
        body = to_json(result)
    return Response(body, status, headers, "application/json")

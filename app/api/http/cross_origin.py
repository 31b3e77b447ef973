"""CORS: what lets a page on another web site call the API from a browser."""

import re
from collections.abc import Collection

from fastapi import Response
from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from app.api.http.problems import problem_reply
from app.api.http.replies import WARNINGS_HEADER
from app.codes import Fault
from app.errors import ForbiddenError, SettingsError
from app.settings import Settings

_ORIGIN = re.compile(r"([a-z][a-z0-9+.-]*)://(\[[0-9a-f:.]+\]|[a-z0-9_.-]+)(:\d{1,5})?/?")
_USUAL_PORTS = {"http": ":80", "https": ":443"}
_READABLE = (
    *("Allow", "Content-Disposition", "Location", "Retry-After", "WWW-Authenticate"),
    *("X-Request-ID", WARNINGS_HEADER),
)


def allowed_origins(settings: Settings) -> set[str]:
    """The origins as a browser writes them. Raises SettingsError for one that cannot be used."""
    entries = {entry for part in settings.cors_origins.split(",") if (entry := part.strip())}
    if "*" in entries and settings.api_keys is None:
        raise SettingsError(
            "CELLMARKET_CORS_ORIGINS=* would let any web site read and delete your data. "
            "Name the sites, or set CELLMARKET_API_KEYS."
        )
    return {entry if entry == "*" else _origin(entry) for entry in entries}


def _origin(entry: str) -> str:
    if not (match := _ORIGIN.fullmatch(entry.lower())):
        raise SettingsError(
            "CELLMARKET_CORS_ORIGINS must be origins separated by commas, such as "
            "https://tool.example.com or http://localhost:3000, with no path or wildcard."
        )
    scheme, host, port = match.groups("")
    return f"{scheme}://{host}{'' if port == _USUAL_PORTS.get(scheme) else port}"


class CrossOrigin(CORSMiddleware):
    """Stands before the check of keys: a browser sends no key with its preflight request."""

    def __init__(self, app: ASGIApp, origins: Collection[str]) -> None:
        super().__init__(
            app,
            allow_origins=origins,
            allow_methods=("GET", "HEAD", "POST", "DELETE"),
            allow_headers=["*"],
            allow_private_network=True,
            expose_headers=_READABLE,
        )

    def preflight_response(self, request_headers: Headers) -> Response:
        reply = super().preflight_response(request_headers)
        if reply.status_code == 200:
            return reply
        detail = "The origin is not in CELLMARKET_CORS_ORIGINS, or the API has no such method."
        return problem_reply(ForbiddenError(detail, code=Fault.origin_not_allowed))

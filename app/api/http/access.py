"""Who may call the service: holders of a key or, without keys, anyone but another web site."""

import hashlib
import hmac
import ipaddress
import os
import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

from fastapi import FastAPI, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.http.cross_origin import allowed_origins
from app.api.http.problems import problem_reply, problems
from app.codes import Fault
from app.errors import CellmarketError, ForbiddenError, SettingsError
from app.settings import Settings

_OPEN_PATHS = {"", "/", "/docs", "/docs/", "/openapi.json", "/fields", "/health", "/ready"}
_OPEN_FOLDERS = ("/static/", "/docs/assets/")
_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]{1,254}?)\.?)(?::\d{1,5})?")


class UnauthorizedError(CellmarketError):
    status = 401
    code = Fault.unauthorized


def is_open(path: str) -> bool:
    """Whether a path holds nobody's data, and so is served to all."""
    return path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS)


class Keys:
    """Bearer keys. Digests are compared, all of them, so timing tells nothing of any key."""

    def __init__(self, text: str) -> None:
        keys = [key for part in text.split(",") if (key := part.strip())]
        if not keys:
            raise SettingsError(
                "CELLMARKET_API_KEYS is set but holds no key. Give it one, or unset it to serve "
                "without keys."
            )
        for number, key in enumerate(keys, 1):
            if not (re.fullmatch(r"[!-~]+", key) and any(map(str.isalnum, key))):
                raise SettingsError(
                    f"CELLMARKET_API_KEYS: key {number} is not usable. A key is ASCII letters or "
                    "digits, with any punctuation but no spaces; commas separate keys."
                )
        self._digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def refusal(self, scope: Scope) -> Response | None:
        scheme, _, key = dict(scope["headers"]).get(b"authorization", b"").partition(b" ")
        if scheme.lower() != b"bearer":
            detail = "This service needs a key. Send it as `Authorization: Bearer KEY`."
            return problem_reply(UnauthorizedError(detail), {"WWW-Authenticate": "Bearer"})
        digest = hashlib.sha256(key.strip()).digest()
        if sum(hmac.compare_digest(digest, known) for known in self._digests):
            return None
        return problem_reply(
            UnauthorizedError("The key is not one of this service's."),
            {"WWW-Authenticate": 'Bearer error="invalid_token"'},
        )


class SameSite:
    """Keeps out the other web sites open in a user's browser.

    Such a site can address this service directly, and the browser then says so in Sec-Fetch-Site
    or Origin. Or it can point its own name at this machine (DNS rebinding), and that name is then
    in Host. It cannot do so with `localhost` or an IP address, so those are always allowed.
    """

    def __init__(self, allowed_hosts: str, origins: Collection[str] = ()) -> None:
        self._origins = {origin.encode() for origin in origins}
        entries = [entry for part in allowed_hosts.split(",") if (entry := part.strip())]
        self._names = {_host_name(entry) for entry in entries}
        if "" in self._names:
            raise SettingsError(
                "CELLMARKET_ALLOWED_HOSTS must be host names separated by commas, such as "
                "prices.example.com, with no scheme, path or wildcard."
            )

    def refusal(self, scope: Scope) -> Response | None:
        headers = dict(scope["headers"])
        host = headers.get(b"host", b"localhost").decode("latin-1")
        if not self._is_own(_host_name(host), scope):
            detail = (
                "Without keys, this service answers only to localhost and IP addresses. Add this "
                "host name to CELLMARKET_ALLOWED_HOSTS, or set CELLMARKET_API_KEYS."
            )
            return problem_reply(ForbiddenError(detail, code=Fault.host_not_allowed))
        if self._is_foreign(scope["method"], headers, host):
            detail = (
                "This service refuses requests made by other web sites, except those in "
                "CELLMARKET_CORS_ORIGINS."
            )
            return problem_reply(ForbiddenError(detail, code=Fault.origin_not_allowed))
        return None

    def _is_own(self, name: str, scope: Scope) -> bool:
        if _is_fixed(name) or name in self._names:
            return True
        # A client within this process has no socket, and calls the server by a made-up word.
        return "." not in name and name == (scope.get("server") or [None])[0]

    def _is_foreign(self, method: str, headers: dict[bytes, bytes], host: str) -> bool:
        if headers.get(b"origin") in self._origins:
            return False
        if site := headers.get(b"sec-fetch-site"):
            followed_link = method == "GET" and headers.get(b"sec-fetch-dest") == b"document"
            return not (site in (b"same-origin", b"none") or followed_link)
        if (origin := headers.get(b"origin")) is None:
            return False
        authority = origin.decode("latin-1").partition("://")[2]
        return authority.lower() != host.lower() and _host_name(authority) not in self._names


def _host_name(authority: str) -> str:
    """The name in `name`, `name:port` or `[address]:port`; empty if there is none."""
    match = _AUTHORITY.fullmatch(authority.lower())
    return (match[1] or match[2]) if match else ""


@lru_cache(maxsize=64)
def _is_fixed(name: str) -> bool:
    """Whether no outside DNS server has a say in where this name leads."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return True


def guard_for(settings: Settings) -> Keys | SameSite:
    """Raises SettingsError, without quoting any key, if the settings cannot be used."""
    origins = allowed_origins(settings)
    if settings.api_keys is not None:
        return Keys(settings.api_keys.get_secret_value())
    # Settings takes an empty variable for an absent one; here it is a secret that failed to load.
    if "api_keys" not in settings.model_fields_set and os.environ.get("CELLMARKET_API_KEYS") == "":
        return Keys("")
    return SameSite(settings.allowed_hosts, origins)


class Access:
    """Refuses a request before it is routed, and before any of its body is read."""

    def __init__(self, app: ASGIApp, guard: Keys | SameSite) -> None:
        self._app, self._guard = app, guard

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http":
            path = scope["path"].removeprefix(scope.get("root_path", ""))
            refusal = None if is_open(path) else self._guard.refusal(scope)
        await (refusal or self._app)(scope, receive, send)


def install_access(app: FastAPI, settings: Settings) -> None:
    guard, generate = guard_for(settings), app.openapi
    app.add_middleware(Access, guard=guard)

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            _describe(generate(), needs_key=isinstance(guard, Keys))
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]


def _describe(document: dict[str, Any], needs_key: bool) -> None:
    document["components"]["securitySchemes"] = {
        "key": {
            "type": "http",
            "scheme": "bearer",
            "description": "One of the server's CELLMARKET_API_KEYS, if it has any.",
        }
    }
    refusals = {str(status): reply for status, reply in problems(401, 403).items()}
    for path, operations in document["paths"].items():
        for operation in () if is_open(path) else operations.values():
            operation["security"] = [{"key": []}] if needs_key else [{"key": []}, {}]
            operation["responses"] = dict(sorted((operation["responses"] | refusals).items()))

"""The errors a caller can be told about. The API and the command each render them in one place."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class FieldError(NamedTuple):
    """One fault: `pointer` is a JSON pointer into the body, or "/name" for a query parameter."""

    pointer: str
    detail: str


class CellmarketError(Exception):
    """Base error. `code` is stable; `extra` holds further members of the problem document."""

    status = 500
    code = "internal_error"
    retry_after_s: int | None = None

    def __init__(
        self,
        detail: str,
        *,
        code: str | None = None,
        pointer: str | None = None,
        errors: Sequence[FieldError] = (),
        extra: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(detail)
        self.detail = detail
        self.code = code or self.code
        self.errors = list(errors) if pointer is None else [FieldError(pointer, detail), *errors]
        self.extra = extra or {}


class MalformedError(CellmarketError):
    status = 400
    code = "malformed_request"


class ForbiddenError(CellmarketError):
    status = 403
    code = "forbidden"


class NotFoundError(CellmarketError):
    status = 404
    code = "not_found"


class ConflictError(CellmarketError):
    status = 409
    code = "conflict"


class TooLargeError(CellmarketError):
    status = 413
    code = "body_too_large"


class InvalidInputError(CellmarketError):
    status = 422
    code = "invalid_input"


class TooMuchWorkError(InvalidInputError):
    """Each field is within its limit, but their combination is not."""

    code = "too_much_work"


class BusyError(CellmarketError):
    status = 429
    code = "busy"
    retry_after_s = 2


class StoreUnavailableError(CellmarketError):
    status = 503
    code = "store_unavailable"
    retry_after_s = 5


class DiskFullError(CellmarketError):
    status = 507
    code = "disk_full"


class SettingsError(CellmarketError):
    """The service cannot start as it is configured."""

    code = "bad_settings"

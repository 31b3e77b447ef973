"""The errors a caller can be told about. The API and the command each render them in one place."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from app.codes import Fault


class FieldError(NamedTuple):
    """One fault: `pointer` is a JSON pointer into the body, or "/name" for a query parameter."""

    pointer: str
    detail: str


class CellmarketError(Exception):
    """Base error. `code` is stable; `extra` holds further members of the problem document."""

    status = 500
    code: str = Fault.internal_error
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

    def relocate(self, moved: Callable[[str], str]) -> None:
        """Change the pointers, for a caller that knows better where the fields stand."""
        self.errors = [FieldError(moved(pointer), detail) for pointer, detail in self.errors]


class MalformedError(CellmarketError):
    status = 400
    code = Fault.malformed_request


class ForbiddenError(CellmarketError):
    status = 403
    code = Fault.forbidden


class NotFoundError(CellmarketError):
    status = 404
    code = Fault.not_found


class ConflictError(CellmarketError):
    status = 409
    code = Fault.conflict


class TooLargeError(CellmarketError):
    status = 413
    code = Fault.body_too_large


class InvalidInputError(CellmarketError):
    status = 422
    code = Fault.invalid_input


class TooMuchWorkError(InvalidInputError):
    """Each field is within its limit, but their combination is not."""

    code = Fault.too_much_work


class BusyError(CellmarketError):
    status = 429
    code = Fault.busy
    retry_after_s = 2


class StoreUnavailableError(CellmarketError):
    status = 503
    code = Fault.store_unavailable
    retry_after_s = 5


class DiskFullError(CellmarketError):
    status = 507
    code = Fault.disk_full


class SettingsError(CellmarketError):
    """The service cannot start as it is configured."""

    code = Fault.bad_settings

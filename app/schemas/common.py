"""Base models and field types shared by every request and response."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

STRICT = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class RequestModel(BaseModel):
    """Refuses unknown fields, NaN, and text or booleans in the place of numbers."""

    model_config = STRICT | ConfigDict(frozen=True)

    def _fill(self, name: str, value: object) -> None:
        """Set a default that depends on other fields."""
        self.__dict__[name] = value


class ResponseModel(BaseModel):
    """Built when first used, since most commands read no file and so need none of these."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True, defer_build=True)


def fault(message: str, at: str) -> PydanticCustomError:
    """A validator's error about the member `at` (such as "3/name") of the value it checks."""
    return PydanticCustomError("invalid_member", "{message}", {"at": at, "message": message})


def about(description: str) -> Any:
    """A field's description, for use inside Annotated."""
    return Field(description=description)


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


# JSON does not tell 500 from 500.0 or 5e2. Put this last in an integer's Annotated.
WHOLE = BeforeValidator(_whole)

Identifier = Annotated[str, Field(min_length=1, max_length=64)]


@dataclass(frozen=True)
class Notice:
    """Something to know before relying on a result."""

    code: Annotated[str, about("A stable name for the kind of warning.")]
    message: Annotated[str, about("What happened, and what to do about it.")]


Warnings = Annotated[list[Notice], about("What to know before relying on this result.")]

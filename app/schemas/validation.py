"""From JSON to a request model, or to an error that names each field at fault."""

import difflib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

import orjson
from pydantic import BaseModel, ValidationError
from pydantic_core import from_json
from typing_extensions import is_typeddict

from app import limits
from app.codes import Fault
from app.errors import FieldError, InvalidInputError
from app.schemas.common import Notice
from app.wording import quoted

Model = TypeVar("Model", bound=BaseModel)

_MOST_ERRORS = 20
# The longest valid request is a full list of views beside full lists of retailers and prices.
_MOST_VALUES = limits.MAX_VIDEOS + 4 * limits.MAX_RETAILERS
_MOST_MEMBERS = 3 * limits.MAX_RETAILERS

# What people who know the paper, or other tools, call our fields.
_OTHER_NAMES = {
    "alpha": ["path_loss_exponent"],
    "α": ["path_loss_exponent"],
    "delta": ["sinr_threshold"],
    "δ": ["sinr_threshold"],
    "threshold": ["sinr_threshold"],
    "lambda": ["site_density"],
    "λ": ["site_density"],
    "zeta": ["user_density"],
    "ζ": ["user_density"],
    "p": ["tx_power_w"],
    "power": ["tx_power_w"],
    "sigma2": ["noise_power_w"],
    "noise": ["noise_power_w"],
    "n": ["videos"],
    "beta": ["catalogue.zipf_exponent", "zipf_exponent"],
    "gamma": ["retailers.zipf_exponent", "zipf_exponent"],
    "q": ["cache_size", "cache_sizes", "size", "share"],
    "cache_size": ["size"],
    "v": ["count"],
    "k": ["requests_per_user"],
    "tau": ["fraction", "fractions"],
    "τ": ["fraction", "fractions"],
    "s_bh": ["backhaul_cost"],
    "s_ld": ["surcharge"],
}


_BELOW_RANGE = {
    "sinr_threshold": "It is a ratio; for decibels use `sinr_threshold_db`.",
    "noise_power_w": "It is in watts: −100 dBm is 1e-13.",
}


class RepeatedNameError(InvalidInputError):
    """A JSON object gives one name twice."""


def parse(
    model: type[Model], body: bytes, charset: str | None = None
) -> tuple[Model, list[Notice]]:
    data, doubts = decoded(body, charset)
    return validate(model, data), doubts


def decoded(body: bytes, charset: str | None = None) -> tuple[Any, list[Notice]]:
    """What a JSON body holds, and any doubt about its encoding.

    An empty body is the empty object. `charset` counts only if the body is not UTF-8.
    """
    if len(body) > _MOST_MEMBERS:
        _refuse_crowded(body)
    try:
        data = from_json(body.removeprefix(b"\xef\xbb\xbf"), cache_strings="keys") if body else {}
    except ValueError as error:
        if recoded := _as_utf8(body, charset):
            return decoded(recoded[0])[0], recoded[1]
        raise InvalidInputError(
            f"The body is not valid JSON: {error}.", code=Fault.malformed_json, pointer=""
        ) from None
    if not _has_every_member(data, body):
        # A second reading, for the repeated names that the first drops silently.
        json.loads(body, object_pairs_hook=_check_names, parse_int=_skip, parse_float=_skip)
    return data, []


def _as_utf8(body: bytes, charset: str | None) -> tuple[bytes, list[Notice]] | None:
    """A body in UTF-16, UTF-32 or a code page, recoded; None if it is UTF-8 already, or no text."""
    from app.ingest.formats.decoding import decode

    try:
        text = decode(body, None)
    except InvalidInputError:
        return None
    if text.encoding == "utf-8" and not text.notes:
        return None
    if text.notes and charset and "utf" not in charset.lower():
        with suppress(InvalidInputError, UnicodeError):
            named = decode(body, charset)
            body.decode(named.encoding)
            text = named
    message = (
        f"The body is not UTF-8, and its encoding was taken to be {text.encoding}. If names look "
        "wrong, send it as UTF-8 or give the `charset` in Content-Type."
    )
    doubts = [Notice(note.code, message) for note in text.notes]
    with text.open() as stream:
        # Without a NUL it cannot pass for UTF-16 again.
        return stream.read().replace("\0", "\x01").encode(), doubts


def _has_every_member(data: object, body: bytes) -> bool:
    """A quick proof that no name was repeated: written again, the data has as many colons."""
    if (colons := body.count(b":")) < 2:
        return True
    try:  # An escape could stand for a colon.
        return len(body) < 2**16 and b"\\u" not in body and orjson.dumps(data).count(b":") == colons
    except orjson.JSONEncodeError:
        return False


def _check_names(members: list[tuple[str, object]]) -> None:
    without_repeats(members)


def _skip(_: str) -> None:
    """Unlike a built-in, this lets other threads run during a long list."""


def without_repeats(members: list[tuple[str, object]]) -> dict[str, object]:
    """A JSON object from its members, of which no two may have one name."""
    found: dict[str, object] = {}
    for name, value in members:
        if name in found:
            message = f"{quoted(name)} is given twice in one object; merge the two."
            raise RepeatedNameError(message, pointer="")
        found[name] = value
    return found


def _refuse_crowded(body: bytes) -> None:
    """Refuse a body with more values than any valid request, before they take memory."""
    if _count_outside_text(body, b":") > _MOST_MEMBERS or (
        _count_outside_text(body, b",") > _MOST_VALUES
    ):
        raise InvalidInputError(
            f"The body holds more values than any request can: at most {limits.MAX_VIDEOS:,} "
            f"views and {limits.MAX_RETAILERS:,} retailers.",
            pointer="",
        )


def _count_outside_text(body: bytes, mark: bytes) -> int:
    """How often a mark occurs, leaving out strings only when they could decide a refusal."""
    count = body.count(mark)
    if count <= _MOST_MEMBERS or body.count(b'"') > 4 * _MOST_MEMBERS:
        return count
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    return sum(part.count(mark) for part in unescaped.split(b'"')[::2])


def validate(model: type[Model], data: object) -> Model:
    """The request in decoded JSON."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)
        raise invalid_input(details, field_paths(model)) from None


def invalid_input(
    details: Sequence[Mapping[str, Any]], known: Sequence[str] = ()
) -> InvalidInputError:
    """Pydantic's errors as ours; `known` holds the dotted paths that an unknown field may mean."""
    errors = [_field_error(detail, known) for detail in details[:_MOST_ERRORS]]
    summary = "; ".join(f"{error.pointer or 'the body'}: {error.detail}" for error in errors[:3])
    more = f" (and {len(details) - 3} more)" if len(details) > 3 else ""
    return InvalidInputError(summary + more, errors=errors)


def pointer_to(parts: Iterable[object]) -> str:
    """The JSON pointer of a location."""
    return "".join("/" + str(part)[:100].replace("~", "~0").replace("/", "~1") for part in parts)


def _field_error(detail: Mapping[str, Any], known: Sequence[str]) -> FieldError:
    location = [part for part in detail["loc"] if part not in ("<one>", "<list>")]
    message = detail["msg"].removeprefix("Value error, ").replace(" after validation", "")
    if detail["type"] == "invalid_member":
        location += filter(None, detail["ctx"]["at"].split("/"))
    elif detail["type"] == "extra_forbidden":
        path = ".".join(part for part in location[:-1] if isinstance(part, str))
        if path.endswith("retailers"):
            counted = [f"{path}.count", f"{path}.zipf_exponent"]
            known = counted if "<one>" in detail["loc"] else [f for f in known if f not in counted]
        message = "Unknown field. " + suggestion(str(location[-1]), known, path)
    elif detail["type"] in ("model_type", "dict_type", "model_attributes_type"):
        message = "Input should be an object"
    elif detail["type"] in ("greater_than_equal", "less_than_equal"):
        ((kind, limit),) = detail["ctx"].items()
        message = f"Input should be at {'least' if kind == 'ge' else 'most'} {limit:.10g}"
    if advice := _advice(detail, location):
        message = f"{message.rstrip('.')}. {advice}"
    return FieldError(pointer_to(location), message)


def _advice(detail: Mapping[str, Any], location: Sequence[object]) -> str | None:
    """What was probably meant, for the mistakes that people make most."""
    if detail["type"] == "greater_than_equal":
        return _BELOW_RANGE.get(str(location[-1]))
    if detail["type"] in ("model_type", "extra_forbidden") and "<one>" in detail["loc"]:
        return 'Retailers are {"count": 15}, or a list such as [{"name": "A", "share": 60}].'
    return None


def suggestion(name: str, known: Sequence[str], parent: str = "") -> str:
    """A sentence on what to write in place of the unknown `name` inside `parent`."""
    beside = _children(known, parent)
    if meant := likely_path(name, known, parent):
        return f"Did you mean `{beside.get(meant, meant)}`?"
    return f"Expected one of: {', '.join(beside.values())}." if beside else "None is expected here."


def likely_path(name: str, known: Sequence[str], parent: str = "") -> str | None:
    """The known dotted path that `name`, found inside `parent`, most likely stands for."""
    name, beside = name[:100].lower(), _children(known, parent)
    names = [*_OTHER_NAMES.get(name, []), name]
    names += difflib.get_close_matches(name, beside.values(), 1)
    names += difflib.get_close_matches(name, [path.rpartition(".")[2] for path in known], 1, 0.8)
    paths = (path for one in names for path in [*beside, *known] if f".{path}".endswith(f".{one}"))
    return next(paths, None)


def _children(known: Sequence[str], parent: str) -> dict[str, str]:
    """The paths directly inside `parent`, and their last names."""
    return {path: path.rpartition(".")[2] for path in known if path.rpartition(".")[0] == parent}


@cache
def field_paths(model: type[BaseModel]) -> list[str]:
    """The dotted path of every field of a model, however deep, shallowest first."""
    return sorted(dict.fromkeys(_paths(model, "")), key=lambda path: path.count("."))


def _paths(kind: Any, prefix: str) -> Iterator[str]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        members = {name: field.annotation for name, field in kind.model_fields.items()}
    elif is_typeddict(kind):
        members = get_type_hints(kind)
    else:
        for inner in get_args(kind):
            yield from _paths(inner, prefix)
        return
    for name, member in members.items():
        yield prefix + name
        yield from _paths(member, f"{prefix}{name}.")

"""The JSON of a scenario's or a study's file."""

import json
from typing import Any

from app import limits
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.validation import RepeatedNameError, without_repeats
from app.study.files import within_limit

_ADVICE = "A scenario is a JSON object; tables go in `sites`, `catalogue` or `retailers`."


def decoded(data: bytes) -> tuple[dict[str, Any], list[Notice]]:
    """The object, and any doubt about its encoding."""
    from app.ingest.formats.decoding import decode

    if b'"study"' not in data.replace(b"\0", b""):  # UTF-16 has those between the letters.
        within_limit(data, limits.MAX_JSON_BYTES)
    try:
        text = decode(data, None)
        with text.open() as stream:
            found = json.load(stream, object_pairs_hook=without_repeats)
    except RepeatedNameError as error:
        raise _refusal(error.detail) from None
    except (InvalidInputError, RecursionError):
        raise _refusal(_ADVICE) from None
    except json.JSONDecodeError as error:
        seen = error.doc[error.pos : error.pos + 30].partition("\n")[0].strip()
        cause = f"{error.msg.removesuffix(' at')}; found {seen or 'nothing'}"
        hint = "" if error.doc.lstrip().startswith("{") else f" {_ADVICE}"
        place = f"line {error.lineno}, column {error.colno}"
        raise _refusal(f"Not valid JSON at {place} ({cause}).{hint}") from None
    except ValueError as error:
        raise _refusal(f"{error}.") from None
    if not isinstance(found, dict):
        raise _refusal(_ADVICE)
    message = f"The file is not UTF-8; if names look wrong as {text.encoding}, save it as UTF-8."
    return found, [Notice(note.code, message) for note in text.notes]


def _refusal(message: str) -> InvalidInputError:
    return InvalidInputError(message, pointer="/file")

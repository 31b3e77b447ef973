"""How the readers tell what they did: warnings, refusals, and the wording both share."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.errors import InvalidInputError, TooLargeError
from app.wording import quoted as quoted

RowNumbers = NDArray[np.int64]

_LISTED = 10
_MAX_CANDIDATES = 200
_ROUTES = {
    "a site list": "`POST /layouts`",
    "a demand map": "`POST /demand-maps`",
    "a site list or a demand map": "`POST /layouts` or `POST /demand-maps`",
    "a viewing report": "`POST /catalogues`",
    "a request log": "`POST /catalogues`",
    "a retailer list": "`POST /retailers`",
}


class Note(NamedTuple):
    """A warning: something was assumed, merged or left out."""

    code: Warn
    message: str


def refusal(code: Fault, message: str, option: str = "file") -> InvalidInputError:
    return InvalidInputError(message, code=code, pointer=f"/{option}")


def oversized(
    message: str, code: Fault = Fault.body_too_large, option: str = "file"
) -> TooLargeError:
    return TooLargeError(message, code=code, pointer=f"/{option}")


def choice(code: Fault, message: str, candidates: Mapping[str, Sequence[str]]) -> InvalidInputError:
    """A refusal that options can settle. `candidates` holds the values on offer for each."""
    offers = {option: list(values[:_MAX_CANDIDATES]) for option, values in candidates.items()}
    advice = "".join(
        f" Set `{option}` to one of: {listing(values, 40)}." for option, values in offers.items()
    )
    return InvalidInputError(
        message + advice, code=code, pointer=f"/{next(iter(offers))}", extra={"candidates": offers}
    )


def listing(texts: Iterable[str], most: int = _LISTED) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join(map(quoted, first[:most])) + (" and more" if len(first) > most else "")


def counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def row_list(rows: Sequence[int] | RowNumbers) -> str:
    """Row numbers as a spreadsheet shows them: "row 4", or "rows 4, 9 and 120 more"."""
    shown = ", ".join(str(row) for row in rows[:_LISTED])
    rest = f" and {len(rows) - _LISTED:,} more" if len(rows) > _LISTED else ""
    return f"row {shown}" if len(rows) == 1 else f"rows {shown}{rest}"


def left_out(code: Warn, rows: Sequence[int] | RowNumbers, reason: str) -> list[Note]:
    """The warning for rows that were not used; none when there are no such rows."""
    if len(rows) == 0:
        return []
    return [Note(code, f"Left out {counted(len(rows), 'row')} {reason}: {row_list(rows)}.")]


def looks_like(kind: str, sign: str) -> str:
    """What to say of a file that belongs to another kind of upload."""
    return f"The file looks like {kind}, as it has {sign}. Use {_ROUTES[kind]} for that."

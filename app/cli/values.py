"""Lists of numbers on the command line."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from app import limits
from app.errors import InvalidInputError

SYNTAX = "as a list (10,50,100), a range START:STOP:STEP, or both"


def items(texts: Iterable[str]) -> list[str]:
    """The items of a flag that may be repeated, separated by commas or white space."""
    return [item for text in texts for item in re.split(r"\s*,\s*|\s+", text.strip())]


def numbers(texts: Iterable[str], pointer: str) -> list[float]:
    """A range is counted in decimals, so that 0:1:0.1 holds 0.3 and ends at 1."""
    values: list[float] = []
    for item in items(texts):
        if re.match(r"0\d\d(?!\d)", item):
            message = f'"{item}" looks like part of a number. Write 1000 without a comma.'
            raise InvalidInputError(message, pointer=pointer)
        match [_number(part, pointer) for part in item.split(":")]:
            case [value]:
                values.append(float(value))
            case [start, stop, step] if float(step) and (stop - start) * step >= 0:
                count = int((stop - start) / step) + 1
                if len(values) + count > limits.MAX_SWEEP_VALUES:
                    message = f"More than {limits.MAX_SWEEP_VALUES:,} values; take a longer step."
                    raise InvalidInputError(message, pointer=pointer)
                values += [float(start + index * step) for index in range(count)]
            case _:
                message = f'"{item}" is not START:STOP:STEP with a step that leads to STOP.'
                raise InvalidInputError(message, pointer=pointer)
    return values


def _number(text: str, pointer: str) -> Decimal:
    try:
        if math.isfinite(float(text)):
            return Decimal(text)
    except (ValueError, InvalidOperation):
        pass
    raise InvalidInputError(f'"{text}" is not a number. Give values {SYNTAX}.', pointer=pointer)

"""Lists of numbers on the command line."""

import math
from decimal import Decimal, InvalidOperation

from app import limits
from app.errors import InvalidInputError

SYNTAX = "as a list (10,50,100), a range START:STOP:STEP, or both"


def numbers(text: str, pointer: str) -> list[float]:
    """A range is counted in decimals, so that 0:1:0.1 holds 0.3 and ends at 1."""
    values: list[float] = []
    for item in text.split(","):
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

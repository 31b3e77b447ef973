"""Lists of numbers and of labels on the command line."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise

from app import limits
from app.cli import terminal
from app.cli.typed_numbers import read_number
from app.errors import InvalidInputError

SYNTAX = "as a list (10,50,100), a range START:STOP:STEP, or both"

_ADVICE = "Write 1500 and 0.5 without a comma, or separate the values with semicolons."
# A space before a unit or before three digits that start with 0 lies inside a number.
_SEPARATOR = re.compile(r"\s*,\s*|\s+(?=[\d.+\-−€$£]|out\b|null\b)(?!0\d\d(?!\d))")


def items(texts: Iterable[str]) -> list[str]:
    """The words of a flag that may be repeated, separated by commas or white space."""
    return [item for text in texts for item in re.split(r"\s*,\s*|\s+", text.strip())]


def labels(text: str) -> object:
    """Texts, even where they look like numbers: a list in JSON, or else separated by commas.

    Where line ends or semicolons separate them, commas belong to the labels.
    """
    for as_json in text, f"[{text}]":
        with suppress(ValueError, RecursionError):
            found = json.loads(as_json, parse_int=str, parse_float=str, parse_constant=str)
            if found is None or (isinstance(found, list) and (as_json is text or '"' in text)):
                return found
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    separator = next((mark for mark in "\n;" if mark in text), ",")
    return [label for part in text.split(separator) if (label := part.strip())]


def numbers(texts: Iterable[str], pointer: str, field: str = "") -> list[float]:
    """Values in the unit of `field`. A range is counted in decimals, so 0:1:0.1 ends at 1."""
    field, values = field or pointer.strip("/"), list[float]()
    for item in number_items(texts, pointer):
        match [read_number(part, field, pointer) for part in item.split(":")]:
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


def number(text: str | None, field: str) -> float | None:
    """The value of the flag for a request's `field`, if the flag was given."""
    return None if text is None else float(read_number(text, field, f"/{field}"))


def one_or_each(texts: Iterable[str], field: str) -> float | list[float | None] | None:
    """One value for all retailers or one for each, where `out` stands for null."""
    pointer = f"/{field}"
    values = [
        None if item.lower() in ("out", "null", "-") else float(read_number(item, field, pointer))
        for item in number_items(texts, pointer)
    ]
    return values[0] if len(values) == 1 and values[0] is not None else values or None


def number_items(texts: Iterable[str], pointer: str) -> Iterator[str]:
    """Each value's text. Where semicolons separate them, commas belong to the numbers."""
    for text in map(str.strip, texts):
        if ";" in text:
            yield from filter(None, map(str.strip, text.split(";")))
        elif re.fullmatch(r"-?0,0\d*\D*", text) and text != "0,0":
            yield text
        else:
            _check_commas(text, pointer)
            yield from _SEPARATOR.split(text)


def _check_commas(text: str, pointer: str) -> None:
    """Refuse commas that more likely lie inside numbers than between them."""
    if match := re.search(r"(?<![\d.])\d+,0\d+(?![\d.])", text):
        message = f'"{match[0]}" looks like part of a number. {_ADVICE}'
        raise InvalidInputError(message, pointer=pointer)
    joined = re.sub(r"(?<![\d.:])([1-9])[, ]([1-9]\d\d)(?![\d.:])", r"\1\2", text)
    if joined != text and (joined.isdecimal() or (_is_ordered(joined) and not _is_ordered(text))):
        message = f'"{text}" could be {" ".join(items([joined]))}, or {" ".join(items([text]))}.'
        raise InvalidInputError(f"{message} {_ADVICE}", pointer=pointer)
    if re.fullmatch(r"[1-9]\d{1,2}[, ]\d{3}|0,\d+", text) and not re.search(r" 0", text):
        terminal.say(f'read "{text}" as two values, {" and ".join(items([text]))}')


def _is_ordered(text: str) -> bool:
    values = [int(item) for item in items([text]) if item.isdecimal() and len(item) < 20]
    return len({a < b for a, b in pairwise(values)}) < 2


def scheme_name(text: str) -> str:
    name = text.strip('"').lower().replace("-", "_")
    return "non_uniform" if name == "nonuniform" else name

"""How a message names a field, so that each front end can say it in its own words.

A name stands in backticks: a field (`cache.size`), a file's option (`where`), either with a value
(`cache.placement=popularity`), or a route (`POST /offers`). That is how the API shows it. What a
user wrote stands in double quotes, and is never read as a name.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

_QUOTED_LENGTH = 60
_MARKED = re.compile('"[^"]*"|`([^`]*)`')
# Control characters, the marks that reorder a line, and halves of surrogate pairs.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Mention(NamedTuple):
    name: str
    value: str | None


Words = Callable[[Mention], str | None]
"""A front end's words for a mention; None leaves it as the API shows it."""


def parts(message: str) -> Iterator[tuple[str, Mention | None]]:
    """The message piece by piece, each with what it mentions, if anything."""
    start = 0
    for found in _MARKED.finditer(message):
        if found[1] is not None:
            name, equals, value = found[1].partition("=")
            yield message[start : found.start()], None
            yield found[0], Mention(name, value if equals else None)
            start = found.end()
    yield message[start:], None


def reworded(message: str, words: Words) -> str:
    return "".join((mention and words(mention)) or text for text, mention in parts(message))


def quoted(text: str) -> str:
    """A user's text for a message: short, printable, and with no mark that ends the quotation."""
    shown = "".join(c if c.isprintable() else " " for c in text[:_QUOTED_LENGTH]).strip()
    shown = shown.replace('"', "″")
    return f'"{shown}…"' if len(text) > _QUOTED_LENGTH else f'"{shown}"'


def printable(text: str) -> str:
    """One line that a terminal shows and does not obey. The escapes are those of JSON."""
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)

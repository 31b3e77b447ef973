"""What a command is given, and what it hands back to be printed."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from app.schemas.scenario.scenario import Scenario

if TYPE_CHECKING:
    from app.services.context import Context
    from app.services.replies.tables import Table


class Work(NamedTuple):
    ctx: "Context"
    scenario: Scenario
    on_progress: Callable[[float], None]
    notes: list[str]
    """The warnings about files that are not stored, and so cannot be looked up again."""


class Answer(NamedTuple):
    """The same result for --json, for --csv and for people."""

    reply: Mapping[str, Any]
    table: "Table"
    lines: Iterable[str]

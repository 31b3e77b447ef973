"""Each question's own flags, and its call to a study."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from app.study.results.blocks import Block
    from app.study.results.result import Result


class Answer(NamedTuple):
    result: "Result[Any]"
    remark: str = ""
    blocks: Iterable["Block"] = ()
    """What to show in place of the result's own."""


Command = Callable[..., Answer]

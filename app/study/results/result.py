"""What every answer of a study can do."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import orjson

from app.polars_runtime import choose_runtime
from app.schemas.common import Notice
from app.services.replies.tables import Table, table_of, to_csv
from app.study.python_values import in_python
from app.study.results.blocks import Block, Remark
from app.study.results.shown import Shown

if TYPE_CHECKING:
    import polars as pl

Answer = TypeVar("Answer", bound=Mapping[str, Any])

# The columns of text that may be null throughout. Any other such column is of numbers.
_TEXTS = "currency", "title", "retailer", "label"


class Background(NamedTuple):
    """What a result knows of its study."""

    warnings: list[Notice]
    of_files: list[Notice]
    """The files' warnings in the API's words, as a reply may repeat them."""
    guesses: list[str]
    readings: list[str]

    def about_guesses(self) -> Iterator[Remark]:
        if self.guesses:
            from app.study.guesses import in_words

            yield Remark(in_words(self.guesses))


class Result(Shown, Generic[Answer]):
    """`reply` is the API's reply, a typed dictionary. Its members are attributes here too,
    and each kind of result declares the main ones for a type checker."""

    def __init__(
        self, reply: Answer, table: Callable[[Answer], Table], background: Background
    ) -> None:
        self.reply, self._table, self._background = reply, table, background

    @property
    def warnings(self) -> list[Notice]:
        """What to know before relying on it: about this answer, then about the study's files."""
        own = (Notice(its.code, in_python(its.message)) for its in self.new_warnings)
        return [*own, *self._background.warnings]

    @property
    def new_warnings(self) -> list[Notice]:
        """Those of the reply, in the API's words, that the study's files have not given already."""
        told = tuple(its.message for its in self._background.of_files)
        # A sweep starts a warning with the value at which it first arose.
        return [its for its in self.reply["warnings"] if not its.message.endswith(told)]

    def to_frame(self, member: str | None = None) -> "pl.DataFrame":
        """The table of the API's CSV; or that of another list in the reply, such as "retailers"."""
        choose_runtime()
        import polars as pl

        header, rows = self._table(self.reply) if member is None else self._listed(member)
        frame = pl.DataFrame(
            list(rows), list(header), orient="row", infer_schema_length=None, strict=False
        )
        blank = (name for name, kind in frame.schema.items() if kind == pl.Null)
        return frame.cast({name: pl.String if name in _TEXTS else pl.Float64 for name in blank})

    def to_csv(self) -> str:
        """As the API writes it."""
        return to_csv(self._table(self.reply))

    def to_json(self) -> str:
        """The API's reply."""
        style = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
        return orjson.dumps(self.reply, option=style).decode()

    def _brief(self) -> Iterator[Block]:
        yield from super()._brief()
        yield from map(Remark, self._background.readings)

    def _tables(self) -> dict[str, Sequence[Mapping[str, Any]]]:
        return {
            name: rows
            for name, rows in self.reply.items()
            if isinstance(rows, list) and rows and isinstance(rows[0], dict)
        }

    def _listed(self, member: str) -> Table:
        if member not in (tables := self._tables()):
            raise KeyError(f"{member!r} is no table of this result, which has {list(tables)}.")
        return table_of(tables[member][0], tables[member])

    def __getitem__(self, name: str) -> Any:
        return self.reply[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.reply)

    def keys(self) -> Iterable[str]:
        return self.reply.keys()

    if not TYPE_CHECKING:  # A checker then knows the members that each result declares.

        def __getattr__(self, name):
            if name in (reply := vars(self).get("reply", {})):
                return reply[name]
            message = f"{type(self).__name__} has no {name!r}; it has {', '.join(reply)}."
            raise AttributeError(message)

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *self.reply}

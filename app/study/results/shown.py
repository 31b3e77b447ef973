"""How a study and its results look when printed, and in a notebook."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from app.schemas.common import Notice
from app.study.results.blocks import Block, Grid, Remark, lines
from app.study.results.html import as_html
from app.wording import printable

_MOST_ROWS = 40


class Shown:
    """Printed or in a notebook, it shows its blocks and its warnings."""

    @property
    def warnings(self) -> list[Notice]:
        raise NotImplementedError

    def blocks(self) -> Iterable[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        warnings = (Remark(f"Warning: {its.message} [{its.code}]") for its in self.warnings)
        return "\n".join(map(printable, lines([*self._brief(), *warnings])))

    def _repr_html_(self) -> str:
        return as_html(self._brief(), self.warnings)

    def _brief(self) -> Iterator[Block]:
        for block in self.blocks():
            if isinstance(block, Grid) and (count := len(block.columns[0].cells)) > _MOST_ROWS:
                first = [its._replace(cells=its.cells[:_MOST_ROWS]) for its in block.columns]
                yield Grid(first, block.keys)
                yield Remark(f"These are {_MOST_ROWS} of {count:,} rows; to_frame() has them all.")
            else:
                yield block


def flattened(prefix: str, fields: Mapping[str, Any]) -> Iterable[tuple[str, str]]:
    """A study's fields and decisions by their paths, without ids and long lists."""
    for name, value in fields.items():
        if isinstance(value, dict) and name not in ("keep", "sources"):
            yield from flattened(f"{prefix}{name}.", value)
        elif isinstance(value, list | dict):
            yield prefix + name, f"a list of {len(value):,}"
        elif value is not None and name != "title" and name.rpartition("_")[2] != "id":
            yield prefix + name, value if isinstance(value, str) else f"{value:,.12g}"

"""Blocks as HTML for a notebook. Every text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from app.schemas.common import Notice
from app.study.results.blocks import Block, Facts, Grid, Remark

_WARNING = "border-left:3px solid #c77700;padding-left:0.6em;max-width:50em"


def as_html(blocks: Iterable[Block], warnings: Iterable[Notice]) -> str:
    parts = [_block(block) for block in blocks]
    parts += [
        f'<p style="{_WARNING}">{escape(its.message)} <code>{escape(its.code)}</code></p>'
        for its in warnings
    ]
    # These classes keep Jupyter from reading what stands between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _block(block: Block) -> str:
    if isinstance(block, Remark):
        return f'<p style="max-width:50em">{escape(block.text)}</p>'
    if isinstance(block, Facts):
        rows = (
            _row("td", [escape(label), escape(its.strip())], [1, 1]) for label, its in block.rows
        )
        return f"<table>{''.join(rows)}</table>"
    if isinstance(block, Grid):
        is_text = [column.is_text for column in block.columns]
        titles = [
            f"{escape(its.title)}<br><small>{escape(its.unit)}</small>" for its in block.columns
        ]
        cells = zip(*(map(escape, column.cells) for column in block.columns), strict=True)
        body = "".join(_row("td", row, is_text) for row in cells)
        return f"<table><thead>{_row('th', titles, is_text)}</thead><tbody>{body}</tbody></table>"
    return f"<p><strong>{escape(block)}</strong></p>"


def _row(tag: str, cells: Sequence[str], is_text: Sequence[object]) -> str:
    style = "padding:0.2em 0.5em;white-space:pre;vertical-align:top;text-align:"
    row = (
        f'<{tag} style="{style}{"left" if left else "right"}">{cell}</{tag}>'
        for cell, left in zip(cells, is_text, strict=True)
    )
    return f"<tr>{''.join(row)}</tr>"

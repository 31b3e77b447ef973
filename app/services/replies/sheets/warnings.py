"""The sheet of the warnings about the answer, and the analyst's own notes."""

from collections.abc import Sequence

from app.schemas.common import Notice
from app.schemas.vocabulary import in_plain_words
from app.services.replies.sheets.contents import Block, Paragraph, Row, Sheet


def warnings_sheet(warnings: Sequence[Notice], notes: Sequence[str]) -> Sheet:
    rows: list[Row] = [["The offers", in_plain_words(its.message), its.code] for its in warnings]
    rows += [["Note", in_plain_words(note, True), None] for note in notes]
    none = [] if rows else [Paragraph("There are none.")]
    block = Block(None, ["About", "Warning", "Code"], rows, none)
    return Sheet("Warnings", [13, 69, 29], [block], "Warnings")

"""docs/codes.md, from the comments in app/codes.py."""

import inspect
import re

from app.codes import Fault, Warn

_INTRODUCTION = """\
# Warnings and errors

<!-- Written by `python -m tests.reference` from app/codes.py. -->

A *warning* comes with a result, and says what was assumed, left out or doubtful. An *error* comes instead of one. Each has a `code`
and a message. Programs can rely on the codes; the wording of a message may change.

| | Warnings | Errors |
|---|---|---|
| The API | The reply's `warnings`. A CSV reply lists their codes in a header | A problem document with the `code`, a `detail`, and `errors` that point to the fields. A failed simulation has an `error` |
| The command | On standard error, with the code in brackets | On standard error |
| The [library](library.md) | The `warnings` of a result or a study | A `CellmarketError`, with the same `code` and `errors` |

An error that a file's options can settle also has `candidates`: those options, with the values on offer. Row numbers in a message are
those that a spreadsheet shows; in JSON, Parquet and geographic files they count the records.

## How a message names a field

The API's messages put a name in backticks: a [field](fields.md), a file's option, either of them with a value, or a route. The other
front ends replace it with their own words. Text from your file stands in double quotes and is never replaced. It is cut to 60
characters, and a double quote inside it is shown as ″.

| The API | The page and the workbook | The command | The library |
|---|---|---|---|
| `` `where` `` | “Keep only these rows” | `--sites-where` | `File(..., where=...)` |
| `` `height_unit=ft` `` | “Unit of the heights: Feet” | `--sites-height-unit=ft` | `File(..., height_unit="ft")` |
| `` `POST /offers` `` | “Offers” | `cellmarket offers` | `Study.offers()` |
"""  # noqa: E501
_ENTRY = re.compile(r"^    (?:# (?P<subject>.+)|(?P<code>\w+) = auto\(\)  # (?P<meaning>.+))", re.M)


def page() -> str:
    lines = [_INTRODUCTION.rstrip()]
    for title, codes in (("Warnings", Warn), ("Errors", Fault)):
        lines += ["", f"## {title}"]
        for subject, code, meaning in _ENTRY.findall(inspect.getsource(codes)):
            if subject:
                lines += ["", f"### {subject}", "", "| Code | Meaning |", "|---|---|"]
            else:
                lines.append(f"| `{code}` | {meaning} |")
    return "\n".join(lines) + "\n"

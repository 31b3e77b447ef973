"""app/codes.py is the one list of warnings and errors."""

import ast
import pickle
import re
from functools import cache

import orjson
import pytest

from app.codes import Fault, Warn
from app.schemas.common import Notice
from tests.reference.codes import page
from tests.server import ROOT

# Whose first argument is a code.
TAKE_A_CODE = {"Note", "Notice", "refusal", "choice", "left_out"}
# These are looked up by name: that of a kind of upload, or of an HTTP status.
BY_NAME = {"unknown_layout", "unknown_catalogue", "unknown_demand_map", "method_not_allowed"}


@cache
def sources():
    paths = (path for path in (ROOT / "app").rglob("*.py") if path.name != "codes.py")
    return {str(path.relative_to(ROOT)): path.read_text("utf-8") for path in paths}


def literal_codes(source):
    """Codes of one word, such as "totals", are ordinary text except where a code is due."""
    known = {code for code in (*Warn, *Fault) if "_" in code}
    for node in ast.walk(ast.parse(source)):
        due = []
        if isinstance(node, ast.Constant) and node.value in known:
            yield node.value
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in TAKE_A_CODE:
            due = node.args[:1]
        elif isinstance(node, ast.keyword) and node.arg == "code":
            due = [node.value]
        yield from (ast.unparse(v) for v in due if isinstance(v, ast.Constant | ast.JoinedStr))


def test_no_code_is_a_literal():
    found = {(path, code) for path, text in sources().items() for code in literal_codes(text)}
    assert not found


@pytest.mark.parametrize(
    "source", ['x == "no_rows"', 'Note("totals", x)', 'Error(x, code=f"too_many_{x}")']
)
def test_a_literal_would_be_found(source):
    assert list(literal_codes(source))


@pytest.mark.parametrize("codes", [Warn, Fault])
def test_every_code_is_used(codes):
    used = re.findall(rf"\b{codes.__name__}\.(\w+)", "\n".join(sources().values()))
    assert not set(codes) - {*used, *BY_NAME}


def test_every_code_has_a_meaning():
    assert re.findall(r"(?m)^\| `(\w+)` \| \S", page()) == [*Warn, *Fault]


def test_a_code_is_plain_text():
    code = Warn.one_page
    assert (code, f"{code}", repr([code])) == ("one_page", "one_page", "['one_page']")
    assert pickle.loads(pickle.dumps(code)) is code
    assert orjson.loads(orjson.dumps(Notice(code, ""))) == {"code": "one_page", "message": ""}

"""A message mentions only what every front end can say in its own words."""

import ast
import re

import pytest

from app.cli.flags import file_flags
from app.cli.wording import with_flags
from app.errors import InvalidInputError
from app.ingest.notes import quoted
from app.schemas.uploads.kinds import OPTIONS
from app.schemas.vocabulary import ROUTES, field_named, file_options, in_plain_words
from app.study.python_values import in_python
from app.wording import Mention, parts
from tests.ingest.files import views
from tests.server import ROOT

# Their messages reach one front end alone, and may use its own words.
OWN_WORDS = ("app/api/", "app/cli/", "app/settings.py")
# Their texts are descriptions of fields, or patterns.
NO_MESSAGES = {"about", "described", "Field", "re.compile"}
EXCEPTIONS = {
    ("app/schemas/validation.py", "charset"),  # Only a request has a Content-Type.
    ("app/study/backtest_request.py", "retailer"),  # An argument of a study, and a flag.
}
COMPUTED = "…"


def texts(node):
    """The literals that may be messages, with a mark for each part that is computed."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and ast.unparse(node.func) in NO_MESSAGES:
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.JoinedStr):
        yield "".join(p.value if isinstance(p, ast.Constant) else COMPUTED for p in node.values)
        for part in node.values:
            yield from texts(part) if isinstance(part, ast.FormattedValue) else ()
    else:
        for child in ast.iter_child_nodes(node):
            yield from texts(child)


def mentions(message):
    return [mention for _, mention in parts(message) if mention]


def is_known(mention):
    name, value = mention
    if not name or COMPUTED in name or name in ROUTES:
        return True
    known = [its for its in (field_named(name), file_options().get(name)) if its]
    if value is None or COMPUTED in value:
        return bool(known)
    return any(value in (its.description.choices or [value]) for its in known)


def messages(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        name = path.relative_to(ROOT).as_posix()
        if not name.startswith(OWN_WORDS):
            yield from ((name, text) for text in texts(ast.parse(path.read_text("utf-8"))))


def test_the_vocabulary_knows_every_mention():
    found = {(path, m) for path, text in messages("app") for m in mentions(text) if not is_known(m)}
    # The command and the library, which alone show a study's messages, name the kinds of file.
    unknown = {(path, m.name) for path, m in found if not ("study/" in path and m.name in OPTIONS)}
    assert not unknown - EXCEPTIONS


@pytest.mark.parametrize("text", ["`max`", "`bounds`", "`height_unit=yards`", "`/layouts`"])
def test_an_unknown_mention_would_be_found(text):
    assert not is_known(*mentions(text))


def test_the_readers_advise_nothing_that_only_the_api_can_follow():
    of_the_api = re.compile(r"request body|curl |(?<!POST) \(?/[a-z]{5}| --[a-z]")
    assert not [text for _, text in messages("app/ingest") if of_the_api.search(text)]


@pytest.mark.parametrize(
    ("message", "found"),
    [
        ('Set `where=a=b`, not "`lat`".', [("where", "a=b")]),
        ("`crs=` or `lat`", [("crs", ""), ("lat", None)]),
        ('A lone " before `lat`, and a lone ` after it', [("lat", None)]),
    ],
)
def test_parts(message, found):
    assert mentions(message) == found
    assert "".join(text for text, _ in parts(message)) == message


@pytest.mark.parametrize("text", ['12" disc', "it`s", '"`lat`"', '`"', "x" * 59 + '""'])
def test_a_users_text_cannot_break_the_markup(text):
    message = f"Read {quoted(text)}. Set `count`, or {quoted(text)}."
    assert mentions(message) == [Mention("count", None)]


def test_each_front_end_has_its_words_for_a_readers_refusal():
    with pytest.raises(InvalidInputError) as caught:
        views('Title,Views `sheet`,"Views 12"" `lat`"\nA,9,8\nB,4,3')
    message, offers = caught.value.detail, ' to one of: "Views `sheet`", "Views 12″ `lat`".'
    assert message.endswith("Set `count`" + offers)
    assert in_plain_words(message, of_file=True).endswith("”" + offers)
    assert with_flags(message, file_flags("catalogue")).endswith("--catalogue-count" + offers)
    assert in_python(message, of_file=True).endswith("File(..., count=...)" + offers)

import pytest

from tests.reference.__main__ import PAGES


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_generated_page_is_as_the_code_has_it(path):
    assert path.read_text("utf-8") == PAGES[path](), "Run python -m tests.reference"

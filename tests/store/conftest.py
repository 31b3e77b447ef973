from contextlib import closing

import pytest

from app.store import Store


@pytest.fixture
def store(url):
    with closing(Store.open(url)) as opened:
        yield opened

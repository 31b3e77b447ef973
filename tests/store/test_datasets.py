from datetime import UTC, datetime

import numpy as np
import pytest

from app.errors import InvalidInputError

ODD_TEXT = ["\x00", "a\x00b", "\ud800", "'; DROP TABLE jobs; --", "%s ? :id", "Łódź 📡", "x" * 5000]


def test_a_dataset_comes_back_whole_until_deleted(store):
    sites = np.arange(6.0).reshape(3, 2)
    added = store.layouts.add("Town", {"sites": 3}, {"sites": sites})

    assert store.layouts.get(added.id) == added
    assert (added.name, added.summary) == ("Town", {"sites": 3})
    assert abs((datetime.now(UTC) - added.created_at).total_seconds()) < 60
    np.testing.assert_array_equal(store.layouts.arrays(added.id)["sites"], sites)
    assert store.catalogues.get(added.id) is None

    assert store.layouts.delete(added.id)
    assert not store.layouts.delete(added.id)
    assert store.layouts.get(added.id) is None
    assert store.layouts.arrays(added.id) is None


def test_arrays_that_need_a_pickle_are_refused(store):
    with pytest.raises(ValueError, match="allow_pickle"):
        store.layouts.add(None, {}, {"objects": np.array([{}], dtype=object)})


def test_odd_text_stays_text(store):
    for text in ODD_TEXT:
        added = store.catalogues.add(text, {"title": text}, {})
        found = store.catalogues.get(added.id)
        assert (found.name, found.summary) == (text, {"title": text})
        assert store.catalogues.get(text) is None
        assert store.catalogues.arrays(text) is None
        assert not store.catalogues.delete(text)
        assert store.jobs.get(text) is None
        assert store.jobs.cancel(text) is None
        assert not store.jobs.delete(text)


def test_pages_hold_steady_while_records_come_and_go(store):
    ids = [store.layouts.add(str(n), {}, {}).id for n in range(4)]
    first, cursor = store.layouts.page(2, None)
    store.layouts.delete(ids[2])
    store.layouts.add("later", {}, {})
    second, end = store.layouts.page(2, cursor)
    assert [record.name for record in first + second] == ["3", "2", "1", "0"]
    assert end is None


def test_a_bad_cursor_is_named(store):
    for cursor in [*ODD_TEXT, "-1", "9" * 19, "٣", "1\n"]:
        with pytest.raises(InvalidInputError) as caught:
            store.layouts.page(5, cursor)
        assert caught.value.errors[0].pointer == "/cursor"
    assert store.layouts.page(5, "9" * 18) == ([], None)

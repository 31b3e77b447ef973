import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing

import pytest

from app.errors import StoreUnavailableError
from app.services import context as module
from app.services.context import Context
from app.settings import Settings
from app.store import Store


def test_callers_share_an_attempt_to_open_the_store_and_later_ones_try_again(tmp_path, monkeypatch):
    callers, attempts, arrived = 6, [], threading.Semaphore(0)

    class Watched(Future):
        def result(self, timeout=None):
            arrived.release()
            return super().result(timeout)

    def hang(url):
        attempts.append(url)
        assert all(arrived.acquire(timeout=60) for _ in range(callers - 1))
        raise StoreUnavailableError("It timed out.")

    with closing(Context(Settings(data_dir=tmp_path, database_url=None))) as context:
        with monkeypatch.context() as patch, ThreadPoolExecutor(callers) as pool:
            patch.setattr(module, "Future", Watched)
            patch.setattr(Store, "open", hang)
            asked = [pool.submit(lambda: context.store) for _ in range(callers)]
        assert [type(future.exception()) for future in asked] == [StoreUnavailableError] * callers
        assert len(attempts) == 1
        assert context.store is context.store


def test_a_lasting_fault_is_logged_once_a_minute(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    context = Context(Settings(data_dir=tmp_path / "file", database_url=None))
    for now in (0, 1, 59, 60, 61):
        monkeypatch.setattr("app.store.database.monotonic", lambda now=now: now)
        with pytest.raises(StoreUnavailableError):
            _ = context.store
    assert caplog.text.count(str(tmp_path)) == 2

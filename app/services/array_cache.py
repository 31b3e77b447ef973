"""Values made of large arrays, kept up to a total size."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from numpy.typing import NDArray

Value = TypeVar("Value")


class ArrayCache(Generic[Value]):
    """Drops the least recently used values, but never the newest, however large it is."""

    def __init__(
        self, max_bytes: int, arrays_of: Callable[[Value], Iterable[NDArray[Any]]], most: int = 64
    ) -> None:
        self._max_bytes, self._most = max_bytes, most
        self._arrays_of = arrays_of
        self._values: OrderedDict[Hashable, Future[Value]] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        self._lock = threading.RLock()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Callers that arrive together for one key share one call of `make`."""
        mine: Future[Value] = Future()
        with self._lock:
            shared = self._values.setdefault(key, mine)
            self._values.move_to_end(key)
        if shared is mine:
            try:
                value = make()
                self._admit(key, sum(array.nbytes for array in self._arrays_of(value)))
                mine.set_result(value)
            except BaseException as error:
                self.forget(key)
                mine.set_exception(error)
        return shared.result()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._values.pop(key, None)
            self._sizes.pop(key, None)

    def _admit(self, key: Hashable, size: int) -> None:
        with self._lock:
            if key not in self._values:
                return
            older = [other for other in self._values if other in self._sizes and other != key]
            self._sizes[key] = size
            while older and (
                len(self._sizes) > self._most or sum(self._sizes.values()) > self._max_bytes
            ):
                self.forget(older.pop(0))

"""How kernels are compiled: on first use, without the GIL, cached wherever a folder is writable.

Kernels that were compiled ahead of time are loaded even if their folder is now read-only.
"""

import contextlib
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, config
from numba.core.registry import cpu_target

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Sums may be reordered, so that they vectorise; infinities keep their meaning.
_REORDER = {"contract", "reassoc", "nsz", "arcp"}

# numba would register its types during the first load. A thread that was working out the types of
# a call's arguments at that moment would fail, so it is done before any kernel exists.
cast(Any, cpu_target).target_context.refresh()


def _source_digest() -> str:
    """numba notices changes to a kernel's own file only, not to the files of what it calls."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = b"".join(source for source in sources if b"app.sim.numerics.jit" in source)
    return hashlib.sha256(compiled).hexdigest()[:8]


_DIGEST = _source_digest()


# While this is false, a thread that calls a kernel missing from the cache gets NotCachedError.
may_compile = ContextVar("may_compile", default=True)


class NotCachedError(Exception):
    pass


class _CheckedFiles(caching.IndexDataCacheFile):
    """Files that a power cut left empty, short or with holes count as missing, and are replaced.

    Machine code with a hole would still load, so each entry carries a checksum. It carries its key
    too: the index is written first, and may point at a file that holds another entry.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = cast(Any, self)._dump((key, data))
        cast(Any, super()).save(key, (hashlib.sha256(entry).digest(), entry))

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):  # Unpickling damaged bytes can raise anything.
            checksum, entry = cast(Any, super()).load(key)
            if checksum == hashlib.sha256(entry).digest():
                saved_key, data = pickle.loads(entry)
                return data if saved_key == key else None
        return None

    def _load_index(self) -> Any:
        with contextlib.suppress(Exception):
            return dict(cast(Any, super())._load_index())
        return {}


class _Folder(caching.FunctionCache):
    """numba's cache in the folder of a `locator`. numba's own choice needs a writable one."""

    def __init__(self, function: Callable[..., Any], locator: Any) -> None:
        found = SimpleNamespace(from_function=lambda *_: locator)
        members = {"_locator_classes": [found]}
        cast(Any, self)._impl_class = type("Located", (caching.CompileResultCacheImpl,), members)
        cast(Any, super()).__init__(function)
        cast(Any, self)._cache_file.__class__ = _CheckedFiles


class _Cache(caching.NullCache):
    """The first folder that is writable, and any that are read-only."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._writable: Any = None
        self._folders: list[Any] = []
        for locator in _locators(function):
            if self._writable is None or os.path.isdir(locator.get_cache_path()):
                self._add(function, locator)
        if self._writable is None and self._folders:
            with contextlib.suppress(OSError, AttributeError):  # Windows has no getuid.
                self._add(function, _temporary_locator(function))

    def _add(self, function: Callable[..., Any], locator: Any) -> None:
        try:
            locator.ensure_cache_path()
        except OSError:
            self._folders.append(_Folder(function, locator))
        else:
            if self._writable is None:
                self._writable = _Folder(function, locator)
                self._folders.insert(0, self._writable)

    @property
    def cache_path(self) -> Any:
        return self._writable and self._writable.cache_path

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for folder in self._folders:
            if (version := folder.load_overload(sig, target_context)) is not None:
                return version
        if not may_compile.get():
            raise NotCachedError
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """A full disk costs the next start a compilation; it does not fail this one."""
        if self._writable:
            with contextlib.suppress(OSError, ValueError):  # A damaged index can name no file.
                self._writable.save_overload(sig, data)


def _locators(function: Callable[..., Any]) -> list[Any]:
    """Those of NUMBA_CACHE_DIR, the package and the user's cache."""
    kinds: list[Any] = [caching.InTreeCacheLocator, caching.UserWideCacheLocator]
    if cast(Any, config).CACHE_DIR:
        kinds.insert(0, caching.UserProvidedCacheLocator)
    source = function.__code__.co_filename
    return [kind(function, source) for kind in kinds if os.path.exists(source)]


def _temporary_locator(function: Callable[..., Any]) -> Any:
    locator = _locators(function)[-1]
    name = os.path.basename(locator.get_cache_path())
    locator._cache_path = os.path.join(_private_temporary_folder(), name)
    return locator


def _private_temporary_folder() -> str:
    """Cache files are code, so the folder must be writable by this user alone."""
    folder = Path(tempfile.gettempdir()) / f"cellmarket-kernels-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is open to other users")
    return str(folder)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    function.__qualname__ += f"_{_DIGEST}"
    compiled = _njit(fastmath=_REORDER, **_OPTIONS)(function)
    compiled._cache = _Cache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel. It allocates nothing, so its arrays need no reference counts."""
    options = {"fastmath": _REORDER, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, _njit(**options, **_OPTIONS)(function))


def formula(function: Function) -> Function:
    """Scalar arithmetic, done in the order written and inlined into the loop that uses it."""
    options = {"fastmath": {"contract"}, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, _njit(**options, **_OPTIONS)(function))

"""How kernels are compiled: on first use, without the GIL, cached wherever a folder is writable."""

import contextlib
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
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


def _loaded(version: Any) -> Any:
    if version is None and not may_compile.get():
        raise NotCachedError
    return version


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        return _loaded(None)


class _CheckedFiles(IndexDataCacheFile):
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


class _BestEffortCache(FunctionCache):
    """A full disk costs the next start a compilation; it does not fail this one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        cast(Any, super()).__init__(function)
        cast(Any, self)._cache_file.__class__ = _CheckedFiles

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        return _loaded(cast(Any, super()).load_overload(sig, target_context))

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError, ValueError):  # A damaged index can name no file.
            cast(Any, super()).save_overload(sig, data)


def _private_temporary_folder() -> str:
    """Cache files are code, so the folder must be writable by this user alone."""
    folder = Path(tempfile.gettempdir()) / f"cellmarket-kernels-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is open to other users")
    return str(folder)


def _open_cache(function: Callable[..., Any]) -> Any:
    """numba tries NUMBA_CACHE_DIR, the package and the user's cache; then comes the temp folder."""
    cache: Any = _BestEffortCache
    with contextlib.suppress(RuntimeError):
        return cache(function)
    settings: Any = config
    configured = settings.CACHE_DIR
    try:
        settings.CACHE_DIR = _private_temporary_folder()
        return cache(function)
    except (RuntimeError, OSError, AttributeError):  # Windows has no getuid.
        return _NoCache()
    finally:
        settings.CACHE_DIR = configured


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    function.__qualname__ += f"_{_DIGEST}"
    compiled = _njit(fastmath=_REORDER, **_OPTIONS)(function)
    compiled._cache = _open_cache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel. It allocates nothing, so its arrays need no reference counts."""
    options = {"fastmath": _REORDER, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, _njit(**options, **_OPTIONS)(function))


def formula(function: Function) -> Function:
    """Scalar arithmetic, done in the order written and inlined into the loop that uses it."""
    options = {"fastmath": {"contract"}, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, _njit(**options, **_OPTIONS)(function))

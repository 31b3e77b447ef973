"""What a power cut can leave of the kernels' cache, and a cache that cannot be written."""

import errno
import runpy
import tempfile
from pathlib import Path

import pytest
from numba.core import caching, config

SOURCE = """
from app.sim.numerics.jit import kernel

@kernel
def triple(x):
    return 3 * x
"""


def with_a_hole(data):
    start = data.index(b"ELF") if b"ELF" in data else len(data) // 2
    return data[:start] + bytes(64) + data[start + 64 :]


@pytest.fixture
def load(tmp_path):
    """Gives the kernel as a new process would find it."""
    (tmp_path / "example.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "example.py"), run_name=__name__)["triple"]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: bytes(len(data)), with_a_hole],
    ids=["empty", "short", "zeros", "hole"],
)
def test_a_damaged_file_is_a_miss_and_is_replaced(load, ending, damage):
    first = load()
    first(1)
    (file,) = Path(first.stats.cache_path).glob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    for hits in (0, 1):
        triple = load()
        assert (triple(2), triple.stats.cache_hits.total()) == (6, hits)


def test_a_file_that_holds_another_entry_is_a_miss(load):
    first = load()
    first(1), first(1.0)
    whole, fractional = sorted(Path(first.stats.cache_path).glob("*.nbc"))
    fractional.write_bytes(whole.read_bytes())
    assert load()(0.5) == 1.5


def test_a_read_only_folder_is_loaded_from_and_new_kernels_go_elsewhere(
    load, tmp_path, monkeypatch
):
    def refuse(_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(config, "CACHE_DIR", "")
    load()(1)
    monkeypatch.setattr(caching.InTreeCacheLocator, "ensure_cache_path", refuse)
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "writable"))
    for hits in (1, 2):
        triple = load()
        assert (triple(2), triple(0.5), triple.stats.cache_hits.total()) == (6, 1.5, hits)
    assert len(list(tmp_path.glob("writable/*/*.nbc"))) == 1

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    triple = load()
    assert (triple(2), triple(0.5), triple.stats.cache_hits.total()) == (6, 1.5, 2)

"""Sorting within each lane, by a bitonic network, which never branches on the values."""

from app.sim.numerics.jit import formula, step
from app.sim.numerics.lanes import Rows, load, maximum, minimum, store


@formula
def _exchange(rows: Rows, a: int, b: int, c: int, d: int, count: int, mirrored: bool) -> None:
    """Two stages of the network on four rows, which saves half of the loads and stores."""
    b, c, d = min(b, count), min(c, count), min(d, count)
    first, second = load(rows, a), load(rows, b)
    third, fourth = load(rows, d if mirrored else c), load(rows, c if mirrored else d)
    first, third = maximum(first, third), minimum(first, third)
    second, fourth = maximum(second, fourth), minimum(second, fourth)
    store(rows, a, maximum(first, second))
    store(rows, b, minimum(first, second))
    store(rows, c, maximum(third, fourth))
    store(rows, d, minimum(third, fourth))


@step
def sort_falling(rows: Rows, count: int) -> None:
    """The first `count` rows, which must be positive. The next row becomes 0, and stands for all
    that the network needs beyond them."""
    store(rows, count, 0.0)
    for a in range(0, count, 4):
        _exchange(rows, a, a + 1, a + 2, a + 3, count, False)
    size = 4
    while size < 2 * count:
        start = 0
        while start + size // 2 < count:
            quarter, end = size // 4, min(start + size, count)
            for i in range(quarter):
                a, d = start + i, start + size - 1 - i
                _exchange(rows, a, a + quarter, d - quarter, d, count, True)
            while quarter > 1:
                # After an odd number of stages, the last pass repeats one that is done.
                quarter = max(quarter // 4, 1)
                a = start
                while a < end:
                    b, c = a + quarter, a + 2 * quarter
                    _exchange(rows, a, b, c, c + quarter, count, False)
                    a += 1 + 3 * ((a + 1) & quarter)
            start += size
        size *= 2

"""Branch and bound over the retailers' fractions.

A box gives each retailer a range of fractions. Its bound comes from polylines that provably lie
above each R. While the bound exceeds the best sharing found, either the polylines are refined
where it matters or, if a retailer sits in a dip of R that the hull bridges, the box is split
there. Within a group some optimum gives larger retailers larger fractions, so a split binds every
member on one side of the one it was made for.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.market.search.curve_table import Samples
from app.core.market.search.groups import Groups
from app.core.market.search.outline import Outline
from app.core.market.search.relaxation import Relaxed, runs, share_hulls

TOLERANCE = 4e-6


class _Box(NamedTuple):
    low: Floats
    high: Floats


class _Bound(NamedTuple):
    """A box's relaxation, whose value is `earned + padding + bridged`."""

    relaxed: Relaxed
    earned: float
    """The sharing's objective if R followed the chords between the nodes."""
    padding: float
    """What the ceilings add to that; a finer table lessens it."""
    bridged: float
    """What the hull adds where it spans a dip; a split lessens it."""


class Search:
    """The boxes that are still open, and the best sharing so far."""

    def __init__(self, groups: Groups, outlines: list[Outline], to_beat: float = 0.0) -> None:
        self._groups = groups
        self.outlines = outlines
        self._whole = _Box(np.zeros(groups.weights.size), np.ones(groups.weights.size))
        self.value, self.fractions, self._box = to_beat, self._whole.low, self._whole
        self._tolerance = TOLERANCE
        self._closed = 0.0
        self._order = count()
        self._queue = [(-np.inf, next(self._order), self._whole)]

    @property
    def upper_bound(self) -> float:
        return max(self._closed, -self._queue[0][0] if self._queue else 0.0)

    def good_enough(self, tolerance: float) -> float:
        """The bound that settles the search. The tolerance is a part of the value before costs."""
        return self.value * (1 + tolerance) + tolerance * float(self._groups.costs @ self.fractions)

    def run(self, steps: int, tolerance: float = TOLERANCE) -> bool:
        """Go on for at most so many steps. True if no open box can beat the best by `tolerance`."""
        self._tolerance = tolerance
        self._refresh()
        for _ in range(steps):
            if not self._queue or not self._is_promising(-self._queue[0][0]):
                return True
            box = heapq.heappop(self._queue)[2]
            if box.low.sum() > 1:
                continue
            bound = self._bound(box)
            successors = self._successors(box, bound)
            for successor in successors:
                heapq.heappush(self._queue, (-bound.relaxed.value, next(self._order), successor))
            if not successors:
                self._closed = max(self._closed, bound.relaxed.value)
        return False

    def relaxed(self, padded: bool = True) -> Relaxed:
        """The relaxation in which every retailer may have any fraction."""
        return self._bound(self._whole, padded).relaxed

    def offer(self, fractions: Floats) -> None:
        """Keep a sharing from elsewhere, if it is the best so far."""
        if (value := self._groups.value(fractions)) > self.value:
            self.value, self.fractions = value, fractions

    def unpadded(self) -> Floats:
        """The best sharing, without the padding's pull towards coarse parts of the tables."""
        self._refresh()
        self._consider(self._box, self._bound(self._box, padded=False))
        return self.fractions

    def _is_promising(self, bound: float) -> bool:
        return bound > self.good_enough(self._tolerance)

    def _successors(self, box: _Box, bound: _Bound) -> tuple[_Box, ...]:
        """The box again if a table was refined for it, or its halves, or nothing if it is done."""
        value = bound.relaxed.value
        slack = self._tolerance * (value + float(self._groups.costs @ bound.relaxed.fractions))
        # A box that is about to be refined will offer a better candidate afterwards.
        coarse = bound.padding > max(bound.bridged, 0.7 * slack)
        if self._is_promising(value) and coarse and self._refine(box, bound.relaxed):
            return (box,)
        self._consider(box, bound)
        if not self._is_promising(value):
            return ()
        if bound.bridged > 0.1 * slack and (halves := self._split(box, bound.relaxed)):
            return halves
        # What is left is that R lies below its chord where the straddler sits.
        sagging = value > self.value + 1.5 * slack
        return (box,) if sagging and self._refine_straddler(bound.relaxed) else ()

    def _outline_of(self, retailer: int) -> Outline:
        return self.outlines[int(self._groups.group_of[retailer])]

    def _bound(self, box: _Box, padded: bool = True) -> _Bound:
        groups = self._groups
        edges = runs(box.low, box.high, groups.group_of)
        limits = (column[edges[:-1]].tolist() for column in (groups.group_of, *box))
        hulls = [
            self.outlines[group].hull(low, high, padded)
            for group, low, high in zip(*limits, strict=True)
        ]
        relaxed, (_, ceilings, values, _) = share_hulls(hulls, edges, groups.weights, groups.costs)
        who = relaxed.straddler
        values[who], ceilings[who] = self._outline_of(who).heights_at(relaxed.fractions[who])
        earned, padding = (
            float(groups.weights @ values - groups.costs @ relaxed.fractions),
            float(groups.weights @ (ceilings - values)),
        )
        return _Bound(relaxed, earned, padding, relaxed.value - earned - padding)

    def _consider(self, box: _Box, bound: _Bound) -> None:
        """Keep the box's sharing if it is the best so far. Only the straddler is off the nodes."""
        if bound.earned <= self.value:
            return
        fractions, who = bound.relaxed.fractions, bound.relaxed.straddler
        outline, its = self._outline_of(who), float(fractions[who])
        error = outline.value_at(its) - outline.heights_at(its)[0]
        value = bound.earned + float(self._groups.weights[who] * error)
        if value > self.value:
            self.value, self.fractions, self._box = value, fractions, box

    def _refine(self, box: _Box, relaxed: Relaxed) -> bool:
        wanted: dict[Samples, Indices] = {}
        for outline, span in zip(self.outlines, self._groups.spans, strict=True):
            parts = outline.parts_wanted(
                relaxed.fractions[span],
                relaxed.multiplier + self._groups.costs[span.start],
                box.low[span],
                box.high[span],
                self._tolerance / 2,
            )
            samples = outline.group.samples
            wanted[samples] = np.maximum(wanted.get(samples, 1), parts)
        return self._cut(wanted)

    def _refine_straddler(self, relaxed: Relaxed) -> bool:
        outline = self._outline_of(relaxed.straddler)
        parts = np.ones(outline.nodes.size - 1, dtype=np.intp)
        parts[outline.nodes[1:-1].searchsorted(relaxed.fractions[relaxed.straddler])] = 12
        return self._cut({outline.group.samples: parts})

    def _cut(self, wanted: dict[Samples, Indices]) -> bool:
        refined = [samples.refine(parts) for samples, parts in wanted.items()]
        self._refresh()
        return any(refined)

    def _refresh(self) -> None:
        """Catch up with the tables, which other searches may share."""
        self.outlines = [outline.current() for outline in self.outlines]

    def _split(self, box: _Box, relaxed: Relaxed) -> tuple[_Box, ...]:
        """The two halves of the box, cut at the inner node nearest to the straddler's fraction."""
        who = relaxed.straddler
        nodes = self._outline_of(who).nodes
        inner = nodes[(nodes > box.low[who]) & (nodes < box.high[who])]
        if not inner.size:
            return ()
        cut = inner[np.abs(inner - relaxed.fractions[who]).argmin()]
        span = self._groups.spans[self._groups.group_of[who]]
        larger, smaller = slice(span.start, who + 1), slice(who, span.stop)
        low, high = box.low.copy(), box.high.copy()
        low[larger] = np.maximum(low[larger], cut)
        high[smaller] = np.minimum(high[smaller], cut)
        return _Box(box.low, high), _Box(low, box.high)

"""A layout's hit curve, computed once for each radio setting."""

import threading
from collections import OrderedDict
from concurrent.futures import Future
from typing import NamedTuple

from app.core import LayoutCurve, Radio
from app.services.stored_layouts import LayoutData

_KEPT = 256


class MeasuredCurve(NamedTuple):
    """The curve, or None if no user is ever covered, and its estimated absolute error."""

    curve: LayoutCurve | None
    error: float


_curves: OrderedDict[tuple[str, Radio], Future[MeasuredCurve]] = OrderedDict()
_lock = threading.Lock()


def curve_of(layout: LayoutData, radio: Radio) -> MeasuredCurve:
    """Requests that arrive together for the same setting share one computation."""
    key = layout.id, radio
    mine: Future[MeasuredCurve] = Future()
    with _lock:
        shared = _curves.setdefault(key, mine)
        _curves.move_to_end(key)
        if len(_curves) > _KEPT:
            _curves.popitem(last=False)
    if shared is mine:
        try:
            mine.set_result(_measure(layout, radio))
        except BaseException as error:
            with _lock:
                _curves.pop(key, None)
            mine.set_exception(error)
    return shared.result()


def _measure(layout: LayoutData, radio: Radio) -> MeasuredCurve:
    from app.sim.layout.profile import layout_profile  # numba loads only when a layout is priced

    profile = layout_profile(layout.sites, layout.area, radio)
    covered = profile.coverage.size and profile.coverage[0] > 1e-30
    return MeasuredCurve(LayoutCurve(profile.coverage) if covered else None, float(profile.error))

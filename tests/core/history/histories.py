"""Random histories, and the backtest done the long way: a table of periods by videos."""

import numpy as np

from app.core.history.viewing import History


def history_of(days, videos, views=None, step_days=1):
    steps, starts = np.unique(days, return_index=True)
    bounds = np.append(starts, len(days))
    return History(np.asarray(videos, np.uint32), views, steps, bounds, step_days)


def fading_log(random, requests, days, videos):
    """The days and videos of requests. Half go to videos that are released one by one."""
    when = np.sort(np.append(random.integers(days, size=requests - 2), [0, days - 1]))
    steady = (videos * random.random(requests) ** 4).astype(int)
    recent = (when + random.random(requests)) / days - random.exponential(0.05, requests)
    chosen = np.where(random.random(requests) < 0.5, steady, (recent * videos).astype(int) % videos)
    return when, random.permutation(videos)[chosen]


def by_period(days, videos, views, count, refresh_days):
    table = np.zeros((days[-1] // refresh_days + 1, count))
    np.add.at(table, (days // refresh_days, videos), 1 if views is None else views)
    return table[: (days[-1] + 1) // refresh_days]


def ranked(scores):
    return sorted(np.flatnonzero(scores), key=lambda video: (-scores[video], video))


def orders_after(table, fading):
    """The order of the videos seen so far, after each period."""
    scores, orders = np.zeros(table.shape[1]), []
    for views in table:
        scores = scores * fading + views
        orders.append(ranked(scores))
    return orders


def filled(order, rooms, size):
    """How much of each video a cache holds."""
    held = np.zeros(rooms.size)
    for video in order:
        held[video] = min(max(size, 0) / rooms[video], 1)
        size -= rooms[video]
    return held

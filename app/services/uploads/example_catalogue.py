"""A made-up request log that needs no upload, so that the API's examples run as they stand.

Films are released day by day and fade, beside a back catalogue whose appeal is steady.
`examples/synthetic_log.csv` holds the same requests.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FIRST_DAY = "2025-01-06"
DAY_S = 86_400

_DAYS, _REQUESTS_A_DAY = 84, 200
_OLD, _NEW, _LEAD_DAYS = 600, 330, 26
_HALF_LIFE_DAYS, _NEW_SHARE = 7.0, 0.55


class Log(NamedTuple):
    seconds: NDArray[np.int64]
    """Since the start of `FIRST_DAY`, rising."""
    films: NDArray[np.int64]
    """Numbered from 0 in the order in which they first appear."""


def film_title(number: int) -> str:
    return f"Film {number + 1:03}"


@cache
def example_log() -> Log:
    random = np.random.RandomState(2016)  # Its stream is the same in every version of NumPy.
    steady = np.arange(1.0, _OLD + 1) ** -0.7
    appeal = random.lognormal(0, 1.2, _NEW)
    ages = np.arange(_DAYS)[:, None] - random.randint(-_LEAD_DAYS, _DAYS, _NEW)
    fading = (ages >= 0) * appeal * 0.5 ** (np.abs(ages) / _HALF_LIFE_DAYS)
    fading *= _NEW_SHARE / fading.sum(axis=1).mean()
    days = []
    for today in fading:
        chances = np.append((1 - _NEW_SHARE) * steady / steady.sum(), today)
        days.append(random.choice(chances.size, _REQUESTS_A_DAY, p=chances / chances.sum()))
    times = np.sort(random.randint(0, DAY_S, (_DAYS, _REQUESTS_A_DAY)))
    _, firsts, films = np.unique(np.concatenate(days), return_index=True, return_inverse=True)
    seconds = times + DAY_S * np.arange(_DAYS)[:, None]
    return Log(seconds.ravel(), firsts.argsort().argsort()[films])

import asyncio
import threading

import pytest

from app.api.http.lanes import Lanes
from app.errors import BusyError
from app.settings import Settings


def test_a_full_heavy_lane_refuses_more_and_leaves_the_quick_lane_free():
    lanes, release = Lanes(Settings(heavy_threads=1, heavy_queue=1)), threading.Event()

    async def scenario():
        held = [asyncio.create_task(lanes.run(5.0, release.wait, 30)) for _ in range(2)]
        await asyncio.sleep(0)
        with pytest.raises(BusyError):
            await lanes.run(5.0, int)
        assert await lanes.run(0.01, int, "7") == 7
        release.set()
        assert await asyncio.gather(*held) == [True, True]
        assert await lanes.run(5.0, int, "8") == 8

    asyncio.run(scenario())
    lanes.close()

import asyncio

import httpx
import pytest

from app.api.http import bodies
from tests.api.serving import make_client

BLANKS = b" " * 600_000


def run(tmp_path, story):
    """Play `story(client, stall)`. `await stall()` leaves a request with most of its body sent."""

    async def main(app):
        async def stall():
            sent, resume = asyncio.Event(), asyncio.Event()

            async def body():
                yield BLANKS
                sent.set()
                await resume.wait()
                yield b"{}"

            reply = asyncio.create_task(client.post("/equilibrium", content=body()))
            await sent.wait()
            return reply, resume

        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://test") as client:
            await story(client, stall)
            assert "cellmarket_body_bytes 0.0" in (await client.get("/metrics")).text

    with make_client(tmp_path, body_budget_mib=1) as owner:
        asyncio.run(main(owner.app))


async def in_chunks():
    for chunk in (BLANKS, b"{}"):
        yield chunk


@pytest.mark.parametrize("path", ["/equilibrium", "/catalogues"])
def test_large_bodies_share_a_budget_and_small_ones_pass(tmp_path, path):
    async def story(client, stall):
        first, resume = await stall()
        for content in (BLANKS + b"{}", in_chunks()):
            refused = await client.post(path, content=content)
            assert (refused.status_code, refused.headers["retry-after"]) == (429, "2")
        assert (await client.post("/equilibrium", content="{}")).status_code == 200
        resume.set()
        assert (await first).status_code == 200

    run(tmp_path, story)


def test_a_body_alone_may_exceed_the_budget(tmp_path):
    async def story(client, _):
        assert (await client.post("/equilibrium", content=BLANKS * 3 + b"{}")).status_code == 200

    run(tmp_path, story)


def test_a_stalled_body_gives_up_its_share(tmp_path, monkeypatch):
    monkeypatch.setattr(bodies, "PATIENCE_S", 0.2)

    async def story(_, stall):
        reply, _ = await stall()
        assert (await reply).json()["code"] == "body_stalled"

    run(tmp_path, story)

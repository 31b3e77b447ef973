"""Whether the service is alive."""

from typing import Annotated, Literal

from app import __version__
from app.api.routing import make_router
from app.schemas.common import ResponseModel, about

router = make_router("Status")


class Health(ResponseModel):
    """The process is alive."""

    status: Annotated[Literal["ok"], about("Always `ok`.")] = "ok"
    version: Annotated[str, about("The version of Cellmarket.")] = __version__


@router.get("/health")
async def check_health() -> Health:
    """Answers for as long as the process lives, whatever the state of its database."""
    return Health()

"""GET /fields."""

from app.api.http.routing import make_router
from app.schemas.fields import Fields, all_fields

router = make_router("Pricing")


@router.get("/fields")
async def describe_the_fields() -> Fields:
    """What a form needs to know of every field, and labels for the names in messages."""
    return all_fields()

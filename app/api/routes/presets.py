"""GET /presets."""

from app.api.http.routing import make_router
from app.schemas.scenario.presets import PRESETS, Presets

router = make_router("Pricing")


@router.get("/presets")
async def list_presets() -> Presets:
    """Scenarios to start from. Replace their made-up money, shares and densities with your own."""
    return {"presets": PRESETS}

"""Maps of where the users are."""

from app.api.routing import make_router

router = make_router("Demand maps")

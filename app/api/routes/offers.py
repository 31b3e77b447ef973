"""POST /offers."""

from app.api.http.answering import Examples, question_router
from app.schemas.scenario.presets import PRESETS
from app.services.questions.offers import OFFERS
from app.services.uploads.example_layout import EXAMPLE_ID

_ABOUT = """\
A price and a cap for each retailer, for the most expected profit under uncertain demand.

A retailer rents what suits it once it knows its demand, up to its cap. The caps sum to at most
the sites that `keep` leaves free, so demand never exceeds them. `certificate` bounds what any
other offers could earn.

Terms that are `agreed` are held. `negotiation` adds what the operator nets without each retailer,
and the lowest price that is no worse."""
_EXAMPLES: Examples = {
    "Demand known to about 25%": {
        "scenario": {
            "network": {"sinr_threshold_db": 0},
            "catalogue": {"videos": 2000},
            "cache": {"size": 100, "placement": "popularity"},
            "retailers": [
                {"name": "Alder", "share": 45},
                {"name": "Birch", "share": 35},
                {"name": "Cedar", "share": 20},
            ],
        },
        "demand_uncertainty": 0.25,
    },
    "One price for all, in the paper's market": {"scenario": {"scheme": "uniform"}},
    "Storage in euros a month, and a newcomer whose demand is less sure": {
        "scenario": {
            "network": {"site_density": 40, "area_km2": 25, "subscribers": 100000},
            "catalogue": {"videos": 5000, "video_size_gb": 2},
            "cache": {"size_gb": 500, "placement": "popularity"},
            "retailers": [{"name": "Alder", "share": 70}, {"name": "Birch", "share": 30}],
            "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
            "lease": "storage",
        },
        "demand_uncertainty": [0.1, 0.5],
        "correlation": 0.2,
    },
    "A deal: one retailer has signed, one has declined, and the others' floor prices": {
        "scenario": PRESETS[4]["scenario"],
        "agreed": {"Alder": {"price_per_tb": 5.5, "max_storage_gb": 400000}, "Damson": None},
        "negotiation": True,
    },
    "On 60 made-up sites, of which one is let and two must stay unleased": {
        "scenario": {"network": {"layout_id": EXAMPLE_ID}, "retailers": {"count": 3}},
        "keep": {"S07": "Retailer 2", "S08": None, "S09": None},
    },
}

router = question_router(
    "Contracts", "/offers", "make_offers", OFFERS, _ABOUT, _EXAMPLES, needs_body=False
)

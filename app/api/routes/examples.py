"""The parts that the examples of several routes share."""

NAMED = [
    {"name": "Alder", "share": 41},
    {"name": "Birch", "share": 23},
    {"name": "Cedar", "share": 12},
    {"name": "Hazel", "share": 1.5},
]
POPULAR = {"cache": {"size": 50, "placement": "popularity"}}
IN_EUROS: dict[str, object] = {
    "network": {"sinr_threshold_db": -10, "site_density": 40, "area_km2": 25, "subscribers": 1e5},
    "catalogue": {"videos": 5000, "zipf_exponent": 0.75, "video_size_gb": 4},
    "cache": {"size_gb": 2000, "placement": "popularity"},
    "retailers": [
        {"name": "Alder", "share": 60},
        {
            "name": "Birch",
            "share": 40,
            "catalogue": {"videos": 50_000, "zipf_exponent": 1, "video_size_gb": 0.1},
            "surcharge_per_gb": 0.03,
        },
    ],
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
}
ROOFTOPS = {
    "propagation": "uma",
    "antenna": "sector",
    "site_density": 5,
    "area_km2": 90,
    "subscribers": 200_000,
    "tx_power_w": 40,
    "bandwidth_mhz": 100,
    "load": 0.5,
    "bitrate_mbps": 8,
    "streams_per_site": 4,
}
WITH_COSTS: dict[str, object] = {
    "network": {"handover_margin_db": 0, "site_density": 5, "area_km2": 90, "subscribers": 600_000},
    "catalogue": {"videos": 20_000, "zipf_exponent": 0.8, "video_size_gb": 2, "turnover": 0.5},
    "cache": {"size_gb": 2000, "placement": "popularity"},
    "retailers": NAMED,
    "economics": {
        "currency": "EUR",
        "gb_per_user": 12,
        "backhaul_cost_per_gb": 0.02,
        "surcharge_per_gb": 0.01,
    },
    "costs": {"per_cache": 8, "per_tb": 4, "purchase_per_cache": 420, "fill_per_gb": 0.005},
    "lease": "storage",
}

"""3GPP's calibration of TR 38.901, run through the public API."""

import json
import math
from pathlib import Path

CASES = json.loads(Path(__file__).with_name("calibration_3gpp.json").read_text())["cases"]

# At the equator, on WGS 84.
M_PER_DEGREE_EAST, M_PER_DEGREE_NORTH = 111_319.5, 110_574.3


def hexagonal_layout(client, spacing_m):
    """37 sites, and as the service area a rectangle in the middle that tiles the grid."""
    east, north = spacing_m / M_PER_DEGREE_EAST, spacing_m * math.sqrt(3) / 2 / M_PER_DEGREE_NORTH
    places = [(q, r) for q in range(-3, 4) for r in range(-3, 4) if abs(q + r) <= 3]
    rows = "".join(f"{r * north:.8f},{20 + (q + r / 2) * east:.8f}\n" for q, r in places)
    bbox = f"{20 - east},{-north},{20 + east},{north}"
    reply = client.post("/layouts", content="lat,lon\n" + rows, params={"bbox": bbox})
    return reply.raise_for_status().json()["id"]


def our_distribution(client, case):
    query = case["network"] | {"layout_id": hexagonal_layout(client, case["site_spacing_m"])}
    reply = client.get("/coverage", params=query | {"distribution": True})
    return reply.raise_for_status().json()["distribution"]


def allowed_db(case):
    return 0.8 if case["network"]["frequency_ghz"] < 10 else 1.3

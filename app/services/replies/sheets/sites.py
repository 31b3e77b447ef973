"""The operator's list of sites."""

import math
from collections.abc import Sequence

from app.schemas.questions.assignments import Assignments
from app.schemas.scenario.scenario import Scenario
from app.services.replies.sheets.contents import Block, Figure, Row, Sheet
from app.services.replies.sheets.figures import DEGREES
from app.services.replies.sheets.lease import Lease
from app.services.scenario.backhaul import site_costs
from app.services.uploads.stored_layouts import LayoutData


def sites_sheet(sites: Assignments, equipped: Sequence[str] | None) -> Sheet:
    """Grouped by retailer, with the unleased sites last. Those without a cache are left out."""
    labels = set(equipped or ())
    listed = (site for site in sites["sites"] if not labels or site["label"] in labels)
    place: dict[str | None, int] = {row["name"]: v for v, row in enumerate(sites["retailers"])}
    rows: list[Row] = [
        [
            site["retailer"],
            site["label"],
            Figure(site["lon"], DEGREES),
            Figure(site["lat"], DEGREES),
            "yes" if site["in_area"] else "no",
            "yes" if site["kept"] else "no",
        ]
        for site in sorted(listed, key=lambda site: place.get(site["retailer"], math.inf))
    ]
    header = ["Retailer", "Site", "Longitude (°)", "Latitude (°)", "In the area", "Already let"]
    return Sheet("Sites", [25, 24, 17, 16, 15, 15], [Block(None, header, rows)])


def caches_sheet(scenario: Scenario, layout: LayoutData) -> Sheet:
    """The sites of `cache.sites`, in its order, where no retailer has whole sites."""
    place = {label: site for site, label in enumerate(layout.labels)}
    header = ["Site with a cache", "Longitude (°)", "Latitude (°)"]
    columns = [(degrees, DEGREES) for degrees in layout.sites_lonlat.T]
    if layout.backhaul_costs is not None:
        header.append(f"Backhaul cost ({Lease.of(scenario).money('per GB')})")
        columns.append((site_costs(scenario, layout), "0.000#####"))
    rows: list[Row] = [
        [label, *(Figure(float(values[place[label]]), shown) for values, shown in columns)]
        for label in scenario.cache.sites or ()
    ]
    return Sheet("Sites", [40, 18, 18, 30], [Block(None, header, rows)])

"""Demand maps as a kind of stored upload. Importing this loads no file reader."""

from app.schemas.uploads.demand_maps import DemandMapPage, StoredDemandMap
from app.services.uploads import datasets

DEMAND_MAPS = datasets.Kind("demand map", "/network/demand_map_id", StoredDemandMap, DemandMapPage)

import numpy as np
import pytest

from app.ingest.sites.projection import LocalPlane


@pytest.mark.parametrize("centre", [(2.35, 48.85), (179.999, -17.0), (0.0, 0.0), (40.0, 89.9)])
@pytest.mark.parametrize("size_m", [20.0, 5e3, 1e6])
def test_a_plane_is_recovered_from_the_corners_of_an_area(centre, size_m):
    corners = size_m * np.array([[-0.2, -0.3], [1.0, -0.1], [0.7, 0.9], [-0.1, 0.4]])
    plane = LocalPlane(*centre)
    found = LocalPlane.through(plane.to_lonlat(corners), corners)
    assert found.to_metres(plane.to_lonlat(3 * corners)) == pytest.approx(3 * corners, abs=0.01)

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree
from scipy.stats import qmc

from app.sim.layout.demand import Pieces, UserField
from app.sim.layout.demand_pieces import cell_pieces, clipped, polygon_pieces, traffic_pieces
from app.sim.layout.users import lattice

AREA = shapely.Polygon([(0, 0), (1000, 100), (900, 800), (100, 1000)])
SQUARE = shapely.box(-1, -1, 1001, 1001)


def grid_nodes(side):
    return np.stack(np.meshgrid(*[np.linspace(0, 1000, side + 1)] * 2), axis=-1)


def test_users_follow_polygons_with_holes_notches_and_several_parts():
    ring = shapely.box(100, 100, 500, 500).difference(shapely.box(200, 200, 400, 400))
    notched = shapely.box(600, -200, 1200, 400).difference(shapely.box(700, 200, 800, 500))
    islands = shapely.box(200, 600, 300, 700).union(shapely.box(500, 700, 700, 1200))
    shapes, densities = np.array([ring, notched, islands]), np.array([1.0, 3.0, 0.5])
    pieces = polygon_pieces(clipped(shapes, AREA), densities)
    users = UserField.of(pieces).place(*lattice(50_000))

    inside = shapely.intersection(shapes, AREA)
    weights = densities * shapely.area(inside)
    assert pieces.weights.sum() == pytest.approx(weights.sum())
    for shape, weight in zip(inside, weights, strict=True):
        own = users[shapely.contains_xy(shape.buffer(1e-3), *users.T)]
        assert len(own) / len(users) == pytest.approx(weight / weights.sum(), abs=2e-4)
        assert own.mean(axis=0) == pytest.approx(shape.centroid.coords[0], abs=0.5)


@pytest.mark.parametrize("side", [1, 7, 60])
def test_cells_are_cut_at_the_edge_of_the_area(side):
    counts = np.random.default_rng(side).random((side, side))
    counts[1:2] = np.nan
    nodes = grid_nodes(side)
    pieces, covered_m2 = cell_pieces(nodes, counts, AREA)

    cells = shapely.box(*np.moveaxis(nodes[:-1, :-1], 2, 0), *np.moveaxis(nodes[1:, 1:], 2, 0))
    inside = shapely.area(shapely.intersection(cells, AREA))
    assert pieces.weights.sum() == pytest.approx(np.nansum(counts * inside / shapely.area(cells)))
    assert covered_m2 == pytest.approx(inside[~np.isnan(counts)].sum())
    users = UserField.of(pieces).place(*lattice(5000))
    assert shapely.contains_xy(AREA.buffer(1e-3), *users.T).all()


@pytest.mark.parametrize("regular", [False, True])
def test_each_site_is_nearest_to_its_share_of_the_users(regular):
    random = np.random.default_rng(1)
    sites = random.uniform(-200, 1200, (144, 2))
    if regular:
        sites = grid_nodes(11).reshape(-1, 2) * 1.3 - 150 + random.normal(0, 1e-10, (144, 2))
    sites[0] = 12e6, 0
    traffic = random.integers(0, 5, len(sites)) * shapely.contains_xy(AREA, *sites.T)
    users = UserField.of(traffic_pieces(sites, traffic, AREA)).place(*lattice(100_000))
    served = np.bincount(KDTree(sites).query(users)[1], minlength=len(sites))
    assert served / len(users) == pytest.approx(traffic / traffic.sum(), abs=5e-5)
    assert shapely.contains_xy(AREA.buffer(1e-3), *users.T).all()


def test_sobol_points_are_about_as_good_as_one_user_in_each_square_of_a_grid():
    counts = np.random.default_rng(2).lognormal(0, 1, (200, 200))
    field = UserField.of(cell_pieces(grid_nodes(200), counts, SQUARE)[0])
    wave = np.diff(np.sin(np.linspace(0, 1000, 201) / 40)) * 40 / 5
    exact = wave @ counts @ wave / counts.sum()
    errors = []
    for seed in range(32):
        x, y = field.place(*qmc.Sobol(2, rng=seed).random(4096).T).T
        errors.append(np.mean(np.cos(x / 40) * np.cos(y / 40)) - exact)
    # 64 × 64 squares, in which the wave's mean squared slope is 1 / (2 · 40²). Random: 0.0078.
    stratified_error = 1000 / 64 / np.sqrt(12 * 2 * 40**2 * 4096)
    assert np.sqrt(np.mean(np.square(errors))) < 1.5 * stratified_error


def test_pieces_follow_each_other_on_the_ground():
    field = UserField.of(cell_pieces(grid_nodes(32), np.ones((32, 32)), SQUARE)[0])
    assert np.abs(np.diff(field.frames[:, 0], axis=0)).sum(axis=1) == pytest.approx(1000 / 32)


def test_points_keep_their_places_and_survive_storage():
    places = np.array([[10.0, 20], [30, 20], [500, 500], [30, 0]])
    field = UserField.of(Pieces.points(places, np.array([1.0, 2, 1, 0])))
    field = UserField.from_arrays(field.arrays() | {"sites": places})
    ends = field.place(np.array([0.0, 1.0]), np.array([0.0, 1.0]))
    assert {tuple(end) for end in ends} <= {(10, 20), (30, 20), (500, 500)}
    shares = field.cell_shares(np.array([10.0, 30, 50]), np.array([0.0, 20]), 20)
    assert shares.tolist() == [[0, 0, 0], [0.25, 0.5, 0]]

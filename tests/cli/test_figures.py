import csv
import sys

from matplotlib.image import imread

from tests.server import ROOT


def test_each_figure_of_the_docs_is_written_with_its_csv(run, tmp_path):
    folder = tmp_path / "new" / "figures"
    ran = run("figures --trials 500", folder)
    assert (ran.status, ran.err) == (0, "")
    assert sorted(ran.out.splitlines()) == sorted(map(str, folder.iterdir()))
    images = sorted(folder.glob("*.png"))
    assert len(images) == 8
    assert {path.name for path in images} == {p.name for p in ROOT.glob("docs/figures/*.png")}
    for image in images:
        pixels = imread(image)
        assert (abs(pixels[..., 0] - pixels[..., 2]) > 0.3).mean() > 0.002, "no coloured marks"
        with image.with_suffix(".csv").open() as table:
            assert len(list(csv.DictReader(table))) >= 30


def test_without_matplotlib_the_extra_is_named(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ran = run("figures", tmp_path / "figures")
    assert ran.status == 1
    assert "`plot` extra" in ran.err
    assert list(tmp_path.iterdir()) == []


def test_a_file_in_the_folders_place_is_reported(run):
    assert run("figures README.md") == (1, "", "error: README.md: File exists\n")

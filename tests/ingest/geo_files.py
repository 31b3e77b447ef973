"""Small geographic files, made in memory."""

import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import rasterio
import shapely
from rasterio.transform import Affine


def _write(path, shapes, columns, **options):
    shapes = np.array(shapes, object)
    values = [np.asarray(column) for column in columns.values()]
    values = [v.astype(object) if v.dtype.kind == "U" else v for v in values]
    kind = shapes[0].geom_type if options.get("driver") == "ESRI Shapefile" else "Unknown"
    pyogrio.raw.write(
        str(path), shapely.to_wkb(shapes), values, list(columns), geometry_type=kind, **options
    )


def shapefile(shapes, columns, crs="EPSG:4326", name="layer", **options):
    """The files of a Shapefile, by name."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "layer.shp"
        _write(path, shapes, columns, driver="ESRI Shapefile", crs=crs, **options)
        return {name + part.suffix: part.read_bytes() for part in Path(folder).iterdir()}


def geopackage(crs="EPSG:4326", **layers):
    """Each layer is its shapes and its columns."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file.gpkg"
        for name, (shapes, columns) in layers.items():
            _write(path, shapes, columns, driver="GPKG", crs=crs, layer=name)
        return path.read_bytes()


def geojson(shapes, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[i] for name, values in columns.items()},
            "geometry": shape and shape.__geo_interface__,
        }
        for i, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(name, lon, lat, inner=""):
    point = f"<Point><coordinates>{lon},{lat},30</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{inner}{point}</Placemark>"


def geotiff(cells, west, north, step, crs="EPSG:4326", nodata=None, turn=0, **attributes):
    """`attributes` are those of a rasterio dataset, such as `scales`."""
    cells = np.asarray(cells)
    bands = cells.reshape(-1, *cells.shape[-2:])
    transform = Affine.translation(west, north) @ Affine.rotation(turn) @ Affine.scale(step, -step)
    count, height, width = bands.shape
    target = io.BytesIO()
    with rasterio.open(
        target, "w", "GTiff", width, height, count, crs, transform, bands.dtype, nodata
    ) as image:
        image.write(bands)
        for name, value in attributes.items():
            setattr(image, name, value)
    return target.getvalue()

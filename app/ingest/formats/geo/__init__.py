"""KML, Shapefiles, GeoPackages and OSM XML as grids. `reader` is the way in."""

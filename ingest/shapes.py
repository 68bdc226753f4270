"""Convert geometries between Shapely, which the analysis uses, and GeoDjango."""

from typing import Any

import shapely
from django.contrib.gis.geos import GEOSGeometry

from analysis.geodesy import WGS84


def to_django(shape: shapely.Geometry) -> Any:
    return GEOSGeometry(memoryview(shapely.to_wkb(shape)), WGS84)


def to_shapely(geometry: GEOSGeometry) -> Any:
    return shapely.from_wkb(bytes(geometry.wkb))

import json
import sqlite3

import numpy as np
import pytest
import shapely

from analysis.messages import wording_of
from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.layers.features import read_places
from ingest.formats.layers.nearness import far_away
from tests.support.files import read, zipped

POINT = {"type": "Point", "coordinates": [8.54, 47.37]}
KML = (
    "<kml><Folder><name>Complaints</name><Placemark><name>Bäckerei</name><Point><coordinates> 8.54,47.37,0 "
    "</coordinates></Point></Placemark><Placemark><name>Somewhere</name></Placemark></Folder></kml>"
)


def geojson(*features):
    return json.dumps({"features": [{"properties": told, "geometry": shape} for told, shape in features]})


LISTS = {
    "csv": "name,lat,lon\nBäckerei,47.37,8.54\nSomewhere,,\n",
    "spreadsheet": "Complaints\n\nTitle;Längengrad;Breitengrad\nBäckerei;8,54;47,37\nSomewhere;;\n",
    "My Maps' table": "WKT,name\nPOINT (8.54 47.37),Bäckerei\n,Somewhere\n",
    "pasted from a map": 'name,coordinates\nBäckerei,"47.37, 8.54"\nSomewhere,near the church\n',
    "kml": KML,
    "kmz": zipped({"doc.kml": KML, "images/icon.png": b"\x89PNG"}),
    "no geometry": geojson(({"name": "Bäckerei"}, POINT), ({"name": "Somewhere"}, None)),
    "a line of one corner": geojson(
        ({"name": "Bäckerei"}, POINT), ({"name": "Somewhere"}, {"type": "LineString", "coordinates": [[8, 47]]})
    ),
}


def places(data, warnings=None):
    return read_places(File("places", data.encode() if isinstance(data, str) else data), warnings)


@pytest.mark.parametrize("form", LISTS)
def test_places_come_in_any_form_and_one_without_a_position_is_named(form):
    warnings = []
    assert places(LISTS[form], warnings) == [("Bäckerei", shapely.Point(8.54, 47.37))]
    assert [warning.values["examples"] for warning in warnings] == [["Somewhere"]]


def test_a_number_is_a_name_and_a_photos_file_is_none():
    told = [{"name": 12}, {"name": 1}, {"filename": "IMG.jpg", "title": "Crossing"}, {"filename": "IMG.jpg"}]
    names = [name for name, _ in places(geojson(*((each, POINT) for each in told)))]
    assert names == ["12", "1", "Crossing", "Place 4"]


def test_a_layer_far_from_the_trips_says_how_far_and_why():
    def said(lon, lat):
        found = far_away("layer", [shapely.Point(lon, lat)], np.array([47.37, np.nan]), np.array([8.54, np.nan]))
        return [(wording_of(warning), warning.values["km"]) for warning in found]

    assert said(8.6, 47.4) == []
    assert said(8.5, 48.3) == [(FileWarning.FAR_AWAY, 100)]
    assert said(47.37, 8.54)[0][0] == FileWarning.SWAPPED
    with pytest.raises(BadFile, match="swapped"):
        places("name,lat,lon\nPier,-122.4,37.8\n")


def test_a_database_that_is_no_geopackage_is_called_so():
    database = sqlite3.connect(":memory:")
    database.execute("CREATE TABLE diary (note)")
    with pytest.raises(BadFile, match="database, but no GeoPackage"):
        read(database.serialize())
    database.close()

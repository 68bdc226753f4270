import osmium
import pytest

from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.layers.features import read_features, read_layer, read_streets
from tests.support.osm import extract

A, B, C, D = (8.5, 47.37), (8.501, 47.37), (8.501, 47.371), (8.5, 47.371)
TOWN = extract(
    [
        ([A, B], {"highway": "residential", "name": 'Bäcker "&" Söhne', "sidewalk": "none", "maxspeed": "30"}),
        ([B, C], {"highway": "primary", "sidewalk:left": "separate", "sidewalk:right": "no", "lit": "24/7"}),
        ([C, D], {"highway": "path", "surface": "gravel", "sidewalk:both": "yes", "lit": "no", "operator": "Town"}),
        ([D, A], {"highway": "motorway"}),
        ([A, C], {"highway": "footway", "footway": "sidewalk"}),
        ([B, D], {"waterway": "stream", "name": "Brook"}),
        ([A, B, C, A], {"leisure": "park", "name": "Green"}),
        ([A, C, D, A], {"building": "yes"}),
    ],
    {B: {"highway": "crossing"}, (8.5005, 47.3701): {"highway": "bus_stop"}, C: {"amenity": "bench"}},
)


def as_pbf(folder):
    (folder / "town.osm").write_bytes(TOWN)
    with osmium.SimpleWriter(folder / "town.osm.pbf") as writer:
        for thing in osmium.FileProcessor(folder / "town.osm"):
            writer.add(thing)
    return (folder / "town.osm.pbf").read_bytes()


FORMS = {
    "xml": lambda _: TOWN,
    "pbf": as_pbf,
    "utf-16": lambda _: TOWN.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "drawn in an editor": lambda _: TOWN.replace(b' id="', b' id="-').replace(b'ref="', b'ref="-'),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_extract_gives_the_walked_streets_with_plain_tags_and_the_things_on_the_way(tmp_path, form):
    file = File("no telling name", FORMS[form](tmp_path))
    assert [(each.shape.geom_type, each.properties) for each in read_layer(file)] == [
        ("LineString", {"name": 'Bäcker "&" Söhne', "highway": "residential", "maxspeed": "30", "sidewalk": "no"}),
        ("LineString", {"highway": "primary", "sidewalk": "one side", "lit": "yes"}),
        ("LineString", {"highway": "path", "surface": "gravel", "sidewalk": "yes", "lit": "no"}),
        ("Point", {"feature": "Crossings"}),
        ("Point", {"feature": "Bus stops"}),
        ("Polygon", {"name": "Green", "feature": "Parks"}),
    ]
    name, line = read_streets(file)[0]
    assert (name, list(line.coords)) == ('Bäcker "&" Söhne', [pytest.approx(A), pytest.approx(B)])
    assert [value for value, _ in read_features(file, "lit")][:3] == ["", "yes", "no"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TOWN[: TOWN.index(b'<way id="3"')], "cut off"),
        (TOWN.replace(b'<way id="3"', b'<<way id="3"'), "damaged"),
        (TOWN.replace(b"</osm>", b"<remark> runtime error: Query timed out </remark></osm>"), "did not finish"),
        (TOWN.replace(b"<osm ", b'<!DOCTYPE osm [<!ENTITY a "b">]><osm '), "entities"),
        (extract(), "no lines"),
    ],
    ids=["cut", "damaged", "unfinished", "entities", "empty"],
)
def test_part_of_a_town_never_passes_for_all_of_it(data, cause):
    with pytest.raises(BadFile, match=cause):
        read_streets(File("town.osm", data))


def test_a_cut_off_pbf_is_refused(tmp_path):
    with pytest.raises(BadFile, match=r"damaged|cut off"):
        read_streets(File("town.osm.pbf", as_pbf(tmp_path)[:-40]))

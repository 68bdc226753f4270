import bz2
import gzip
import json
import re
from dataclasses import make_dataclass

import numpy as np
import osmium
import pytest

from analysis.spatial.inputs.sample import take_sample
from analysis.spatial.inputs.street_matching import matched
from analysis.spatial.inputs.windows import Windows
from analysis.spatial.results.segments import named_after_streets
from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.layers.features import read_features, read_layer, read_streets
from ingest.formats.layers.frames import frame_in_degrees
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


def ways_as_geojson(ways):
    kinds = {False: "LineString", True: "Polygon"}
    features = [
        {
            "properties": tags,
            "geometry": {"type": kinds["area" in tags], "coordinates": [line] if "area" in tags else line},
        }
        for line, tags in ways
    ]
    return json.dumps({"features": features}).encode()


with_tags = pytest.mark.parametrize("written", [extract, ways_as_geojson])


@with_tags
def test_ways_that_nobody_walks_are_left_out(written):
    unwalked = [
        {"highway": "primary", "tunnel": "yes"},
        {"highway": "corridor"},
        {"highway": "footway", "indoor": "yes"},
        {"highway": "footway", "tunnel": "yes", "layer": "-3"},
        *({"highway": kind, kind: "sidewalk"} for kind in ("footway", "path", "cycleway")),
    ]
    walked = [{"highway": "footway", "tunnel": "yes"}, {"highway": "service", "tunnel": "building_passage"}]
    ways = [([A, B], tags | {"name": str(tags in walked)}) for tags in unwalked + walked]
    assert [name for name, _ in read_streets(File("", written(ways)))] == ["True", "True"]


@with_tags
def test_a_speed_limit_has_one_spelling(written):
    spellings = {
        "30 mph": ["30mph", "30 MPH", "GB:zone30"],
        "50": ["50", "50 km/h", "50kph", "CH:urban"],
        "30;50": ["50;30", "30; 50", "['50', '30']"],
    }
    ways = [([A, B], {"highway": "primary", "maxspeed": each}) for same in spellings.values() for each in same]
    found = [value for value, _ in read_features(File("", written(ways)), "maxspeed")]
    assert found == [limit for limit, same in spellings.items() for _ in same]


def test_lists_of_joined_ways_give_their_names_and_one_kind():
    ways = [([A, B], {"name": ["B", "C"], "maxspeed": ["30", "50"]}), ([B, C], {"name": "D", "maxspeed": ["50", "30"]})]
    drawn = read_layer(File("", ways_as_geojson(ways)))
    assert [(each.name, each.properties["maxspeed"]) for each in drawn] == [("B / C", "30;50"), ("D", "30;50")]


@pytest.mark.parametrize("tags", [{"sidewalk:right": "yes"}, {"sidewalk:left": "no"}])
def test_one_side_does_not_speak_for_both(tags):
    assert read_features(File("", extract([([A, B], {"highway": "primary"} | tags)])), "sidewalk")[0][0] == ""


@with_tags
def test_a_square_gives_its_name_and_its_walkers_stay_where_they_are(written):
    square = ([A, B, C, D, A], {"highway": "pedestrian", "area": "yes", "name": "Market"})
    streets = read_streets(File("", written([([A, B], {"highway": "primary", "name": "Edge"}), square])))
    lon = np.linspace(8.5001, 8.5009, 60)
    lat, zeros = np.full(60, 47.37008), np.zeros(60, int)
    sample = take_sample(Windows(zeros, zeros, np.arange(60.0), lat, lon, zeros, zeros), 32632)
    assert np.array_equal(matched(sample, [line for _, line in streets], 32632)[0].y, sample.y)
    assert not np.allclose(matched(sample, [streets[0][1]], 32632)[0].y, sample.y, rtol=0, atol=5)
    hotspot = make_dataclass("Peak", ["lon", "lat", "radius_m", "street"])(8.5005, 47.3703, 10, "")
    assert named_after_streets([hotspot], streets, 32632)[0].street == "Market"


def test_an_extract_that_is_cut_at_its_edge_keeps_what_it_has():
    beyond, far = (8.6, 47.4), (8.502, 47.372)
    ways = [([A, B, beyond, C, D], {"highway": "primary"}), ([far, beyond, C, far], {"leisure": "park"})]
    warnings, cut = [], re.sub(rb'<node id="3".*?</node>', b"", extract(ways))
    lines = [list(line.coords) for _, line in read_streets(File("", cut), warnings)]
    assert np.allclose(lines, [[A, B], [C, D]], rtol=0)
    assert [warning.values["count"] for warning in warnings] == [1]


def test_a_park_of_several_ways_and_a_way_that_an_editor_deleted():
    members = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in (1, 2))
    park = f'<relation id="1">{members}<tag k="type" v="multipolygon"/><tag k="leisure" v="park"/></relation></osm>'
    ways = [([A, B, C], {}), ([C, D, A], {}), ([A, C], {"highway": "path"}), ([B, D], {"highway": "primary"})]
    data = extract(ways).replace(b"</osm>", park.encode()).replace(b'<way id="4"', b"<way id='4' action='delete'")
    path, green = read_layer(File("", data))
    assert (path.properties["highway"], green.shape.area) == ("path", pytest.approx(1e-6))


def test_overpass_may_write_the_nodes_last_or_into_their_ways_and_an_extract_may_be_packed():
    *top, first, second, way, end = extract([([A, B], {"highway": "path"})]).split(b"\n")
    inline = way.replace(b'ref="1"', b'ref="1" lat="47.37" lon="8.5"').replace(
        b'ref="2"', b'ref="2" lat="47.37" lon="8.501"'
    )
    nodes_last = b"".join([*top, way, second, first, end])
    for data in (nodes_last, b"".join([*top, inline, end]), bz2.compress(nodes_last), gzip.compress(nodes_last)):
        assert np.allclose(read_streets(File("", data))[0][1].coords, [A, B], rtol=0)


def test_sidewalks_do_not_count_towards_the_limit_and_streets_past_it_are_refused():
    ways = [([A, B], {"highway": "footway", "footway": "sidewalk"}), ([B, C], {"highway": "primary"})] * 6
    assert len(frame_in_degrees(File("", extract(ways)), most=6)) == 6
    with pytest.raises(BadFile, match="more than 5 features"):
        frame_in_degrees(File("", extract(ways)), most=5)

"""A study's streets and further layers, from files and from a stand-in for Overpass."""

import json

import pytest
import shapely
from django.core.files.uploadedfile import SimpleUploadedFile

from hotspots.streets.topics import Topic, topics_of
from tests.support.jobs import work_off
from tests.support.osm import extract, overpass

AREA = shapely.box(8.4991, 47.3691, 8.5021, 47.3721).wkt
TOWN = extract(
    [
        ([(8.5, 47.37), (8.501, 47.37)], {"highway": "residential", "name": "Near", "sidewalk": "no"}),
        ([(8.504, 47.374), (8.5045, 47.374)], {"highway": "residential", "name": "Outside"}),
    ],
    {(8.501, 47.37): {"highway": "crossing"}},
)


def fetch(cast):
    cast.coordinator.post("/studies/town/streets/fetch/", {"area": AREA})
    work_off()
    return cast.coordinator.get("/studies/town/streets/").text


def test_streets_are_fetched_only_on_request_and_for_a_rough_box(cast, settings):
    with overpass(TOWN) as (settings.OVERPASS_URL, queries):
        assert "Fetch from OpenStreetMap" in cast.coordinator.get("/studies/town/streets/").text
        assert "is sent to 127.0.0.1" in cast.coordinator.get("/studies/town/streets/fetch/").text
        assert queries == []
        assert "has 1 line" in fetch(cast)
        canton = {"area": shapely.box(8, 47, 9, 48).wkt}
        assert "Draw at most 150 km²" in cast.coordinator.post("/studies/town/streets/fetch/", canton).text
    (query,) = queries
    assert 'way["highway"](47.365,8.495,47.375,8.505)' in query
    assert list(cast.study.streets.values_list("name", "properties__sidewalk")) == [("Near", "no")]
    assert "© OpenStreetMap" in cast.planner.get("/studies/town/streets.geojson").json()["credit"]
    assert topics_of(cast.study) == [Topic("", "highway"), Topic("", "sidewalk"), Topic("Crossings (OSM)", "")]


@pytest.mark.parametrize(
    ("answer", "status", "cause"),
    [
        (b"", 429, "It is busy"),
        (b"<html>Welcome</html>", 200, "something else than OpenStreetMap"),
        (TOWN.replace(b"</osm>", b"<remark> runtime error: Query timed out </remark></osm>"), 200, "did not finish"),
        (TOWN[:-30], 200, "cut off"),
        (b"<html><p>Error: runtime error: The server is probably too busy.</p></html>", 200, "Try again later"),
        (
            b'<osm version="0.6"><remark>runtime error: Probably the server is down.</remark></osm>',
            200,
            "Try again later",
        ),
        (
            TOWN.replace(b"</osm>", b"<remark>runtime error: The dispatcher is turned off.</remark></osm>"),
            200,
            "Try again later",
        ),
        (b"", 503, "try again later"),
        (b"", 400, "answered 400. Upload an extract"),
    ],
    ids=["busy", "another site", "timed out", "cut off", "busy page", "down", "turned off", "503", "400"],
)
def test_a_failed_fetch_says_why_and_keeps_the_streets(cast, settings, answer, status, cause):
    cast.coordinator.post("/studies/town/streets/", {"file": SimpleUploadedFile("town.osm", TOWN)})
    with overpass(answer, status) as (settings.OVERPASS_URL, _):
        assert cause in fetch(cast)
    assert cast.study.streets.count() == 2


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_repeats_the_query_at_the_new_address(cast, settings, status):
    with overpass(TOWN.replace(b"Near", b"Too busy"), moved=status) as (settings.OVERPASS_URL, queries):
        assert "has 1 line" in fetch(cast)
    assert len(queries) == 2
    assert queries[0] == queries[1]


def test_nothing_is_fetched_where_that_is_turned_off(cast):
    assert "Fetch from" not in fetch(cast)
    assert not cast.study.jobs.exists()


def test_a_layer_keeps_its_text_and_offers_what_can_be_compared(cast):
    rows = [
        {"OBJECTID": number, "note": f"Crash {number}", "hurt": number % 2 == 0, "cars": number * 10, "kind": "a\0'b"}
        for number in range(40)
    ]
    features = [{"geometry": {"type": "Point", "coordinates": [8.5, 47.37]}, "properties": row} for row in rows]
    for _ in range(2):
        file = SimpleUploadedFile("crashes.json", json.dumps({"features": features}).encode())
        cast.coordinator.post("/studies/town/layers/", {"name": "Crashes <b>", "file": file})
    layer = cast.study.layers.get()
    assert (layer.features.count(), layer.features.first().properties["kind"]) == (40, "a'b")
    assert [topic.field for topic in topics_of(cast.study)] == ["", "cars", "hurt", "kind"]
    assert "Crashes &lt;b&gt;: hurt" in cast.planner.get("/studies/town/checks/kinds/").text
    cast.coordinator.post(f"/studies/town/layers/{layer.pk}/delete/")
    assert topics_of(cast.study) == []

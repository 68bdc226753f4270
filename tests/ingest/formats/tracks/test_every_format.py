"""What is mended once, where the formats meet, holds for each of them."""

import json

import numpy as np
import pytest

from analysis.messages import wording_of
from analysis.signals.movement.track import merge_tracks
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.folders.wearers import by_wearer
from tests.support import fix_formats as formats
from tests.support.files import START, read
from tests.support.fix_formats import WRITERS, lying, walking

every_format = pytest.mark.parametrize("written", WRITERS)


def in_order(*parts):
    return sorted((fix for part in parts for fix in part), key=lambda fix: fix["second"])


def seconds_in(contents):
    (track,) = contents.tracks
    return (track.time - START).tolist()


@every_format
def test_of_a_phone_and_a_tablet_at_home_the_one_that_moves_is_read(written):
    contents = read(written(in_order(lying(device="tablet"), walking(device="phone"))))
    assert seconds_in(contents) == list(range(0, 600, 10))
    assert contents.tracks[0].lat == pytest.approx([fix["lat"] for fix in walking()], abs=1e-6)
    (warning,) = contents.warnings
    assert (wording_of(warning), warning.values["count"]) == (FileWarning.OTHER_DEVICE, 119)


@every_format
def test_two_devices_that_the_file_does_not_name_are_told_apart(written):
    contents = read(written(in_order(lying(range(5, 600, 10)), walking())))
    assert seconds_in(contents)[-45:] == list(range(150, 600, 10))
    assert FileWarning.UNNAMED_DEVICE in map(wording_of, contents.warnings)


@every_format
def test_two_devices_on_different_ways_are_two_people(written):
    with pytest.raises(BadFile, match="two people"):
        read(written(in_order(walking(device="a"), walking(range(5, 600, 10), east=0.02, device="b"))))


@every_format
def test_a_new_phone_goes_on_where_the_old_one_ended(written):
    contents = read(written(walking(range(0, 300, 5), device="old") + walking(range(300, 600, 5), device="new")))
    assert (seconds_in(contents), contents.warnings) == (list(range(0, 600, 5)), ())


@every_format
def test_fixes_that_rate_themselves_as_poor_are_dropped_and_counted(written):
    contents = read(written([fix | {"accuracy": 400 if fix["second"] < 100 else 5} for fix in walking()]))
    assert seconds_in(contents) == list(range(100, 600, 10))
    assert [warning.values["count"] for warning in contents.warnings] == [10]


@pytest.mark.parametrize("title", ["t", "recorded_at", "Zeitpunkt", "gps_time"])
@pytest.mark.parametrize("written", [formats.table, formats.geojson_points, formats.traccar, formats.kml_points])
def test_the_clock_is_found_under_any_title(written, title):
    assert seconds_in(read(written(walking(), title))) == list(range(0, 600, 10))


@pytest.mark.parametrize(
    "written", [formats.table, formats.geojson_points, formats.geojson_lines, formats.traccar, formats.kml_points]
)
def test_a_file_of_two_participants_is_split(written):
    text = written(in_order(walking(participant="P1"), walking(range(5, 600, 10), east=0.02, participant="P2")))
    assert read(text).people == ("P1", "P2")
    parts = dict(by_wearer([File("both", text.encode())], ReadOptions()))
    assert {code: seconds_in(read(part.data))[0] for code, part in parts.items()} == {"P1": 0, "P2": 5}


def test_a_tablets_own_file_yields_to_the_phones_although_it_has_more_fixes():
    tablet, phone = (read(formats.gpx(fixes)).tracks[0] for fixes in (lying(), walking()))
    for tracks in ([tablet, phone], [phone, tablet]):
        assert np.array_equal(merge_tracks(tracks).lat, phone.lat)


def test_fixes_that_are_marked_as_none_are_dropped():
    rows = json.loads(formats.traccar(walking()))
    rows[0]["valid"] = False
    unfixed = formats.gpx(walking()).replace("</time>", "</time><fix>none</fix>", 1)
    assert seconds_in(read(json.dumps(rows))) == seconds_in(read(unfixed)) == list(range(10, 600, 10))
    history = json.loads(formats.takeout(walking()))
    history["locations"][0]["latitudeE7"] = None
    assert seconds_in(read(json.dumps(history))) == list(range(10, 600, 10))


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("Time (s),unix_time", "{second},{unix}"),
        ("serverTime,deviceTime,fixTime", "2024-04-23 11:00:{second:02},2024-04-23 09:00:{second:02},{clock}"),
        ("id,stamp", "17000000{second:02},{unix}000"),
    ],
)
def test_the_clock_goes_before_a_count_a_servers_time_and_an_id(titles, row):
    rows = (row.format(second=at, unix=START + at, clock=f"2024-04-23 10:15:{at:02}") for at in range(60))
    assert seconds_in(read(f"{titles},lat,lon\n" + "".join(f"{each},47,8\n" for each in rows))) == list(range(60))


def test_two_clocks_of_equal_merit_are_a_question():
    with pytest.raises(BadFile, match=r"several columns hold times \(a, b\)"):
        read("a,b,lat,lon\n" + "".join(f"{START + at},{START + 99 + at},47,8\n" for at in range(60)))

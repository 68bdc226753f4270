from dataclasses import replace

import numpy as np
import pytest

from analysis.simulation.device_files import e4_zip, gpx
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.folders.pairing import read_together
from tests.support.devices import LAT, LON, TRACKS
from tests.support.files import START, eda_recording, northward, read


def table(header, row, newline="\n"):
    rows = [row.format(s=s, unix=START + s, lat=LAT[s], lon=LON[s], west=-LON[s]) for s in range(3)]
    return newline.join([header, *rows, ""])


PLAIN = table("time,lat,lon", "2024-04-23T10:15:0{s}Z,{lat},{lon}")
FORMS = TRACKS | {
    "plain": PLAIN,
    "offset": table("time,lat,lon", "2024-04-23T12:15:0{s}+02:00,{lat},{lon}"),
    "local": table("Time,Latitude,Longitude", "2024-04-23 11:15:0{s},{lat},{lon}"),
    "unix s": table("timestamp,lat,lng", "{unix},{lat},{lon}"),
    "unix ms": table("timestamp,lat,lng", "{unix}000,{lat},{lon}"),
    "unix ns": table("time,latitude,longitude", "{unix}000000000,{lat},{lon}"),
    "day first": table("date,time,lat,lon", "23/04/2024,11:15:0{s},{lat},{lon}"),
    "month first": table("time,lat,lon", "4/23/2024 11:15:0{s} AM,{lat},{lon}"),
    "hemisphere columns": table(
        "UTC DATE,UTC TIME,LATITUDE,N/S,LONGITUDE,E/W", "2024/04/23,10:15:0{s},{lat},N,{west},W"
    ),
    "suffixes and NULs": table("DATE,TIME,LATITUDE N/S,LONGITUDE E/W", "240423,11150{s},{lat}N\0\0,{west}W\0"),
    "units": table("time,lat,lon", "{unix},{lat}°,{lon}°"),
    "spreadsheet": ("Walk;;\r\n\r\n" + PLAIN.replace(",", ";").replace(".", ",").replace("\n", ";\r\n")).encode(
        "utf-16"
    ),
    "backward and repeated": "\n".join(np.array(PLAIN.split("\n"))[[0, 3, 1, 2, 2]]),
    "0,0 and a jump": PLAIN + "2024-04-23T10:15:03Z,0,0\n2024-04-23T10:15:04Z,52.5,-0.1\n",
    "gpx": table(
        '<gpx xmlns="x"><trk><trkseg>', '<trkpt lat="{lat}" lon="{lon}"><time>2024-04-23T10:15:0{s}Z</time></trkpt>'
    )
    + '<trkpt lat="51.5" lon="0"/></trkseg></trk></gpx>',
    "tcx": table(
        "<TrainingCenterDatabase><Track>",
        "<Trackpoint><Time>2024-04-23T10:15:0{s}Z</Time><Position><LatitudeDegrees>{lat}</LatitudeDegrees>"
        "<LongitudeDegrees>{lon}</LongitudeDegrees></Position></Trackpoint>",
    )
    + "</Track></TrainingCenterDatabase>",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_track(form):
    (track,) = read(FORMS[form], timezone="Europe/London").tracks
    assert track.time.tolist() == [START, START + 1, START + 2]
    np.testing.assert_allclose([track.lat, track.lon], [LAT, LON], atol=1e-7, rtol=0)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("local", "read as Europe/London"),
        ("gpx", "1 of 4 points without a time"),
        ("0,0 and a jump", "1 of 5 points that jump"),
    ],
)
def test_what_was_assumed_or_dropped_is_said(form, words):
    assert words in " ".join(read(FORMS[form], timezone="Europe/London").warnings)


def test_the_night_when_the_clocks_go_back():
    rows = "".join(f"2024-10-27 {clock},47,8\n" for clock in ["02:59:58", "02:59:59", "02:00:00", "02:00:01"])
    (track,) = read("time,lat,lon\n" + rows, timezone="Europe/Zurich").tracks
    assert track.time.tolist() == [1_729_990_798 + second for second in range(4)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "no times"),
        ("lat,lon\n1,2\n", "no time column"),
        (table("time,lat,lon", "03/04/2024 10:15:0{s},{lat},{lon}"), "line 2: .*ambiguous"),
        (table("time,lat,lon", "{unix},247000.5,683000.1"), "not in degrees"),
        (FORMS["gpx"][:60], "cut off"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "notes.txt">]><gpx>&a;</gpx>', "entities"),
    ],
)
def test_a_refusal_names_the_cause(data, message):
    with pytest.raises(BadFile, match=message):
        read(data)


def beside_a_recording(data, start=START):
    files = [File("track", data), File("e4.zip", e4_zip(eda_recording(start=start)))]
    contents, failures = read_together(files, ReadOptions())
    assert not failures
    return contents.tracks[0], " ".join(contents.warnings)


def test_the_recording_settles_an_ambiguous_date():
    third_of_april = START - 20 * 86_400
    track, said = beside_a_recording(
        table("time,lat,lon", "03/04/2024 10:15:0{s},{lat},{lon}").encode(), third_of_april
    )
    assert track.start == third_of_april
    assert "day first" in said


def test_week_rollover_is_corrected_when_that_gives_an_overlap():
    track, said = beside_a_recording(gpx(replace(northward(), time=northward().time - 7168 * 86_400)))
    assert track.start == START
    assert "rollover" in said


def test_a_track_hours_off_is_explained_and_not_moved():
    track, said = beside_a_recording(gpx(northward(start=START + 7200)))
    assert track.start == START + 7200
    assert all(words in said for words in ("2024-04-23T12:15:00Z", "2024-04-23T10:15:00Z", "-2 h"))

"""All that a file says is read or named, and one bad part spares the rest."""

import geopandas
import numpy as np
import pytest
import shapely

from analysis.simulation.device_files import e4_zip, gpx
from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.folders.study_folder import load
from ingest.formats.layers.features import read_streets
from tests.ingest.formats.tracks.test_tracks import table
from tests.support.devices import LAT, LON, fit, sentence
from tests.support.exports import rows
from tests.support.files import START, eda_recording, northward, read, zipped

FORMS = {
    "Spanish afternoon": table("time,lat,lon", "23/04/2024 3:15:0{s} p. m. +05:00,{lat},{lon}"),
    "Chinese afternoon": table("time (UTC+8),lat,lon", "2024/4/23 下午 6:15:0{s},{lat},{lon}"),
    "an offset in the title": table("Time UTC-3:30,lat,lon", "2024-04-23 06:45:0{s},{lat},{lon}"),
    "hemispheres": table("time,lat,lat_dir,lon,lon_dir", "{unix},{lat},N,{west},W"),
    "prefixes": table("time,gps_latitude,gps_longitude", "{unix},{lat},{lon}"),
    "German titles": table("Zeit;Breitengrad;Längengrad", "{unix};{lat};{lon}"),
    "a spreadsheet's days": "time,lat,lon\n"
    + "".join(f"{25569 + (START + 9 * 3600 + s) / 86400:.10f},{LAT[s]},{LON[s]}\n" for s in range(3)),
    "Garmin's epoch": "timestamp,position_lat,position_long\n"
    + "".join(f"{START + s - 631065600},{LAT[s] * 2**31 / 180:.0f},{LON[s] * 2**31 / 180:.0f}\n" for s in range(3)),
    "an app that writes UTC": table(
        "date time,latitude,longitude,geoid_height(m),sat_inview", "2024-04-23 10:15:0{s},{lat},{lon},,9"
    ),
    "a date once": "tag,date,time,lat,lon,ax\n"
    + "".join(f"T,{'' if s else 240423},19150{s},{LAT[s]},{LON[s]},0\n,,,,,1\n" for s in range(3)),
    "NMEA 4.1": "".join(
        sentence(f"GNRMC,10150{s}.00,A,5130.{6 * s:04},N,00006.{6 * s:04},W,2,0,230424,,,A,V") for s in range(3)
    ),
    "metres for HDOP": table(
        '<gpx creator="OsmAnd+"><trk><trkseg>',
        '<trkpt lat="{lat}" lon="{lon}"><time>2024-04-23T10:15:0{s}Z</time><hdop>19</hdop></trkpt>',
    )
    + "</trkseg></trk></gpx>",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_track(form):
    (track,) = read(FORMS[form], timezone="Asia/Tokyo").tracks
    np.testing.assert_allclose(track.time, START + np.arange(3), atol=0.01, rtol=0)
    np.testing.assert_allclose([track.lat, track.lon], [LAT, LON], atol=1e-7, rtol=0)


def test_unknown_letters_in_a_time_are_refused():
    with pytest.raises(BadFile, match="letters that we do not know"):
        read(table("time,lat,lon", "23/04/2024 3:15:0{s} chiều,{lat},{lon}"))


def test_six_digits_of_a_date_wait_for_the_recording():
    track = table("date,time,lat,lon", "230424,10150{s},{lat},{lon}")
    with pytest.raises(BadFile, match="ambiguous"):
        read(track)
    assert read(zipped({"a.csv": track, "e4.zip": e4_zip(eda_recording(60))})).tracks[0].start == START


def test_half_a_position_is_named():
    assert "gps_lat may hold a position" in read(rows("time,eda,gps_lat", lambda t, skin: f"{t},{skin},47")).warnings[0]


WALK = gpx(northward(20))
TABLE = "time,lat,lon\n" + "".join(f"{START + s},{47 + s / 1e5},8\n" for s in range(20))
DAMAGED = {
    "a bad time": (WALK.replace(b"10:15:07", b"10:xx:07"), 19),
    "cut off": (WALK[: WALK.rindex(b"<time>")], 19),
    "a bad cell": (TABLE.replace("47.00005", "err"), 19),
    "a long row": (TABLE.replace("47.00005", "1,2,3"), 19),
    "the end of a FIT file": (fit()[:-2] + b"\xff\xff", 3),
    "a zip's other member": (zipped({"walk.gpx": WALK, "watch/HR.csv": "time,hr\n1,70\n"}), 20),
    "a damaged zip in the zip": (zipped({"walk.gpx": WALK, "e4.zip": e4_zip(eda_recording(60))[:200]}), 20),
}


@pytest.mark.parametrize("fault", DAMAGED)
def test_one_bad_part_spares_the_rest_and_is_told(fault):
    data, fixes = DAMAGED[fault]
    contents = read(data)
    assert (contents.samples, bool(contents.warnings)) == (fixes, True)


def test_a_table_that_is_mostly_bad_is_refused():
    with pytest.raises(BadFile, match="line 2"):
        read(TABLE.replace(",47.", ",err").replace(",err0001", ",47.0001", 3))


def test_of_several_layers_the_streets_are_taken_and_the_others_named(tmp_path):
    path, line, warnings = tmp_path / "town.gpkg", shapely.LineString([(8, 47), (8.01, 47)]), []
    for layer, name in (("railways", "Main Line"), ("roads", "High Street")):
        geopandas.GeoDataFrame({"name": [name]}, geometry=[line], crs=4326).to_file(path, layer=layer)
    for file in (load(path), File("town.zip", zipped({path.name: path.read_bytes()}))):
        assert [name for name, _ in read_streets(file, warnings)] == ["High Street"]
        assert "railways" in warnings.pop()


@pytest.mark.parametrize("start", ["2024-04-23 10:15:00", f"{START}.000000"])
def test_the_first_row_of_an_e4_file_is_not_taken_for_titles(start):
    streams = {
        "EDA.csv": f"{start}\n4.0\n" + "2.0\n" * 40,
        "ACC.csv": f"{start},{start},{start}\n32.0,32.0,32.0\n" + "0,0,64\n" * 320,
        "IBI.csv": f"{start}, IBI\n1.5,0.8\n2.3,0.8\n",
    }
    contents = read(zipped(streams))
    assert (contents.recordings[0].acceleration.values[0].tolist(), contents.warnings) == ([0, 0, 1], ())

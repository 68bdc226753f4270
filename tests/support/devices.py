"""Three fixes, and a short recording, in each device's format. Written from the formats' specifications."""

import csv
import gzip
import io
import json
import struct
from datetime import datetime
from functools import reduce
from operator import xor

import fastavro
import openpyxl
from fitdecode.utils import compute_crc

from tests.support.files import START, zipped

LAT, LON = [51.5, 51.50001, 51.50002], [-0.1, -0.10001, -0.10002]
FIXES = [(f"2024-04-23T10:15:0{second}Z", LAT[second], LON[second]) for second in range(3)]


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def nmea():
    lines = [sentence("GPRMC,000001,V,,,,,,,060180,,")]
    for second in range(3):
        place = f"5130.{6 * second:04},N,00006.{6 * second:04},W"
        lines.append(sentence(f"GNGGA,10150{second}.00,{place},1,08,1.1,20,M,45,M,,"))
        lines.append(sentence(f"GNRMC,10150{second}.00,A,{place},2,0,230424,,"))
    return "".join(lines)


def fit():
    """One definition of a `record` with a time and a position, and three such records."""
    body = struct.pack("<BBBHB9B", 0x40, 0, 0, 20, 3, 253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85)
    for second in range(3):
        body += struct.pack(
            "<BIii", 0, START + second - 631_065_600, *(round(angle[second] * 2**31 / 180) for angle in (LAT, LON))
        )
    data = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))


def workbook(text, *more):
    """Numbers and times go in as such, as they would when typed."""

    def typed(cell):
        for parse in (float, datetime.fromisoformat):
            try:
                return cell if cell.startswith("00") else parse(cell)
            except ValueError:
                continue
        return cell or None

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this file"])
    for sheet, table in ((book.create_sheet(), table) for table in (text, *more)):
        for row in csv.reader(io.StringIO(table)):
            sheet.append(list(map(typed, row)))
    book.save(buffer)
    return buffer.getvalue()


def avro_schema(value, name="Session"):
    if isinstance(value, dict):
        fields = [{"name": key, "type": avro_schema(inner, name + key)} for key, inner in value.items()]
        return {"type": "record", "name": name, "fields": fields}
    if isinstance(value, list):
        return {"type": "array", "items": avro_schema(value[0] if value else 0)}
    return {int: "long", float: "double", str: "string", type(None): "null"}[type(value)]


def avro(session):
    buffer = io.BytesIO()
    fastavro.writer(buffer, avro_schema(session), [session], codec="deflate")
    return buffer.getvalue()


def embraceplus(start=START, seconds=100, wearer="", level=1, **scale):
    def stream(rate_hz, **values):
        return {"timestampStart": int(start * 1e6), "samplingFrequency": rate_hz, **values}

    ranges = {"physicalMin": -16, "physicalMax": 16, "digitalMin": -32768, "digitalMax": 32768}
    axes = {axis: [value] * 64 * seconds for axis, value in zip("xyz", (0, -1024, 2048), strict=True)}
    raw = {
        "eda": stream(4.00026, values=[level + sample % 7 / 1000 for sample in range(4 * seconds)]),
        "accelerometer": stream(64.0, imuParams=ranges | scale, **axes),
        "bvp": stream(0.0, values=[]),
        "tags": {"tagsTimeMicros": [int(start * 1e6) + 5_000_000]},
    }
    return avro({"enrollment": {"participantID": wearer}, "rawData": raw})


def embraceplus_files(recording, seconds=1800):
    """A recording as the Avro files of an EmbracePlus, in order of time."""

    def stream(signal, first_s, scale=None):
        values = signal.values[round(first_s * signal.rate_hz) : round((first_s + seconds) * signal.rate_hz)]
        samples = (
            {"values": values.tolist()}
            if scale is None
            else dict(zip("xyz", (values * scale).round().astype(int).T.tolist(), strict=True))
            | {"imuParams": {"conversionFactor": 1 / scale}}
        )
        return {
            "timestampStart": int((signal.start + first_s) * 1e6),
            "samplingFrequency": float(signal.rate_hz),
        } | samples

    for first_s in range(0, round(recording.end - recording.start), seconds):
        raw = {
            name: stream(signal, first_s)
            for name in ("eda", "bvp", "temperature")
            if (signal := getattr(recording, name))
        }
        if recording.acceleration:
            raw["accelerometer"] = stream(recording.acceleration, first_s, 2048)
        yield f"{int(recording.start + first_s)}.avro", avro({"rawData": raw})


def _kml(inside):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="g"><Document>{inside}</Document></kml>'


def _feature(kind, coordinates, **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


_TIMES, _CORNERS = [time for time, _, _ in FIXES], [[lon, lat] for _, lat, lon in FIXES]
_GX = "".join(f"<when>{time}</when>" for time in _TIMES) + "".join(
    f"<gx:coord>{x} {y} 9</gx:coord>" for x, y in _CORNERS
)
_MARK = "<Placemark><TimeStamp><when>{0}</when></TimeStamp><Point>"
_MARK += "<coordinates> {2},{1},9 </coordinates></Point></Placemark>"
KML = _kml(f"<Placemark><gx:Track>{_GX}</gx:Track></Placemark>")
TRACKS = {
    "kml track": KML,
    "kml points": _kml("".join(_MARK.format(*fix) for fix in FIXES)),
    "kmz": zipped({"doc.kml": KML, "files/icon.png": b"\x89PNG"}),
    "nmea": nmea(),
    "fit": fit(),
    "fit.gz": gzip.compress(fit(), mtime=0),
    "geojson line": json.dumps(_feature("LineString", _CORNERS, time=_TIMES[0], coordTimes=_TIMES)),
    "geojson parts": json.dumps(
        _feature(
            "MultiLineString", [_CORNERS[:1], _CORNERS[1:]], coordinateProperties={"times": [_TIMES[:1], _TIMES[1:]]}
        )
    ),
    "geojson points": json.dumps(
        {"features": [_feature("Point", corner, timestamp=1000 * (START + s)) for s, corner in enumerate(_CORNERS)]}
    ),
    "xlsx": workbook("time,lat,lon\n" + "".join(f"2024-04-23 11:15:0{s},{LAT[s]},{LON[s]}\n" for s in range(3))),
}

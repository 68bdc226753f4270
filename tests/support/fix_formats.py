"""The same fixes in every format that can say who logged them and how well.

A fix is a dict with `second`, `lat` and `lon`, and any of `device`, `accuracy` and `participant`.
"""

import json
from collections import defaultdict

import pandas as pd

from ingest.formats.core.contents import iso
from tests.support.files import METRE, START


def walking(seconds=range(0, 600, 10), east=0.0, **told):
    return [{"second": second, "lat": 47 + 1.3 * second * METRE, "lon": 8 + east, **told} for second in seconds]


def lying(seconds=range(5, 600, 5), **told):
    return [{"second": second, "lat": 47 + second % 3 * METRE, "lon": 8.0, **told} for second in seconds]


def _when(fix):
    return iso(START + fix["second"])


def _told(fix, **names):
    return {names.get(key, key): fix[key] for key in ("device", "accuracy", "participant") if key in fix}


def _by_device(fixes):
    groups = defaultdict(list)
    for fix in fixes:
        groups[fix.get("device", ""), fix.get("participant")].append(fix)
    return groups.values()


def _feature(kind, coordinates, properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _points(fixes, time="time", **names):
    return [_feature("Point", [fix["lon"], fix["lat"]], {time: _when(fix), **_told(fix, **names)}) for fix in fixes]


def table(fixes, time="time"):
    rows = [
        {time: _when(fix), "lat": fix["lat"], "lon": fix["lon"], "participant": "P1", **_told(fix)} for fix in fixes
    ]
    return pd.DataFrame(rows).to_csv(index=False)


def geojson_points(fixes, time="time"):
    return json.dumps({"type": "FeatureCollection", "features": _points(fixes, time)})


def geojson_lines(fixes):
    lines = []
    for own in _by_device(fixes):
        lists = {"times": list(map(_when, own)), "accuracy": [fix.get("accuracy") for fix in own]}
        properties = _told(own[0]) | {"coordinateProperties": lists}
        lines.append(_feature("LineString", [[fix["lon"], fix["lat"]] for fix in own], properties))
    return json.dumps({"type": "FeatureCollection", "features": lines})


def overland(fixes):
    return json.dumps({"locations": _points(fixes, "timestamp", device="device_id", accuracy="horizontal_accuracy")})


def traccar(fixes, time="fixTime"):
    return json.dumps(
        [
            {"id": 1_700_000_000 + number, "serverTime": iso(START + 900), time: _when(fix), "valid": True}
            | {"latitude": fix["lat"], "longitude": fix["lon"], **_told(fix, device="deviceId")}
            for number, fix in enumerate(fixes)
        ]
    )


def takeout(fixes):
    rows = [
        {"latitudeE7": round(fix["lat"] * 1e7), "longitudeE7": round(fix["lon"] * 1e7), "timestamp": _when(fix)}
        | _told(fix, device="deviceTag")
        for fix in fixes
    ]
    return json.dumps({"locations": rows})


def owntracks(fixes):
    rows = (
        {"_type": "location", "tst": START + fix["second"], "lat": fix["lat"], "lon": fix["lon"]}
        | {"acc": fix.get("accuracy", 5), "topic": f"owntracks/me/{fix.get('device', 'phone')}"}
        for fix in fixes
    )
    return "".join(f"2024-04-23T11:00:00Z\t*\t{json.dumps(row)}\n" for row in rows)


def gpx(fixes):
    def point(fix):
        rating = f"<extensions><x:accuracy>{fix['accuracy']}</x:accuracy></extensions>" if "accuracy" in fix else ""
        return f'<trkpt lat="{fix["lat"]}" lon="{fix["lon"]}"><time>{_when(fix)}</time>{rating}</trkpt>'

    tracks = (
        f"<trk><name>{own[0].get('device', '')}</name><trkseg>{''.join(map(point, own))}</trkseg></trk>"
        for own in _by_device(fixes)
    )
    return f'<gpx xmlns:x="x">{"".join(tracks)}</gpx>'


def kml_points(fixes, time="time"):
    def mark(fix):
        told = {time: _when(fix), **_told(fix)}
        data = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in told.items())
        point = f"<Point><coordinates>{fix['lon']},{fix['lat']}</coordinates></Point>"
        return f"<Placemark><ExtendedData>{data}</ExtendedData>{point}</Placemark>"

    return f"<kml>{''.join(map(mark, fixes))}</kml>"


def kml_tracks(fixes):
    def track(own):
        corners = "".join(f"<when>{_when(fix)}</when><coord>{fix['lon']} {fix['lat']} 0</coord>" for fix in own)
        ratings = "".join(f"<value>{fix.get('accuracy', 5)}</value>" for fix in own)
        data = f'<SimpleArrayData name="accuracy">{ratings}</SimpleArrayData>'
        return f"<Placemark><Track>{corners}{data}</Track></Placemark>"

    return f"<kml>{''.join(map(track, _by_device(fixes)))}</kml>"


WRITERS = [table, geojson_points, geojson_lines, overland, traccar, takeout, owntracks, gpx, kml_points, kml_tracks]

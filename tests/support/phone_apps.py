"""A track as each app sends it, written from the apps' docs. Each gives `(body, content type)` for every request."""

import base64
import json
from datetime import datetime, timedelta, timezone
from urllib.parse import parse_qs, urlsplit


def _fixes(track):
    return zip(track.time.astype(int).tolist(), track.lat.tolist(), track.lon.tolist(), strict=True)


def owntracks(track, **more):
    for time, lat, lon in _fixes(track):
        message = {"_type": "location", "tst": time, "lat": lat, "lon": lon, "acc": 6, "tid": "me", "batt": 80}
        yield json.dumps(message | {"created_at": time + 400} | more), "application/json"


def gpslogger(track, template="lat=%LAT&lon=%LON&timestamp=%TIMESTAMP&acc=%ACC"):
    for time, lat, lon in _fixes(track):
        body = template
        for name, value in (("%LAT", lat), ("%LON", lon), ("%TIMESTAMP", time), ("%ACC", 6.0)):
            body = body.replace(name, str(value))
        yield body, "application/x-www-form-urlencoded"


def overland(track, batch=200):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {
                "timestamp": f"{datetime.fromtimestamp(time, timezone(timedelta(hours=-7))):%Y-%m-%dT%H:%M:%S%z}",
                "horizontal_accuracy": 6,
                "motion": ["walking"],
                "wifi": "Home of somebody",
            },
        }
        for time, lat, lon in _fixes(track)
    ]
    for first in range(0, len(features), batch):
        yield json.dumps({"locations": features[first : first + batch]}), "application/json"


def owntracks_settings(link):
    return json.loads(base64.b64decode(parse_qs(urlsplit(link).query)["inline"][0]))


def properties_in(profile):
    return dict(line.split("=", 1) for line in profile.splitlines())

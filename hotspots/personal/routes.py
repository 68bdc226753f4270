"""The routes that a link may show, and the area around a home."""

import secrets
from datetime import timedelta

import numpy as np
import shapely
from django.db.models import QuerySet
from django.utils import timezone

from analysis.geodesy import utm_epsg
from analysis.periods import Period, overlap_s
from analysis.spatial.geometry.shapes import shape_in_degrees, shape_in_metres
from ingest.studies.models import Participant
from ingest.trips.models import Trip
from ingest.uploads.models import as_period

HOME_RADIUS_M = 250
_HOME_SHIFT_M = 100
_FIXES_DRAWN = 1500


def recent_routes(participant: Participant) -> QuerySet[Trip]:
    """Those without any older track under them: sending a file again must not bring an old route back."""
    since = timezone.now() - timedelta(days=participant.study.route_days)
    tracks = participant.uploads.filter(excluded=False).exclude(tracked=None).values_list("tracked", "created")
    old, new = ([as_period(span) for span, sent in tracks if (sent < since) == is_old] for is_old in (True, False))
    trips = participant.trips.filter(located_windows__gt=0)
    periods = {
        pk: Period(start.timestamp(), start.timestamp() + windows)
        for pk, start, windows in trips.values_list("pk", "start", "windows")
    }
    shown = [pk for pk, period in periods.items() if overlap_s(period, new) and not overlap_s(period, old)]
    return trips.filter(pk__in=shown).order_by("-start")


def fixes_of(trip: Trip) -> list[tuple[int, float, float]]:
    """The second, latitude and longitude. Nothing of the skin, which would steer what they mark."""
    seconds = np.flatnonzero(np.isfinite(trip.lat))
    seconds = seconds[:: -(-len(seconds) // _FIXES_DRAWN)]
    return [(int(second), round(trip.lat[second], 6), round(trip.lon[second], 6)) for second in seconds]


def area_around(lat: float, lon: float) -> shapely.Polygon:
    """A circle whose middle is not the home, as the ends of the routes would point at that."""
    epsg, chance = utm_epsg(np.array([lat]), np.array([lon])), secrets.SystemRandom()
    home = shape_in_metres(shapely.Point(lon, lat), epsg)
    shift = _HOME_SHIFT_M * np.sqrt(chance.random()) * np.exp(2j * np.pi * chance.random())
    circle = shapely.Point(home.x + shift.real, home.y + shift.imag).buffer(HOME_RADIUS_M + _HOME_SHIFT_M)
    return shape_in_degrees(circle, epsg)

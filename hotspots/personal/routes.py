"""Select the routes that a participant's link may show, and compute the area that hides a home."""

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
    """Return the trips whose track was uploaded within the study's `route_days`, newest first.

    A trip that also overlaps an older upload is left out, so that uploading a file again cannot reveal an old route.
    """
    since = timezone.now() - timedelta(days=participant.study.route_days)
    tracks = participant.uploads.filter(excluded=False).exclude(tracked=None).values_list("tracked", "created")
    old, new = ([as_period(span) for span, sent in tracks if (sent < since) == is_old] for is_old in (True, False))
    trips = participant.trips.filter(located_windows__gt=0, is_stay=False)
    periods = {
        pk: Period(start.timestamp(), start.timestamp() + windows)
        for pk, start, windows in trips.values_list("pk", "start", "windows")
    }
    shown = [pk for pk, period in periods.items() if overlap_s(period, new) and not overlap_s(period, old)]
    return trips.filter(pk__in=shown).order_by("-start")


def fixes_of(trip: Trip) -> list[tuple[int, float, float]]:
    """Return (second, latitude, longitude) along the trip. Signals are left out, as they would bias the marks."""
    seconds = np.flatnonzero(np.isfinite(trip.lat))
    seconds = seconds[:: -(-len(seconds) // _FIXES_DRAWN)]
    return [(int(second), round(trip.lat[second], 6), round(trip.lon[second], 6)) for second in seconds]


def area_around(lat: float, lon: float) -> shapely.Polygon:
    """Return a circle around the home with a randomly shifted centre, since the routes' cut ends reveal the centre."""
    epsg, chance = utm_epsg(np.array([lat]), np.array([lon])), secrets.SystemRandom()
    home = shape_in_metres(shapely.Point(lon, lat), epsg)
    shift = _HOME_SHIFT_M * np.sqrt(chance.random()) * np.exp(2j * np.pi * chance.random())
    circle = shapely.Point(home.x + shift.real, home.y + shift.imag).buffer(HOME_RADIUS_M + _HOME_SHIFT_M)
    return shape_in_degrees(circle, epsg)

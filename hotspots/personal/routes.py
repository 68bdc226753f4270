"""Select the routes that a participant's link may show, and compute the area that hides a home."""

import contextlib
import math
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import shapely
from django.db.models import QuerySet
from django.utils import timezone

from analysis.arrays import Floats, long_stretches, stretches
from analysis.errors import Refusal
from analysis.geodesy import utm_epsg
from analysis.periods import NEW_TRIP_GAP_S, Period, overlap_s
from analysis.recording import Track
from analysis.signals.movement.stays import find_stays
from analysis.signals.movement.track import follow, merge_tracks
from analysis.spatial.geometry.shapes import shape_in_degrees, shape_in_metres
from ingest.privacy.zones import hidden_areas, outside
from ingest.studies.models import Participant
from ingest.trips.models import Trip
from ingest.uploads.models import Upload, as_period
from ingest.uploads.read_job import contents_of, recorded_periods

HOME_RADIUS_M = 250
_HOME_SHIFT_M = 100
HIDDEN_RADIUS_M = HOME_RADIUS_M + _HOME_SHIFT_M
_FIXES_DRAWN = 1500
_TRACKS_READ = 100
_WALKS_WITHIN_S = 7 * 86_400
_SHORTEST_WALK_S = 60


def recent_routes(participant: Participant) -> QuerySet[Trip]:
    """Return the trips whose track was uploaded within the study's `route_days`, newest first.

    A trip that also overlaps an older upload is left out, so that uploading a file again cannot reveal an old route.
    """
    old, new = ([as_period(span) for span in each.values_list("tracked", flat=True)] for each in _tracks(participant))
    trips = participant.trips.filter(located_windows__gt=0, is_stay=False)
    periods = {
        pk: Period(start.timestamp(), start.timestamp() + windows)
        for pk, start, windows in trips.values_list("pk", "start", "windows")
    }
    shown = [pk for pk, period in periods.items() if overlap_s(period, new) and not overlap_s(period, old)]
    return trips.filter(pk__in=shown).order_by("-start")


@dataclass(frozen=True)
class Walk:
    """A way that the participant went while no band recorded, or before the band's file has come."""

    start: datetime
    lat: Floats
    lon: Floats

    @property
    def windows(self) -> int:
        return len(self.lat)

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.windows)


def recent_walks(participant: Participant) -> list[Walk]:
    """Return the ways in the recent tracks that no trip covers, newest first."""
    old, new = _tracks(participant)
    closed = [as_period(span) for span in old.values_list("tracked", flat=True)]
    for start, windows in participant.trips.filter(located_windows__gt=0).values_list("start", "windows"):
        closed.append(Period(start.timestamp(), start.timestamp() + windows))
    tracks, recorded = list[Track](), recorded_periods(participant)
    for upload in new.order_by("-tracked")[:_TRACKS_READ]:
        if overlap_s(period := as_period(upload.tracked), closed) < period.end - period.start:
            with contextlib.suppress(Refusal):
                tracks += contents_of(upload, recorded).tracks
    track, walks = merge_tracks(tracks), []
    if len(track):
        track = track[track.time > track.time[-1] - _WALKS_WITHIN_S]
        start, seconds = math.floor(track.time[0]), math.ceil(track.time[-1] - track.time[0]) + 1
        route = follow(track, start, seconds)
        shown = outside(
            hidden_areas(participant.study, participant),
            Track(start + np.arange(seconds, dtype=float), route.lat, route.lon),
        )
        is_open = ~find_stays(track, start, seconds)
        for period in closed:
            is_open[max(math.floor(period.start) - start, 0) : max(math.ceil(period.end) - start, 0)] = False
        is_open &= ~long_stretches(np.isnan(shown.lat), NEW_TRIP_GAP_S)
        for first, stop in stretches(is_open).tolist():
            if np.isfinite(shown.lat[first:stop]).sum() >= _SHORTEST_WALK_S:
                began = datetime.fromtimestamp(start + first, UTC)
                walks.append(Walk(began, shown.lat[first:stop], shown.lon[first:stop]))
    return walks[::-1]


def _tracks(participant: Participant) -> tuple[QuerySet[Upload], QuerySet[Upload]]:
    """The tracks that came before the study's `route_days`, and those that came within them."""
    since = timezone.now() - timedelta(days=participant.study.route_days)
    tracks = participant.uploads.filter(excluded=False).exclude(tracked=None)
    return tracks.filter(created__lt=since), tracks.filter(created__gte=since)


def fixes_of(trip: Trip | Walk) -> list[tuple[int, float, float]]:
    """Return (second, latitude, longitude) along the trip. Signals are left out, as they would bias the marks."""
    seconds = np.flatnonzero(np.isfinite(trip.lat))
    seconds = seconds[:: -(-len(seconds) // _FIXES_DRAWN)]
    return [(int(second), round(trip.lat[second], 6), round(trip.lon[second], 6)) for second in seconds]


def area_around(lat: float, lon: float) -> shapely.Polygon:
    return circle_at(*centre_near(lat, lon))


def centre_near(lat: float, lon: float) -> tuple[float, float]:
    """Return a random point near the home, for the middle of its circle: the routes' cut ends reveal the middle."""
    epsg, chance = utm_epsg(np.array([lat]), np.array([lon])), secrets.SystemRandom()
    home = shape_in_metres(shapely.Point(lon, lat), epsg)
    shift = _HOME_SHIFT_M * np.sqrt(chance.random()) * np.exp(2j * np.pi * chance.random())
    centre = shape_in_degrees(shapely.Point(home.x + shift.real, home.y + shift.imag), epsg)
    return centre.y, centre.x


def circle_at(lat: float, lon: float) -> shapely.Polygon:
    epsg = utm_epsg(np.array([lat]), np.array([lon]))
    return shape_in_degrees(shape_in_metres(shapely.Point(lon, lat), epsg).buffer(HIDDEN_RADIUS_M), epsg)

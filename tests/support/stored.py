"""Windows stored as a study's trips, for tests that need more passes than files could bring in time."""

from datetime import UTC, datetime

import numpy as np
from django.contrib.gis.geos import LineString, MultiLineString

from ingest.studies.registry import enrol


def store_windows(study, windows, presses=lambda trip: []):
    for number in np.unique(windows.trip).tolist():
        trip = windows[windows.trip == number]
        person, empty = enrol(study, f"P{trip.participant[0] + 1:02}"), np.zeros(len(trip))
        person.trips.create(
            code=f"{person.code}-{trip.time[0]:.0f}",
            start=datetime.fromtimestamp(trip.time[0], UTC),
            detector="responses",
            **dict.fromkeys(["windows", "usable_windows", "located_windows"], len(trip)),
            stress_windows=int(trip.stress.sum()),
            line=MultiLineString(LineString(np.c_[trip.lon, trip.lat][::5]), srid=4326),
            lat=trip.lat,
            lon=trip.lon,
            probability=trip.stress * 1.0,
            activity=trip.activity,
            quality=empty.astype(int),
            **dict.fromkeys(["heart_rate", "breathing_rate"], empty),
            **dict.fromkeys(["kind", "level"], np.empty(0, int)),
            presses=presses(number),
        )
    study.mark_changed()

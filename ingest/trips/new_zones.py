"""Remove the positions in a new privacy zone from stored trips at once: scoring again takes time, and may fail."""

import numpy as np
from django.db import transaction

from analysis.periods import Period
from ingest.privacy.zones import hidden_areas, outside
from ingest.studies.models import Participant, Study
from ingest.trips.models import Trip
from ingest.trips.rows import store_positions


@transaction.atomic
def hide_zones_in_trips(study: Study, participant: Participant | None = None) -> list[Period]:
    """Returns the times of the trips that lost positions."""
    hidden, touched = hidden_areas(study, participant), []
    located = (participant.trips if participant else Trip.objects).filter(
        participant__study=study, located_windows__gt=0
    )
    for trip in located.select_related("participant").defer("line").iterator(100):
        scored = outside(hidden, trip.scored())
        if np.sum(scored.located) < np.isfinite(trip.lat).sum():
            store_positions(trip, scored)
            touched.append(Period(scored.start, scored.start + len(scored)))
    return touched

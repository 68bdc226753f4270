"""From a participant's recordings and tracks to scored trips."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from analysis.periods import wearings
from analysis.recording import Recording, Track
from analysis.signals.cleaning import CleanSignals, clean
from analysis.signals.movement.stays import find_stays, trip_starts
from analysis.signals.movement.stray_fixes import within_reach
from analysis.signals.movement.track import Route, follow, merge_tracks
from analysis.signals.movement.wrist import classify_activity, is_stepping
from analysis.signals.steps import DEFAULT_STEPS, Steps
from analysis.stress.interface import Detector
from analysis.trips import Activity, Quality, ScoredTrip, evidence_of_episodes


def score_trips(
    participant: str,
    recordings: Sequence[Recording],
    tracks: Sequence[Track],
    detector: Detector,
    steps: Steps = DEFAULT_STEPS,
) -> Iterator[ScoredTrip]:
    """Every second of the recordings lands in exactly one trip, with or without a position. A stay is a trip too."""
    return (trip for trip, _, _ in trips_with_signals(participant, recordings, tracks, detector, steps))


def trips_with_signals(
    participant: str, recordings: Sequence[Recording], tracks: Sequence[Track], detector: Detector, steps: Steps
) -> Iterator[tuple[ScoredTrip, CleanSignals, Route]]:
    """Each trip, with the signals and the route of the whole wearing that it is part of."""
    track = within_reach(merge_tracks(tracks))
    for wearing in wearings(recordings):
        signals = clean(wearing, steps)
        route = follow(track, signals.start, len(signals), steps.track_smoothing)
        detection = detector.detect(signals)
        quality = signals.quality if detection.quality is None else detection.quality
        # Rounded here, so that a stored or printed probability agrees with its stress flag.
        probability = np.where(quality == Quality.OK, detection.probability, np.nan).round(3)
        graded = evidence_of_episodes(probability) if detection.evidence is None else detection.evidence
        evidence = np.where(np.isnan(probability), np.nan, graded).round(3)
        stepping = is_stepping(signals.motion) if np.isfinite(signals.motion.jolt_g).any() else None
        staying = find_stays(track, signals.start, len(signals), stepping)
        # In a stay, speed is that of wandering fixes.
        route = replace(route, speed_m_s=np.where(staying, np.nan, route.speed_m_s))
        activity = classify_activity(signals.motion, route.speed_m_s)
        activity[staying & (activity == Activity.UNKNOWN)] = Activity.STILL
        for first, stop in pairwise([*trip_starts(route, staying).tolist(), len(signals)]):
            part, start = slice(first, stop), signals.start + first
            trip = ScoredTrip(
                participant=participant,
                code=f"{participant}-{datetime.fromtimestamp(start, UTC):%Y%m%dT%H%M%S}",
                start=start,
                lat=route.lat[part].round(7),
                lon=route.lon[part].round(7),
                probability=probability[part],
                quality=quality[part],
                activity=activity[part],
                heart_rate=signals.heart_rate[part].round(1),
                breathing_rate=signals.breathing_rate[part].round(1),
                kinds=detection.kinds,
                kind=detection.kind[part],
                level=detection.level[part].round(2),
                evidence=evidence[part],
                is_stay=bool(staying[first]),
            )
            yield trip, signals, route

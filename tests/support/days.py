"""Simulated whole days, as devices record them and as scoring sees them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from analysis.recording import Recording, Signal
from analysis.simulation.body import PUT_ON_BEFORE_S, wear_band
from analysis.simulation.days import INDOOR_DRIFT_M, INDOOR_MEMORY_S, logged_by_a_phone
from analysis.simulation.device_files import logged_track
from analysis.simulation.walks import FIRST_DAY, Walk, gps_drift
from analysis.spatial.inputs.windows import Windows
from analysis.stress.built_in.responses import Responses
from analysis.stress.scoring import score_trips


def scored_day(walk, is_silent=False, has_wrist=False, seed=0):
    """The day's trips. Only its positions and its wrist's motion are real input; the skin is noise."""
    rng, track = np.random.default_rng(seed), logged_track(walk)
    recording = Recording(Signal(walk.start, 1, rng.normal(2, 0.002, len(walk))))
    if has_wrist:
        wrist = wear_band(walk, np.empty(0, int), rng).acceleration
        recording = replace(recording, acceleration=replace(wrist, start=walk.start - PUT_ON_BEFORE_S))
    track = track[logged_by_a_phone(walk)] if is_silent else track
    return list(score_trips(walk.participant, [recording], [track], Responses()))


def per_second(trips, name):
    return np.concatenate([np.broadcast_to(getattr(trip, name), len(trip)) for trip in trips])


def with_true_stress(study, days, seed):
    """The windows of the scored days, with the stress that a faultless detector would give."""
    truth, trips = study.windows(seed).stress, [trip for day in days for trip in day]
    bounds = pairwise(np.cumsum([0, *map(len, trips)]))
    return Windows.of_trips(
        replace(trip, probability=truth[first:stop] * 1.0, evidence=np.empty(0))
        for trip, (first, stop) in zip(trips, bounds, strict=True)
    )


def without_true_indoors(study, seed):
    windows, indoors = study.windows(seed), np.concatenate([walk.is_indoors for walk in study.walks])
    return replace(windows, trip=np.cumsum(np.diff(indoors, prepend=False)))[~indoors]


def along_a_street(*legs, drift_m=2.5, seed=0):
    """Each leg is its seconds and its speed, or `None` for a time indoors."""
    rng, seconds = np.random.default_rng(seed), [length for length, _ in legs]
    speed = np.repeat([np.nan if speed is None else speed for _, speed in legs], seconds)
    position, indoors = np.c_[np.nancumsum(speed), np.zeros(len(speed))], np.isnan(speed)
    errors = gps_drift(rng, len(speed), INDOOR_DRIFT_M, INDOOR_MEMORY_S), gps_drift(rng, len(speed), drift_m)
    return Walk("P01", FIRST_DAY, position, position + np.where(indoors[:, None], *errors), ~(abs(speed) > 0), indoors)

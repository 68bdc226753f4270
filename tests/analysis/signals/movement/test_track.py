from dataclasses import replace

import numpy as np
import pytest

from analysis.geodesy import distance_m
from analysis.recording import Track
from analysis.signals.cleaning import clean
from analysis.signals.movement.stray_fixes import within_reach
from analysis.signals.movement.track import clean_track, follow, stops
from analysis.signals.movement.wrist import classify_activity
from analysis.stress.built_in.responses import Responses
from analysis.stress.scoring import score_trips
from analysis.trips import Activity
from tests.benchmarks import datasets
from tests.support.files import METRE, START, eda_recording, northward, pulse_recording
from tests.support.paths import needs_data


def test_speed_and_stops_survive_a_stray_fix():
    metres = np.cumsum(np.r_[np.full(100, 1.2), np.zeros(30), np.full(100, 1.2)])
    stray = metres + 40 * (np.arange(230) == 50)
    route = follow(replace(northward(230), lat=47 + stray * METRE), START, 230)
    assert route.lat == pytest.approx(47 + metres * METRE, abs=METRE)
    assert route.speed_m_s[20:80] == pytest.approx(1.2, abs=0.1)
    assert stops(route) == pytest.approx(np.array([[100, 130]]), abs=3)


def test_speed_across_the_180th_meridian():
    lon = (179.999 + np.arange(200) * METRE + 180) % 360 - 180
    route = follow(Track(START + np.arange(200.0), np.zeros(200), lon), START, 200)
    assert route.lon == pytest.approx(lon)
    assert route.speed_m_s[10:-10] == pytest.approx(1, abs=0.01)


def test_poor_fixes_are_dropped_and_counted():
    track, faults = clean_track(northward(4), np.array([5, 80, np.nan, 12]))
    assert ((track.time - START).tolist(), list(faults.values())) == ([0, 2, 3], [1])


@pytest.mark.parametrize(
    ("sway_g", "speed_m_s", "activity"),
    [
        (0, np.nan, Activity.STILL),
        (0.3, np.nan, Activity.WALKING),
        (0.9, np.nan, Activity.RUNNING),
        (0.05, np.nan, Activity.CYCLING),
        (0.05, 0.8, Activity.WALKING),  # With both hands on a walker
        (0.05, 0.1, Activity.STILL),
        (0.1, 5, Activity.CYCLING),
        (0, 5, Activity.VEHICLE),
        (0.1, 14, Activity.VEHICLE),
    ],
)
def test_activity(sway_g, speed_m_s, activity):
    motion = clean([pulse_recording(120, sway_g=sway_g)]).motion
    assert (classify_activity(motion, np.full(120, speed_m_s)) == activity).all()


def travelling(*legs):
    """Northward, at each `(seconds, speed)` in turn."""
    metres = np.cumsum(np.concatenate([np.full(seconds, speed) for seconds, speed in legs], dtype=float))
    return replace(northward(len(metres)), lat=47 + metres * METRE)


def scored_along(track):
    (trip,) = score_trips("P01", [eda_recording(len(track))], [track], Responses())
    return trip


@pytest.mark.parametrize("at_s", [5, 300, 560])
@pytest.mark.parametrize("stays_s", [0, 20])
def test_drift_at_the_speed_of_a_car_neither_moves_a_walker_nor_makes_them_ride(at_s, stays_s):
    walk = travelling((600, 1.2))
    away_m = np.interp(np.arange(600), at_s + np.cumsum([0, 9, stays_s, 9]), [0, 234, 234, 0])
    trip = scored_along(replace(walk, lon=walk.lon + away_m * METRE / np.cos(np.radians(47))))
    assert np.nanmax(distance_m(trip.lat, trip.lon, walk.lat, walk.lon)) < 5
    assert trip.located.sum() > 550
    assert set(trip.activity[trip.located]) <= {Activity.WALKING, Activity.UNKNOWN}


@pytest.mark.parametrize(
    ("ride", "activity"),
    [
        ([(60, 12)], Activity.VEHICLE),
        ([(35, 12), (30, 0)] * 4, Activity.VEHICLE),
        ([(200, 33)], Activity.VEHICLE),
        ([(80, 5), (20, 0), (20, 8), (60, 5)], Activity.CYCLING),
    ],
)
def test_a_walker_who_gets_on_keeps_every_fix(ride, activity):
    track = travelling((200, 1.2), *ride, (200, 1.2))
    assert len(within_reach(track)) == len(track)
    assert scored_along(track).activity[[150, 220, -100]].tolist() == [Activity.WALKING, activity, Activity.WALKING]


def test_laps_are_no_drift():
    angle = np.arange(600) * 5 / 30
    laps = Track(START + np.arange(600.0), 30 * METRE * np.sin(angle), 30 * METRE * np.cos(angle))
    assert len(within_reach(laps)) == 600


@pytest.mark.parametrize(("seconds", "activity"), [(45, Activity.STILL), (300, Activity.CYCLING)])
def test_the_wrist_must_keep_up_its_rhythm_to_be_cycling(seconds, activity):
    still, swaying = (pulse_recording(sway_g=sway_g) for sway_g in (0, 0.05))
    still.acceleration.values[32 * 100 : 32 * (100 + seconds)] = swaying.acceleration.values[: 32 * seconds]
    assert classify_activity(clean([still]).motion, np.full(600, np.nan))[100 + seconds // 2] == activity


@needs_data
def test_real_walkers_never_ride_and_a_real_cyclist_keeps_every_fix():
    for contents in datasets.participants("zurich-walks")[:2] + datasets.participants("zurich-walks")[12:18]:
        for trip in score_trips("W", contents.recordings, contents.tracks, Responses()):
            assert trip.activity.max() == Activity.WALKING
    ((track,),) = [contents.tracks for contents in datasets.participants("outdoor-trip")]
    assert len(within_reach(track)) == len(track)


def test_a_few_seconds_change_no_activity():
    speed_m_s = np.repeat([1.2, 0.2, 1.2, 0.2, 1.2], [40, 3, 37, 10, 30])
    activity = classify_activity(clean([eda_recording(120)]).motion, speed_m_s)
    assert np.flatnonzero(activity != Activity.WALKING).tolist() == list(range(80, 90))

"""Stays against a planted truth. The benchmark `stays` does the same in whole towns."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.signals.movement.stays import find_stays
from analysis.simulation.device_files import logged_track
from analysis.simulation.study import simulate
from analysis.trips import Activity
from tests.benchmarks.stays import real_trips
from tests.support.days import along_a_street, per_second, scored_day
from tests.support.paths import needs_data


@pytest.mark.parametrize("has_wrist", [False, True])
@pytest.mark.parametrize("is_silent", [False, True])
def test_a_day_is_cut_into_its_stays_and_its_walks(is_silent, has_wrist):
    for walk in simulate(4, people=2, trips_each=1, size=(6, 5), home_s=2000).walks:
        trips = scored_day(walk, is_silent, has_wrist)
        stay = per_second(trips, "is_stay")
        assert [trip.is_stay for trip in trips] == [True, False, True, False, True]
        assert stay[walk.is_indoors].mean() > 0.98
        assert (per_second(trips, "located") & ~stay)[~walk.is_indoors].mean() > 0.9
        assert np.mean(per_second(trips, "activity")[walk.is_indoors] == Activity.WALKING) < 0.02


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("legs", "is_silent", "stays"),
    [
        ([(300, None), (400, 1.1)], False, 1),
        ([(300, None), (400, 1.1)], True, 1),
        ([(150, 0), (400, 1.1)], True, 0),
        ([(600, 0), (400, 1.1)], False, 0),
        ([(600, 0), (300, 9)], True, 0),
        ([(130, 0), (50, 1.1), (130, 0), (400, 1.1)], False, 0),
        ([(1200, 0), (400, 1.1)], False, 1),
    ],
    ids=["a shop", "a shop, silent", "a crossing", "a bus stop", "a silent wait for a bus", "two waits", "a bench"],
)
def test_a_wait_is_street_time_and_keeps_its_place(legs, is_silent, stays, seed):
    trips = scored_day(along_a_street((400, 1.1), *legs, seed=seed), is_silent)
    assert sum(trip.is_stay for trip in trips) == stays
    if not stays:
        (trip,), wait = trips, slice(410, 385 + legs[0][0])
        assert trip.located[wait].all()
        assert np.mean(trip.activity[wait] == Activity.STILL) > 0.6


@pytest.mark.parametrize("seed", range(3))
def test_a_slow_walk_up_and_down_one_street_is_no_stay(seed):
    walk = along_a_street((300, 0.85), (90, -0.85), (90, 0.85), (90, -0.85), (400, 0.85), seed=seed)
    assert [trip.is_stay for trip in scored_day(walk)] == [False]


@pytest.mark.parametrize(("speed", "is_stay"), [(None, True), (1.1, False)])
def test_the_minutes_before_the_first_fix_and_after_the_last_belong_to_a_stay_beside_them(speed, is_stay):
    walk = along_a_street((600, speed), (400, 1.1), (600, speed))
    staying = find_stays(logged_track(walk), walk.start - 200, len(walk) + 400)
    assert set(staying[:700]) == set(staying[-700:]) == {is_stay}


def test_a_gap_that_ends_elsewhere_is_not_bridged():
    walk = along_a_street((900, 1.1))
    tunnel = np.arange(900) // 100 == 4
    trips = scored_day(replace(walk, position=np.where(tunnel[:, None], walk.position[400], walk.position)), True)
    assert not per_second(trips, "located")[405:495].any()


def test_the_wrist_shows_the_stops_that_drifting_fixes_hide():
    walk = along_a_street(*[(100, 1.1), (30, 0)] * 8, drift_m=8)
    by_fixes, by_wrist = (
        per_second(scored_day(walk, has_wrist=each), "activity") == Activity.STILL for each in (False, True)
    )
    assert by_fixes[walk.waiting].mean() < 0.5
    assert np.mean(by_wrist == walk.waiting) > 0.97


def test_a_hand_that_rests_on_a_walking_frame_makes_no_stop():
    walk = along_a_street((900, 0.9))
    trips = scored_day(replace(walk, waiting=np.ones(900, bool)), has_wrist=True)
    assert np.mean(per_second(trips, "activity") == Activity.WALKING) > 0.95


@needs_data
def test_the_zurich_walks_keep_their_waits():
    trips = real_trips("zurich-walks")
    assert len(trips) >= 31
    assert not any(trip.is_stay for trip in trips)

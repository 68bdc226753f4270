from dataclasses import replace

import numpy as np
import pytest

from analysis.recording import Track
from analysis.signals.cleaning import clean
from analysis.signals.motion import classify_activity
from analysis.signals.track import clean_track, follow, stops
from analysis.trips import Activity
from tests.support.files import METRE, START, northward, pulse_recording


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

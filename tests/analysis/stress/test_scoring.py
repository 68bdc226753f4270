from dataclasses import replace

import numpy as np
import pytest

from analysis.recording import Recording, Signal
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.scoring import score_trips
from analysis.trips import Activity, Quality
from tests.support.files import METRE, START, eda_recording, northward


def score(recordings, tracks=(), detector="responses"):
    return list(score_trips("P01", recordings, tracks, BUILT_IN[detector]()))


@pytest.mark.parametrize("rate_hz", [1, 4, 15.5])
@pytest.mark.parametrize("level", [0.4, 12])
def test_each_large_response_starts_one_episode_just_before_it(rate_hz, level):
    (trip,) = score([eda_recording(onsets=[200, 400], rate_hz=rate_hz, level=level)], [northward()])
    assert trip.episodes[:, 0] == pytest.approx([198.5, 398.5], abs=1.5)
    assert trip.lat[200] == pytest.approx(47 + 240 * METRE, abs=METRE)
    assert trip.activity[200] == Activity.WALKING


def test_general_works_on_eda_alone():
    (trip,) = score([eda_recording(1200, onsets=range(500, 700, 9))], detector="general")
    assert trip.stress[520:680].mean() > 0.9
    assert trip.stress[np.r_[100:400, 800:1100]].mean() < 0.3


@pytest.mark.parametrize("detector", BUILT_IN)
@pytest.mark.parametrize(
    ("values", "reason"),
    [(np.zeros(1200), Quality.OFF_WRIST), (np.full(1200, 2.5), Quality.FLAT), (np.array([0, 1.2, 1.3]), Quality.GAP)],
)
def test_unusable_is_never_calm(detector, values, reason):
    (trip,) = score([Recording(Signal(START, 4, values))], detector=detector)
    assert not trip.usable.any()
    assert trip.quality[len(trip) // 2] == reason


def test_overlapping_exports_count_once():
    whole = eda_recording(onsets=[200, 400])
    head = replace(whole, eda=replace(whole.eda, values=whole.eda.values[:1400]))
    tail = replace(whole, eda=Signal(START + 300, 4, whole.eda.values[1200:]))
    np.testing.assert_equal(score([tail, head, head])[0].probability, score([whole])[0].probability)


def test_a_tunnel_is_not_bridged_and_a_long_gap_starts_a_trip():
    track = northward(1500)[np.r_[0:200, 260:500, 1000:1500]]
    first, second = score([eda_recording(1500)], [track])
    assert not first.located[np.r_[201:259, 501:1000]].any()
    assert (len(first), second.start, len(second)) == (1000, START + 1000, 500)

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.recording import Signal
from analysis.signals.advice import advice_on, main_loss
from analysis.signals.cleaning import clean
from analysis.stress.built_in.responses import Responses
from analysis.trips import Quality
from tests.benchmarks import datasets
from tests.benchmarks.contact import dips_that_start_an_episode, stress_of
from tests.support.files import START, eda_recording, pulse_recording
from tests.support.paths import needs_data
from tests.support.planting import WAYS_BACK, with_dip


@given(
    st.floats(0.4, 0.98),
    st.floats(2, 12),
    st.sampled_from(list(WAYS_BACK)),
    st.sampled_from([0.08, 0.4, 2, 15]),
    st.sampled_from([1, 4, 15.5]),
)
def test_a_dip_is_bridged_and_starts_no_episode_but_a_later_response_does(depth, back_s, way_back, level, rate_hz):
    whole = eda_recording(400, onsets=[300], level=level, rate_hz=rate_hz)
    signals = clean([with_dip(whole, 200.1, depth, back_s, way_back)])
    assert signals.eda.values[4 * 190 : 4 * 290] == pytest.approx(level, rel=0.08)
    assert np.flatnonzero(stress_of(signals)) == pytest.approx(np.arange(298, 303), abs=1)
    assert Responses().detect(signals).evidence[180:290].max() < 0.2
    assert set(signals.quality[60:390]) <= {Quality.OK, Quality.MOTION}


@pytest.mark.parametrize(("seconds", "windows"), [(0.25, 0), (3, 0), (20, 21), (70, 71)])
def test_only_what_is_lost_is_thrown_away(seconds, windows):
    recording = eda_recording()
    recording.eda.values[800 : 800 + round(4 * seconds)] = 0.002
    signals = clean([recording])
    assert np.sum(signals.quality == Quality.MOTION) == pytest.approx(windows, abs=1)
    assert Quality.OFF_WRIST not in signals.quality
    assert not stress_of(signals).any()


@pytest.mark.parametrize("factor", [1.3, 5])
def test_contact_that_gets_better_at_once_is_no_response(factor):
    recording = eda_recording()
    recording.eda.values[1200:] *= factor
    assert not Responses().detect(clean([recording])).evidence[280:320].max() > 0.2


def faint(recording, celsius=None):
    temperature = celsius and Signal(START, 4, np.full(2400, float(celsius)))
    return replace(recording, eda=eda_recording(level=0.01).eda, temperature=temperature)


def on_a_table():
    recording = pulse_recording()
    return replace(recording, bvp=replace(recording.bvp, values=np.random.default_rng(0).normal(0, 1, 600 * 64)))


@pytest.mark.parametrize(
    ("recording", "quality", "remedy"),
    [
        (faint(pulse_recording(), 20), Quality.DRY_SKIN, "under a sleeve"),
        (faint(eda_recording(), 33), Quality.DRY_SKIN, "under a sleeve"),
        (faint(on_a_table(), 22), Quality.OFF_WRIST, "Put it on before"),
        (faint(on_a_table(), 34), Quality.OFF_WRIST, "Put it on before"),  # In the sun
        (
            replace(faint(eda_recording(), 21), heart_rate=Signal(START, 1, np.full(600, 80.0))),
            Quality.OFF_WRIST,
            "Put",
        ),
    ],
)
def test_dry_skin_is_told_from_a_band_that_is_not_worn(recording, quality, remedy):
    signals = clean([recording])
    assert np.mean(signals.quality == quality) > 0.9
    assert remedy in advice_on([(len(signals), signals.usable.sum(), main_loss(signals.quality))])


def test_advice_names_the_greatest_loss_and_only_where_little_is_usable():
    assert advice_on([]) == advice_on([(100, 60, Quality.MOTION)]) == ""
    trips = [(100, 10, Quality.GAP), (100, 40, Quality.MOTION), (100, 40, Quality.MOTION)]
    assert advice_on(trips).startswith("Only 30% of the signal is usable. The electrodes keep losing contact.")


@needs_data
def test_dips_in_real_recordings_seldom_start_an_episode():
    recordings = [recording for _, recording, _ in datasets.labelled("campanella")]
    started = dips_that_start_an_episode(recordings, "straight", np.random.default_rng(0))
    assert len(started) > 200
    assert started.mean() <= 0.02


@needs_data
def test_most_of_real_drives_is_scored():
    usable = [
        clean([replace(each, bvp=None, acceleration=None)]).usable for _, each, _ in datasets.labelled("city-driving")
    ]
    assert np.concatenate(usable).mean() >= 0.8

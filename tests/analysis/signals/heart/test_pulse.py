from dataclasses import replace

import numpy as np
import pytest

from analysis.recording import Signal
from analysis.signals.cleaning import clean
from analysis.signals.heart.motion_filter import cancel_motion
from analysis.signals.steps import DEFAULT_STEPS, Steps
from analysis.trips import Quality
from tests.benchmarks.signal_accuracy import breathing_errors, running_errors
from tests.support.files import START, pulse_recording
from tests.support.paths import needs_data

MIDDLE = slice(60, -60)


@pytest.mark.parametrize("steps", [DEFAULT_STEPS, Steps(breath_fusion=False, pulse_wavelet=True, smoothing=True)])
@pytest.mark.parametrize(("heart_rate", "breaths"), [(48, 10), (72, 15), (150, 22)])
def test_the_planted_rates(steps, heart_rate, breaths):
    pulse = clean([pulse_recording(300, heart_rate, breaths)], steps).pulse
    assert pulse.heart_rate[MIDDLE] == pytest.approx(heart_rate, abs=2)
    assert pulse.breathing_rate[MIDDLE] == pytest.approx(breaths, abs=0.6)


@pytest.mark.parametrize(("rls", "masking", "found"), [(True, False, 80), (False, True, 80), (False, False, 105)])
def test_each_step_keeps_the_stride_from_passing_for_the_pulse(rls, masking, found):
    signals = clean([pulse_recording(300, 80, sway_g=0.2)], Steps(pulse_rls=rls, pulse_masking=masking))
    assert signals.heart_rate[MIDDLE] == pytest.approx(found, abs=2)


def test_the_filter_stays_stable_through_hours_of_one_rhythm():
    time = np.arange(16 * 7200) / 16
    pulse, sway = np.sin(7 * time), 0.3 * np.sin(11 * time)
    rest = cancel_motion(pulse + 5 * sway + 9 * sway**2, [sway, 0 * sway], np.ones(len(time)))
    assert np.abs(rest - pulse)[1000:].max() < 0.2


def test_variability_comes_from_sound_adjoining_beats_alone():
    still, moving = (clean([pulse_recording(300, 60, sway_g=sway_g)]).pulse for sway_g in (0, 0.2))
    # The rate swings by 5 % over four beats, and a beat averages a quarter of that swing.
    assert np.nanmean(still.intervals_ms) == pytest.approx(1000, abs=3)
    assert np.nanstd(still.intervals_ms) == pytest.approx(50 / np.sqrt(2) * np.sinc(0.25), rel=0.2)
    assert np.isfinite(still.interval_changes_ms).sum() > 280
    assert np.isnan(moving.intervals_ms).all()


@pytest.mark.parametrize(
    ("make", "reason"), [(np.zeros_like, Quality.FLAT), (np.cumsum, Quality.OFF_WRIST), (np.copy, Quality.OFF_WRIST)]
)
def test_noise_has_no_heart_rate(make, reason):
    noise = make(np.random.default_rng(0).normal(size=64 * 1800))
    pulse = clean([replace(pulse_recording(1800), bvp=Signal(START, 64, noise))]).pulse
    assert np.mean(pulse.quality == reason) > 0.85
    assert np.isnan(pulse.heart_rate[pulse.quality != Quality.OK]).all()


def test_the_pulse_counts_where_the_eda_does_not():
    signals = clean([replace(pulse_recording(), eda=Signal(START, 4, np.zeros(2400)))])
    assert not signals.usable.any()
    assert signals.heart_rate[MIDDLE] == pytest.approx(72, abs=2)


@needs_data
@pytest.mark.parametrize(("errors_of", "most", "share"), [(running_errors, 4, 0.85), (breathing_errors, 2, 0.75)])
def test_real_records(errors_of, most, share):
    errors = np.abs(np.concatenate(list(errors_of(DEFAULT_STEPS))))
    assert np.nanmean(errors) <= most
    assert np.isfinite(errors).mean() >= share

"""Against a planted truth: simulated EEG, with artifacts laid over it."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.eeg.cleaning import clean_eeg, filtered
from analysis.eeg.motion import remove_motion
from analysis.eeg.wavelet_ica import remove_blinks_and_muscle
from analysis.recording import Eeg
from analysis.series.filters import high_pass
from analysis.trips import Quality
from tests.benchmarks import eeg_motion
from tests.support.eeg import CHANNELS, background, brain, rhythm, strides, worn
from tests.support.files import START
from tests.support.paths import needs_data


def likeness(truth, found):
    return min(np.corrcoef(truth[:, column], found[:, column])[0, 1] for column in range(truth.shape[1]))


@pytest.mark.parametrize(("channels", "rate_hz", "seconds"), [(1, 250, 30), (2, 1000, 5), (7, 250, 150)])
def test_motion_goes_and_the_eeg_stays(channels, rate_hz, seconds):
    truth = background(np.random.default_rng(0), seconds * rate_hz, rate_hz, channels)
    noisy = worn(truth, rate_hz, channels=tuple("abcdefg"[:channels]))
    clean = remove_motion(noisy).values
    assert likeness(truth, noisy.values) < 0.4
    assert likeness(truth, clean) > 0.85
    assert (clean[:, -1] == noisy.values[:, -1]).all()


def test_each_channel_may_have_a_motion_and_a_reference_of_its_own():
    truth = brain([0] * 40)[:, :2]
    motions = 50 * np.c_[strides(len(truth), 128, 1), strides(len(truth), 128, 2)]
    eeg = Eeg(0, 128, np.c_[truth + motions, 0.7 * motions], ("a", "b", "ra", "rb"), ("ra", "rb"))
    assert likeness(truth, remove_motion(eeg).values) > 0.97


@pytest.mark.parametrize("reference_uv", [0, 1, 100])
@pytest.mark.parametrize("channels", [1, 4])
def test_a_still_wearer_comes_to_no_harm(reference_uv, channels):
    truth = brain([0, 2] * 30)[:, :channels] + 5000
    noise = reference_uv * np.random.default_rng(1).normal(size=len(truth))
    eeg = Eeg(0, 128, np.c_[truth, noise], (*CHANNELS[:channels], "ref"), ("ref",))
    assert np.abs(remove_motion(eeg).values - eeg.values).max() < 0.01


def test_gaps_and_a_dead_channel_spoil_nothing_else():
    truth = brain([0] * 60)
    noisy = worn(truth)
    noisy.values[1000:1500], noisy.values[:, 3] = np.nan, 400_000
    clean, known = remove_motion(noisy).values, np.isfinite(noisy.values[:, 0])
    assert (np.isfinite(clean) == np.isfinite(noisy.values)).all()
    assert likeness(truth[known, :3], clean[known]) > 0.9


def test_blinks_and_muscle_go_and_clean_eeg_stays():
    truth, second = brain([0] * 60), np.arange(60 * 128) / 128
    blinks = np.outer(high_pass(np.exp(-(((second % 4 - 2) / 0.08) ** 2)), 128, 0.5), [200, 180, 30, 25])
    muscle = np.outer(
        rhythm(np.random.default_rng(0), len(second), 128, (25, 60)) * (second % 15 < 1), [20, 80, 10, 60]
    )
    clean = remove_blinks_and_muscle(Eeg(0, 128, truth + blinks + muscle, CHANNELS)).values
    assert likeness(truth, truth + blinks + muscle) < 0.4
    assert likeness(truth, clean) > 0.8
    assert likeness(truth, remove_blinks_and_muscle(Eeg(0, 128, truth, CHANNELS)).values) > 0.99


@pytest.mark.parametrize(("hz", "kept"), [(0.05, 0), (10, 1), (50, 0), (60, 0), (120, 0)])
def test_the_filters_keep_the_brain_s_band(hz, kept):
    wave = np.sin(2 * np.pi * hz * np.arange(30_000) / 500)[:, None]
    assert filtered(Eeg(0, 500, wave, ("a",))).values[5000:-5000].std() / wave.std() == pytest.approx(kept, abs=0.02)


def test_the_chain_says_where_the_eeg_is_unusable():
    eeg = worn(brain([0] * 120))
    eeg.values[30 * 128 : 35 * 128], eeg.values[70 * 128 : 75 * 128, :4] = np.nan, 0
    quality = clean_eeg([replace(eeg, start=START + 5)], START, 125).quality
    assert quality[[0, 15, 30, 50, 72, 100]].tolist() == [Quality.GAP, 0, Quality.GAP, 0, Quality.FLAT, 0]


@needs_data
def test_real_eeg_under_real_running():
    truth, motion = next(eeg_motion.records())
    given = eeg_motion.mixed(truth[:, :7], motion, np.random.default_rng(0), faults=("noise", "contact"))
    ours, regressed = (
        eeg_motion.figures(truth[:, :7], method(*given))[2]
        for method in (eeg_motion.constrained_ica, eeg_motion.regression)
    )
    assert ours > max(0.85, regressed + 0.1)

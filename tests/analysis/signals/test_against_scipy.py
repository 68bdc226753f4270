"""What we do ourselves, to spare the import of `scipy.signal`, gives what that gives."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from analysis.series.filters import band_pass, high_pass, low_pass, running_percentile
from analysis.series.summits import summits
from analysis.signals.spectra import flat_taper, likeliest_path


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("length", [1, 2, 50, 3000])
@pytest.mark.parametrize(
    ("ours", "kind", "cutoffs_hz", "rate_hz"),
    [
        (low_pass, "lowpass", [0.05], 4),
        (high_pass, "highpass", [0.5], 250),
        (band_pass, "bandpass", [0.5, 3.5], 64),
        (band_pass, "bandpass", [0.13, 0.48], 4),
    ],
)
def test_butterworth(ours, kind, cutoffs_hz, rate_hz, order, length):
    values = 5 + np.random.default_rng(0).normal(size=length).cumsum()
    sections = signal.butter(order, np.squeeze(cutoffs_hz), kind, fs=rate_hz, output="sos")
    expected = signal.sosfiltfilt(sections, values, padlen=min(length - 1, 128))
    assert ours(values, rate_hz, *cutoffs_hz, order) == pytest.approx(expected, abs=1e-7)


@given(st.integers(0, 999), st.integers(0, 200), st.integers(1, 12), st.sampled_from([-9, 0, 1]))
def test_summits(seed, length, distance, height):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=length).repeat(rng.integers(1, 4, length))
    expected = signal.find_peaks(values, height=height, distance=distance)[0]
    assert summits(values, height, distance).tolist() == expected.tolist()


@pytest.mark.parametrize(("rank", "size"), [(50, 11), (50, 31), (20, 61), (90, 181), (50, 241)])
def test_running_percentiles_of_any_length(rank, size):
    for length in [*range(1, 26), 500]:
        values = np.random.default_rng(length).normal(size=length)
        there_and_back = np.r_[values, values[::-1]]
        around = there_and_back[(np.arange(length)[:, None] + np.arange(size) - size // 2) % (2 * length)]
        assert running_percentile(values, rank, size).tolist() == np.sort(around)[:, size * rank // 100].tolist()


def test_taper():
    assert flat_taper(128) == pytest.approx(signal.windows.tukey(128, 0.5))


@given(st.integers(0, 999))
def test_the_likeliest_path_is_the_best_of_all(seed):
    evidence, cost = np.random.default_rng(seed).normal(size=(4, 5)), np.array([0, 0.3, 1.2])
    allowed = [path for path in product(range(5), repeat=4) if np.abs(np.diff(path)).max() <= 2]
    best = max(allowed, key=lambda path: evidence[range(4), path].sum() - cost[np.abs(np.diff(path))].sum())
    assert tuple(likeliest_path(evidence, cost)) == best
